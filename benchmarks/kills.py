"""Kill a process 1,000 times as it imports, edits, signs, backs up, restores and migrates, and look at what is left.

Each child reports what it has finished, and is killed at a random moment of its work. Then all that it reported must
be there, whatever else is there must be whole, and the next attempt must succeed and leave no stray file. A child that
finishes first does not count. Needs fork. Exits 1 on a fault.
"""

import argparse
import os
import random
import shutil
import signal
import sqlite3
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.scoring import Note
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.errors import InputError
from sleepangle.io.library.backup import back_up, restore
from sleepangle.io.library.exchange import read_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient

FORMAT_1 = Path(__file__).parents[1] / "tests" / "fixtures" / "format-1"
DATABASE = "library.sqlite"
PDF = random.Random(0).randbytes(200_000)
Acknowledge = Callable[[], object]


class Fault(Exception):
    pass


def expect(condition: object, fault: str) -> None:
    if not condition:
        raise Fault(fault)


def dump(path: Path) -> list[object]:
    with closing(sqlite3.connect(path)) as db:
        return [db.execute("PRAGMA user_version").fetchone(), *db.iterdump()]


def expect_only(folder: Path, allowed: set[str]) -> None:
    strays = {path.relative_to(folder).as_posix() for path in folder.rglob("*")} - allowed
    expect(not strays, f"left behind: {sorted(strays)}")


def opened_whole(folder: Path, *others: str) -> Library:
    """The library, after checking its database and every night file, and that its folder holds nothing else."""
    library = Library(folder)
    library.files.database.verify()
    with library.files.database.read() as db:
        files = dict(db.execute("SELECT file, checksum FROM analyses").fetchall())
        locks = ["removal", *(row["id"] for row in db.execute("SELECT id FROM scorings"))]
        expect(not db.execute("SELECT * FROM loose_files").fetchall(), "a loose file is still listed")
    for name, checksum in files.items():
        library.files.open(name, checksum).verify()
    own = {DATABASE, f"{DATABASE}-journal", "nights", "locks", *others}
    expect_only(folder, own | {f"nights/{name}.h5" for name in files} | {f"locks/{name}.lock" for name in locks})
    return library


class Operations:
    """For each, what the child does and what must hold afterwards. `folder` has a library of one night at first."""

    def __init__(self, root: Path) -> None:
        self.start, self.zip, self.work = root / "start", root / "start.zip", root / "work"
        self.folder, self.disk = self.work / "library", self.work / "disk"
        self.study = detect(read_night_file(FORMAT_1 / "night.h5").study.night, Settings())
        self.traces = build_traces(self.study)
        self.night = self._add(Library(self.start))
        back_up(Library(self.start), self.zip)
        self.stored = dump(self.start / DATABASE)
        self.edits = [self._edited(count) for count in range(5)]
        older = shutil.copytree(FORMAT_1 / "library", root / "older")
        self.unmigrated, self.migrated = dump(older / DATABASE), dump(Library(older).files.database.path)

    def _add(self, library: Library):
        return library.add_night(
            self.study, self.traces, Patient("Placeholder"), therapy=Treatment.NONE, files=[], who="A"
        )

    def _edited(self, count: int):
        scoring, notes = self.study.automatic, tuple(Note(at, "A note") for at in range(count))
        return summarize(self.study, replace(scoring, events=scoring.events[count:], notes=notes))

    def prepare(self, operation: str) -> None:
        shutil.rmtree(self.work, ignore_errors=True)
        shutil.copytree(FORMAT_1 / "library" if operation == "migration" else self.start, self.folder)
        self.disk.mkdir()
        if operation == "backup":
            shutil.copy(self.zip, self.disk / "earlier.zip")

    def do_import(self, acknowledge: Acknowledge) -> None:
        library = Library(self.folder)
        for _ in range(2):
            self._add(library)
            acknowledge()

    def check_import(self, acknowledged: int) -> None:
        library = opened_whole(self.folder)
        nights = library.nights()
        expect(len(nights) - 1 in (acknowledged, acknowledged + 1), "an acknowledged night is lost")
        expect(len(library.patients()) == len(nights), "a patient has no night")
        for night in nights:
            stored = [library.load_scoring(record.id) for record in library.scorings(night.id)]
            expect(stored[:2] == [self.study.automatic] * 2, "a night lacks a scoring")

    def do_edit(self, acknowledge: Acknowledge) -> None:
        opened = Library(self.folder).open_scoring(self.night.scoring_id)
        for summary in self.edits[1:]:
            opened.save(summary, "Edit", "A")
            acknowledge()

    def check_edit(self, acknowledged: int) -> None:
        library = opened_whole(self.folder)
        logged = len(library.log(self.night.id)) - 1
        expect(logged in (acknowledged, acknowledged + 1), "an acknowledged edit is lost")
        with closing(library.open_scoring(self.night.scoring_id)) as opened:
            expect(opened.scoring == self.edits[logged].scoring, "the scoring is not what the log says")
            opened.save(self.edits[0], "Undo", "A")

    def do_sign(self, acknowledge: Acknowledge) -> None:
        """Sign, amend, and sign the amendment."""
        library = Library(self.folder)
        library.open_scoring(self.night.scoring_id).sign(self.edits[1], "B", lambda _: PDF)
        acknowledge()
        amendment = library.amend(self.night.scoring_id, "B", "A reason")
        acknowledge()
        library.open_scoring(amendment.id).sign(self.edits[2], "B", lambda _: PDF)
        acknowledge()

    def check_sign(self, acknowledged: int) -> None:
        library = opened_whole(self.folder)
        logged = len(library.log(self.night.id)) - 1
        expect(logged in (acknowledged, acknowledged + 1), "an acknowledged signature or amendment is lost")
        versions = [record for record in library.scorings(self.night.id) if record.name == "Review"]
        signed = [[False], [True], [True, False], [True, True]][logged]
        expect([bool(record.signature) for record in versions] == signed, "the signatures are not what the log says")
        for record in versions:
            expected = self.edits[record.version - (not record.signature)].scoring
            expect(library.load_scoring(record.id) == expected, "a version holds other edits")
            expect(bool(library.signed_result(record.id)) == bool(record.signature), "a signature is half stored")
            expect(not record.signature or library.case(self.night.id, record.id).pdf == PDF, "a PDF has changed")

    def do_backup(self, acknowledge: Acknowledge) -> None:
        for name in ("new.zip", "earlier.zip"):
            back_up(Library(self.folder), self.disk / name)
            acknowledge()

    def check_backup(self, acknowledged: int) -> None:
        expect(not acknowledged or (self.disk / "new.zip").exists(), "an acknowledged backup is lost")
        for path in {self.disk / "earlier.zip", *self.disk.glob("*.zip")}:
            restored = restore(path, self.work / path.stem)
            expect(restored.nights() == [self.night], "a backup lacks its night")
        back_up(opened_whole(self.folder), self.disk / "next.zip")
        expect_only(self.disk, {"new.zip", "earlier.zip", "next.zip"})
        expect(dump(self.folder / DATABASE) == self.stored, "a backup changed the library")

    def do_restore(self, acknowledge: Acknowledge) -> None:
        restore(self.zip, self.disk)
        acknowledge()

    def check_restore(self, acknowledged: int) -> None:
        if not (self.disk / DATABASE).exists():
            expect(not acknowledged, "an acknowledged restore is lost")
            expect(not any(self.disk.iterdir()) or is_refused(self.disk), "half a restore opens as a library")
            restore(self.zip, self.disk)
        library = opened_whole(self.disk)
        expect(library.nights() == [self.night], "the restored library lacks its night")
        expect(library.load_scoring(self.night.scoring_id) == self.study.automatic, "the restored scoring differs")

    def do_migration(self, acknowledge: Acknowledge) -> None:
        Library(self.folder)
        acknowledge()

    def check_migration(self, acknowledged: int) -> None:
        # Of a copy, so that it is left to the library to recover from its own journal.
        found = dump(shutil.copytree(self.folder, self.work / "copy") / DATABASE)
        expect(found == self.migrated or (found == self.unmigrated and not acknowledged), "it is half migrated")
        opened_whole(self.folder, copy := "library.format-1.sqlite")
        expect(dump(self.folder / DATABASE) == self.migrated, "the next start does not finish the migration")
        expect(dump(self.folder / copy) == self.unmigrated, "the copy is not the older database")


def is_refused(folder: Path) -> bool:
    try:
        Library(folder)
    except InputError:
        return True
    return False


def in_child(work: Callable[[Acknowledge], None], kill_after_s: float | None) -> tuple[bool, int, float]:
    """Whether it was killed, how often it acknowledged, and for how many seconds it worked."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        status = 1
        try:
            os.write(writer, b"(")
            work(lambda: os.write(writer, b"."))
            os.write(writer, b")")
            status = 0
        finally:
            if status:
                traceback.print_exc()
            os._exit(status)
    os.close(writer)
    with os.fdopen(reader, "rb", buffering=0) as pipe:
        said, began = pipe.read(1), time.perf_counter()
        if kill_after_s is not None:
            time.sleep(kill_after_s)
            os.kill(child, signal.SIGKILL)
        while not said.endswith(b")") and (more := pipe.read(1)):
            said += more
    worked_s = time.perf_counter() - began
    expect(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) in (0, -signal.SIGKILL), "the child failed by itself")
    return not said.endswith(b")"), said.count(b"."), worked_s


def run(operations: Operations, name: str, kills: int, rng: random.Random) -> Counter[str]:
    """Prints the operation's row, and returns its faults."""
    work, check = getattr(operations, f"do_{name}"), getattr(operations, f"check_{name}")
    operations.prepare(name)
    work(lambda: None)  # here, so that no child has anything to load or compile
    operations.prepare(name)
    span_s, faults, killed, late, acknowledgements = in_child(work, None)[2], Counter[str](), 0, 0, 0
    while killed < kills:
        operations.prepare(name)
        is_killed, acknowledged, _ = in_child(work, rng.uniform(0, span_s))
        span_s *= 1.02 if is_killed else 0.85  # one in nine comes too late, so the end is reached under any load
        killed, late = killed + is_killed, late + (not is_killed)
        acknowledgements += acknowledged * is_killed
        try:
            check(acknowledged)
        except (Fault, InputError, sqlite3.Error) as fault:
            faults[f"{name}: {fault}"] += 1
    print(f"{name:<10}{killed:>6}{late:>10}{acknowledgements:>14}{faults.total():>8}", flush=True)
    return faults


def main() -> int:
    names = ["import", "edit", "sign", "backup", "restore", "migration"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    total = parser.parse_args().kills
    rng, faults, began = random.Random(1), Counter[str](), time.perf_counter()
    print(f"{'operation':<10}{'kills':>6}{'too late':>10}{'acknowledged':>14}{'faults':>8}")
    with tempfile.TemporaryDirectory() as root:
        operations = Operations(Path(root))
        for at, name in enumerate(names):
            faults += run(operations, name, len(range(at, total, len(names))), rng)
    print(f"{total} kills, {faults.total()} faults, {time.perf_counter() - began:.0f} s")
    for fault, count in faults.most_common(20):
        print(f"{count:>5} × {fault}")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
