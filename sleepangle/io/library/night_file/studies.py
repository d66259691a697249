"""Studies and their traces, in and out of night files."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sleepangle.analysis.model.levels import Levels
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.model.traces import Traces
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.io.library.codec import Array, Json, decode, encode
from sleepangle.io.library.failures import reading
from sleepangle.io.library.night_file import container
from sleepangle.io.library.night_file.container import Container
from sleepangle.io.library.night_file.packing import Packer, viewed

_RAW = (Channel.AUDIO, Channel.ACCEL, Channel.PPG)
_LEAST_MAPPED_BYTES = 1 << 18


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
    """Arrays whose names are in `held` are left out, because the night's first file has them. Returns its checksum."""
    progress(0.0, "Storing the night")
    packer = Packer()
    content = {"analyses": [encode(analysis, packer.put) for analysis in analyses], "dossier": history}
    arrays = {name: array for name, array in packer.arrays.items() if name not in held}
    bulk = {id(array) for analysis in analyses for array in _bulk(analysis) if array.nbytes >= _LEAST_MAPPED_BYTES}
    return container.write(path, content, arrays, {name for name in arrays if id(arrays[name]) in bulk}, progress)


def _bulk(analysis: Analysis) -> list[Array]:
    """The arrays that `summarize` never reads. Any other is checked at every opening."""
    night = analysis.study.night
    raw = [*(night.signals[channel] for channel in _RAW if channel in night.signals), *night.extras.values()]
    levels = [level for trace in analysis.traces.values() for level in trace.extremes.values()]
    return [*(signal.values for signal in raw), *levels]


def read_analysis(file: Container, part: int, number: int, first: Container | None = None) -> Analysis:
    """The file's analysis `part`, which is the night's analysis `number`. `first` is the night's first file."""

    def get(stored: Json) -> Array:
        name = stored["array"]
        return viewed((first if first and name not in file.entries else file).array(name), stored)

    with reading(file.path.name):
        found = decode(Analysis, file.content["analyses"][part], get)
    study = replace(found.study, automatic=replace(found.study.automatic, analysis=number))
    return Analysis(study, found.traces)
