"""Score a folder of nights into one table, with a row a night."""

import argparse
import os
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.cli import terminal
from sleepangle.errors import InputError

if TYPE_CHECKING:
    from sleepangle.batch.run import Finished

_DEFAULT_JOBS = min(os.cpu_count() or 1, 4)  # each holds a whole night in memory


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="each sub-folder, zip or recording in it is a night")
    parser.add_argument("--out", type=Path, required=True, metavar="TABLE.csv", help="run again to resume")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help=f"local processes; default: {_DEFAULT_JOBS}")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers see the same folders")
    parser.add_argument("--reports", type=Path, metavar="DIR", help="write a PDF for each night there")
    parser.add_argument("--into-library", action="store_true", help="import each night, under a patient named after it")
    library = (
        "use this library's remembered columns and channels, settings, model and report setup; "
        "only --into-library writes to it, and without --library takes the one that the window opens"
    )
    parser.add_argument("--library", type=Path, metavar="DIR", help=library)
    terminal.add_treatment_argument(parser, "--treatment", "every night, for the reports and the library")
    terminal.add_settings_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    from sleepangle.batch import workers
    from sleepangle.batch.run import Batch, run_batch
    from sleepangle.io.library.library import default_folder

    jobs, address = _DEFAULT_JOBS if arguments.jobs is None else arguments.jobs, arguments.scheduler
    if jobs < 1:
        raise InputError(f"--jobs {jobs}", "nothing would do the work", "Give 1 or more")
    if address is not None and not address.strip():
        raise InputError("--scheduler", "its address is empty", "Give it as tcp://HOST:PORT")
    batch = Batch(
        arguments.folder,
        arguments.out,
        terminal.parse_settings(arguments.set),
        arguments.reports,
        library=arguments.library or (default_folder() if arguments.into_library else None),
        into_library=arguments.into_library,
        treatment=arguments.treatment,
    )
    place = workers.cluster(address, terminal.warn) if address else nullcontext(workers.local(jobs))
    with place as chosen, terminal.progress_bar() as progress:
        finished = run_batch(batch, chosen, progress)
    _list_remarks(finished)
    rows = [outcome for outcome in finished.outcomes.values() if not outcome.skipped]
    if not rows:
        remedy = "Choose a folder with a sub-folder, zip or file for each night"
        raise InputError(str(batch.folder), "it holds no night", remedy)
    failed = sum(bool(row.error) for row in rows)
    terminal.say(f"Wrote {batch.table}. Nights: {len(rows)}; with an error: {failed}; done before: {finished.resumed}.")
    return 0


def _list_remarks(finished: "Finished") -> None:
    for name, outcome in finished.outcomes.items():
        remarks = [("Skipped", outcome.skipped), ("Error in", outcome.error), *(("Note on", n) for n in outcome.notes)]
        for heading, text in remarks:
            if text:
                print(f"{heading} {name}: {text.removeprefix(f'{name}: ')}", file=sys.stderr)
