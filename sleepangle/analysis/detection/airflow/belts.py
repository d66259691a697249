"""What the belts say: whether the sleeper tried to breathe, and whether chest and abdomen moved against each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sleepangle.analysis.detection.airflow.breaths import RATE_HZ, Breaths, breaths_of
from sleepangle.analysis.model.derived import Effort
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.breathing import AirflowSettings

_SIZE_RATE_HZ = 2
_OUT_OF_PHASE, _IN_PHASE = 0.65, 0.85  # correlations: about 50 and 30 degrees apart


@dataclass(frozen=True, eq=False)
class Pair:
    """Both belts, turned so that they rise together in ordinary breathing."""

    thorax: Signal
    abdomen: Signal

    @classmethod
    def of(cls, thorax: Breaths, abdomen: Breaths) -> "Pair":
        # The large breaths are the unobstructed ones, and weigh most in the product.
        sign = 1 if np.nansum(np.clip(thorax.wave.values, -1, 1) * np.clip(abdomen.wave.values, -1, 1)) >= 0 else -1
        return cls(thorax.wave, replace(abdomen.wave, values=sign * abdomen.wave.values))

    def summed(self, settings: AirflowSettings) -> Breaths | None:
        """It stands in for the flow: against a closed airway the two cancel."""
        return breaths_of(replace(self.thorax, values=self.thorax.values + self.abdomen.values), settings)

    def paradox(self, span: Span) -> bool | None:
        """None where that is unclear, or one of them did not work."""
        thorax, abdomen = self.thorax.between(*span).values, self.abdomen.between(*span).values
        scale = float(np.linalg.norm(thorax) * np.linalg.norm(abdomen))
        likeness = float(thorax @ abdomen) / scale if scale > 0 else np.nan
        return True if likeness < _OUT_OF_PHASE else False if likeness >= _IN_PHASE else None


def belt_effort(belts: Sequence[Breaths], chest: Effort | None) -> Effort:
    """Effort is absent only if it is on both belts. Where neither works, the tilt of the chest stands in."""
    step = RATE_HZ // _SIZE_RATE_HZ
    size = Signal(np.fmax.reduce([belt.share.values[::step] for belt in belts]), _SIZE_RATE_HZ)
    wave, noise = belts[0].wave, np.zeros(len(size.values))
    for other in [belt.wave for belt in belts[1:]] + ([chest.wave] if chest else []):
        wave = replace(wave, values=np.where(np.isnan(wave.values), other.sampled(wave.times_s), wave.values))
    if chest and chest.noise:
        off = np.isnan(size.values)
        size.values[off], noise[off] = (one.sampled(size.times_s[off]) for one in (chest.size, chest.noise))
    series = wave, size, replace(size, values=noise)
    return Effort(*(replace(one, values=one.values.astype(np.float32)) for one in series))
