"""Studies and their traces, in and out of night files."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from sleepangle.analysis.model.levels import Levels
from sleepangle.analysis.model.night import BELTS, FLOWS, Channel, Signal
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.model.traces import Traces
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.io.library.codec import Array, Json, decode, encode
from sleepangle.io.library.failures import reading
from sleepangle.io.library.night_file import container
from sleepangle.io.library.night_file.container import Container
from sleepangle.io.library.night_file.packing import Packer, viewed

_RAW = (Channel.AUDIO, Channel.ACCEL, Channel.PPG, *FLOWS, *BELTS)
_LEAST_BULK_BYTES = 1 << 18


@dataclass(frozen=True, eq=False)
class Analysis:
    """One run of the detectors as a night file stores it: the study, and the traces that draw it."""

    study: Study
    traces: dict[str, Levels]

    @classmethod
    def of(cls, study: Study, traces: Traces) -> "Analysis":
        return cls(study, dict(traces))


def write_analyses(
    path: Path, analyses: Sequence[Analysis], progress: Progress, *, held: Collection[str] = (), history: Json = None
) -> str:
    """Arrays whose names are in `held` are left out, because an earlier file has them. Returns its checksum."""
    progress(0.0, "Storing the night")
    packer = Packer()
    content = {"analyses": [encode(analysis, packer.put) for analysis in analyses], "dossier": history}
    arrays = {name: array for name, array in packer.arrays.items() if name not in held}
    bulk = {id(array) for analysis in analyses for array in _bulk(analysis) if array.nbytes >= _LEAST_BULK_BYTES}
    return container.write(path, content, arrays, {name for name in arrays if id(arrays[name]) in bulk}, progress)


def _bulk(analysis: Analysis) -> list[Array]:
    """The arrays that `summarize` never reads. Any other is checked at every opening."""
    night = analysis.study.night
    raw = [*(night.signals[channel] for channel in _RAW if channel in night.signals), *night.extras.values()]
    levels = [level for trace in analysis.traces.values() for level in trace.extremes.values()]
    return [*(signal.values for signal in raw), *levels]


def read_analysis(
    file: Container, part: int, number: int, earlier: Sequence[Container] = (), *, deferred: bool = False
) -> Analysis:
    """The file's analysis `part`, which is the night's analysis `number`. `earlier` hold the arrays that it lacks.

    It is all in memory, and needs its files no more. `deferred` is for figures, and for many nights at once: there
    are no traces, and the samples of a large raw signal are read only when asked for, which may raise InputError.
    """

    def holder(stored: Json) -> Container:
        return next((one for one in (file, *earlier) if stored["array"] in one.entries), file)

    with reading(file.path.name):
        stored = file.content["analyses"][part]
        if deferred:
            found = Analysis(_deferred_study(stored["study"], holder), {})
        else:
            found = decode(Analysis, stored, lambda array: _samples(holder(array), array))
    study = replace(found.study, automatic=replace(found.study.automatic, analysis=number))
    return Analysis(study, found.traces)


def _samples(file: Container, stored: Json) -> Array:
    return viewed(file.array(stored["array"]), stored)


def _deferred_study(stored: Json, holder: Callable[[Json], Container]) -> Study:
    def get(array: Json) -> Array:
        return _samples(holder(array), array)

    def signal(one: Json, raw: bool) -> Signal:
        file = holder(one["values"])
        large = file.entries[one["values"]["array"]].mapped
        return _DeferredSignal.of(file, one) if raw and large else decode(Signal, one, get)

    night = stored["night"]
    study = decode(Study, stored | {"night": night | {"signals": {}, "extras": {}}}, get)
    channels = {decode(Channel, name): one for name, one in night["signals"].items()}
    signals = {channel: signal(one, raw=channel in _RAW) for channel, one in channels.items()}
    extras = {label: signal(one, raw=True) for label, one in night.get("extras", {}).items()}
    return replace(study, night=replace(study.night, signals=signals, extras=extras))


class _DeferredSignal(Signal):
    """Knows its times, and reads its samples from the night file when they are first asked for."""

    _path: Path
    _stored: Json

    @classmethod
    def of(cls, file: Container, stored: Json) -> Signal:
        entry = file.entries[stored["values"]["array"]]
        no_samples = np.broadcast_to(np.zeros((), entry.type), entry.shape)
        outline, signal = decode(Signal, stored, partial(viewed, no_samples)), cls.__new__(cls)
        known = {name: value for name, value in vars(outline).items() if name != "values"}
        # Not the container, whose description of the night takes megabytes.
        vars(signal).update(known, end_s=outline.end_s, _path=file.path, _stored=stored["values"])
        return signal

    @cached_property
    def values(self) -> Floats:
        return _samples(Container(self._path), self._stored)

    @cached_property
    def end_s(self) -> float:
        return super().end_s
