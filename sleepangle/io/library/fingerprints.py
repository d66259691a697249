"""Fingerprints by which a night is known again: of its files, and of its signals."""

import hashlib
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from sleepangle.analysis.model.night import Night, Signal
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.numerics.progress import Progress, part_of, silent

_DOING = "Checking for an earlier import"
_PIECE_BYTES = 1 << 22
_MOST_SAMPLES = 1 << 18
_FEWEST_CHANGES = 200


@dataclass(frozen=True)
class SourceFile:
    """A file that a night was read from, with the hash by which a second import of it is noticed."""

    name: str
    sha256: str
    """Of its content, after any zip or gzip is undone."""


def fingerprint(paths: Sequence[Path], night: Night, progress: Progress = silent) -> list[SourceFile]:
    """Of the files that gave signals. Others, such as a device's description, can be the same on every night."""
    from sleepangle.io.parsing.files import Finder

    names, found = {source.name for source in night.sources if source.channels}, []
    with ExitStack() as archives:
        files = [file for file in Finder(archives, lambda: progress(0.0, _DOING)).find(paths) if file.name in names]
        for done, file in enumerate(files):
            report, digest = part_of(progress, done / len(files), (done + 1) / len(files)), hashlib.sha256()
            with file.open(partial(_tell, report)) as stream:
                while piece := stream.read(_PIECE_BYTES):
                    digest.update(piece)
            found.append(SourceFile(file.name, digest.hexdigest()))
    return found


def _tell(progress: Progress, done: float) -> None:
    progress(done, _DOING)


def fingerprints(night: Night, files: Sequence[SourceFile]) -> list[str]:
    """Any one of these in common makes two nights the same."""
    found, each = [file.sha256 for file in files], []
    for signal in (*night.signals.values(), *night.extras.values()):
        samples = _samples(signal)
        each.append(hashlib.sha256(samples.tobytes()).hexdigest())
        # A flat or nearly flat signal could be anybody's.
        if np.count_nonzero(samples[1:] != samples[:-1]) >= _FEWEST_CHANGES:
            found.append(each[-1])
    return [*found, hashlib.sha256("".join(sorted(each)).encode()).hexdigest()]


def _samples(signal: Signal) -> Floats:
    """Thinned, and rounded to 11 bits, so that the digits which another format adds or drops seldom count."""
    thinned = np.asarray(signal.values[:: len(signal.values) // _MOST_SAMPLES + 1], np.float32).ravel("F")
    fractions, exponents = np.frexp(thinned[np.isfinite(thinned)])
    return np.asarray(np.ldexp(np.round(fractions * 2048), exponents) + 0.0, "<f4")  # adding 0 turns −0 into 0
