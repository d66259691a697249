"""Plan a folder's nights, do those that the journal lacks, and write the table."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path

from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed, values
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress, silent
from sleepangle.batch.journal import Journal, stamp
from sleepangle.batch.night import IMPORT_LOCK, Order, Outcome, score
from sleepangle.batch.table import check_target, write_table
from sleepangle.batch.workers import Workers, spread
from sleepangle.errors import InputError
from sleepangle.gui.common.libraries import existing
from sleepangle.gui.common.report_setup import setup_for
from sleepangle.io import night_folders
from sleepangle.io.importing.defaults import ImportDefaults
from sleepangle.io.library.library import Library
from sleepangle.io.library.report_setup import ReportSetup
from sleepangle.io.writing import safe_file_name, unwritable


@dataclass(frozen=True)
class Batch:
    """What to do: the folder of nights, the table to write, changes to settings, and where any PDFs and nights go."""

    folder: Path
    table: Path
    changes: Mapping[str, str]
    reports: Path | None = None
    library: Path | None = None
    """Its columns, channels, settings, model and report setup apply. It is written only with `into_library`."""
    into_library: bool = False
    treatment: Treatment | None = None


@dataclass(frozen=True)
class Finished:
    """What became of each entry of the folder, and how many nights an earlier run had done already."""

    outcomes: Mapping[str, Outcome]
    """By name, in the table's order."""
    resumed: int


def run_batch(batch: Batch, workers: Workers, progress: Progress = silent) -> Finished:
    """Writes no table if the folder holds no night."""
    changed(Settings(), batch.changes)  # a bad setting is refused before anything is made
    check_target(batch.table, batch.folder)
    paths = night_folders.list_nights(
        batch.folder.absolute(), list(filter(None, (batch.table, batch.reports, batch.library)))
    )
    library, journal = _prepare(batch), Journal(batch.table)
    stored = {night.id for night in (*library.nights(), *library.nights(deleted=True))} if library else set()
    # Read once, so that all nights are scored alike even if someone changes the library meanwhile.
    defaults, setup = ImportDefaults.of(library), setup_for(library)
    basis = _basis(batch, defaults)
    stamps = {path: stamp(path, basis) for path in paths}
    journal.keep_only(set(stamps.values()))
    orders = list(_orders(batch, paths, defaults, setup))
    done = {
        order.path: found
        for order in orders
        if (found := journal.find(stamps[order.path])) and _fulfils(found, order, stored)
    }
    resumed = sum(not outcome.skipped for outcome in done.values())
    progress(len(done) / max(len(paths), 1), "Starting")
    for order, result in spread(score, [order for order in orders if order.path not in done], workers):
        done[order.path] = outcome = result if isinstance(result, Outcome) else _failed(order, result, workers)
        if not outcome.error:  # its cause may pass, so a night that failed is tried again
            journal.add(stamps[order.path], outcome)
        progress(len(done) / len(paths), order.path.name)
    if batch.library and batch.into_library:
        with suppress(OSError):  # in a shared library, the next user could not open it
            (batch.library / IMPORT_LOCK).unlink()
    outcomes = {path.name: done[path] for path in paths}
    if not all(outcome.skipped for outcome in outcomes.values()):
        write_table(batch.table, outcomes)
    return Finished(outcomes, resumed)


def _prepare(batch: Batch) -> Library | None:
    """Make the places to write to, and open the library."""
    if batch.reports:
        try:
            batch.reports.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise unwritable(batch.reports, error) from error
    if not batch.library:
        return None
    if batch.into_library:
        library = Library(batch.library)
        library.files.database.check_writable()
    else:
        library = Library(existing(batch.library), read_only=True)
    library.files.refuse_own(batch.table)
    return library


def _basis(batch: Batch, defaults: ImportDefaults) -> dict[str, object]:
    """What a night's outcome rests on, besides its files."""
    return {
        "values": values(changed(defaults.settings, batch.changes)),
        # A night file has settings of its own, which even a default value would replace.
        "changed": sorted(batch.changes),
        "hints": asdict(defaults.hints),
        "model": defaults.model and defaults.model.name,
        "treatment": batch.treatment,
    }


def _orders(batch: Batch, paths: Sequence[Path], defaults: ImportDefaults, setup: ReportSetup) -> Iterator[Order]:
    into = batch.library.absolute() if batch.library and batch.into_library else None
    taken = set[str]()
    for path in paths:
        # Two names can be made safe to the same one, and some disks ignore case.
        names = (safe_file_name(path.name, f"{f' {n}' * (n > 1)}{night_folders.REPORT_ENDING}") for n in count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        report = batch.reports.absolute() / name if batch.reports else None
        yield Order(path, batch.changes, defaults, setup, batch.treatment, report, into)


def _fulfils(outcome: Outcome, order: Order, stored: Collection[str]) -> bool:
    reported = not order.report or (outcome.report == str(order.report) and order.report.is_file())
    return bool(outcome.skipped) or (reported and (not order.library or outcome.night_id in stored))


def _failed(order: Order, error: BaseException, workers: Workers) -> Outcome:
    if isinstance(error, workers.crash):
        remedy = "Check that the files are whole and that the computer has memory to spare"
        return Outcome(error=str(InputError(order.path.name, "its worker process died, twice", remedy)))
    return Outcome(error=str(night_folders.unforeseen(order.path, error)))
