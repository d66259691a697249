"""Score one night, and print its summary or write it as JSON, PDF, CSV or EDF+."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.cli import terminal

if TYPE_CHECKING:
    from sleepangle.io.library.library import Library


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="the files, folders or zips of one night")
    parser.add_argument("--json", metavar="FILE", help="write the full result; - is standard output")
    parser.add_argument("--report", type=Path, metavar="FILE.pdf", help="write the report")
    setup = "use this library's remembered columns and channels, settings, model and report setup; it is only read"
    parser.add_argument("--library", type=Path, metavar="DIR", help=setup)
    exports = (
        "write .edf, .h5 or .csv; a CSV whose name ends in angles, summary or minutes is that table, else the events"
    )
    parser.add_argument("--export", action="append", default=[], type=Path, metavar="FILE", help=exports)
    parser.add_argument("--anonymous", action="store_true", help="leave identity out of the result, exports and report")
    parser.add_argument("--no-sound", action="store_true", help="export only the level of the sound, with no voices")
    parser.add_argument("--night", type=int, metavar="N", help="of a recording of several days, score only this night")
    parser.add_argument("--model", type=Path, metavar="FILE", help="type events by a model from `sleepangle train`")
    terminal.add_treatment_argument(parser, "--treatment", "the night, for the report and exports")
    terminal.add_settings_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    from sleepangle.api import open_case
    from sleepangle.gui.common.report_setup import setup_for
    from sleepangle.gui.headless import write_night_report
    from sleepangle.io.exports.registry import export_for, protect_inputs
    from sleepangle.io.exports.result_file import case_dict
    from sleepangle.io.importing.defaults import ImportDefaults
    from sleepangle.io.library.models import read_model
    from sleepangle.io.library.records import signature_text
    from sleepangle.io.night_folders import several_nights

    terminal.protect_inputs(
        [*arguments.paths, *filter(None, [arguments.model])], [arguments.json, arguments.report, *arguments.export]
    )
    exports = {path: export_for(path) for path in arguments.export}
    library = _library(arguments) if arguments.library else None
    setup = setup_for(library)
    model = read_model(arguments.model) if arguments.model else None
    changes, defaults = terminal.parse_settings(arguments.set), ImportDefaults.of(library, model)
    with terminal.progress_bar() as progress:
        case = open_case(arguments.paths, changes, progress, number=arguments.night, model=model, defaults=defaults)
        if arguments.treatment is not None:
            case = replace(case, treatment=arguments.treatment)
        terminal.protect_files_of(case, [arguments.json, arguments.report])
        for path in exports:
            protect_inputs(case, path)
        for path, export in exports.items():
            export.write(case, path, identity=not arguments.anonymous, sound=not arguments.no_sound, progress=progress)
    for note in several_nights(case.summary.study.night):
        terminal.warn(f"{note} Choose one with --night.")
    if arguments.json:
        terminal.write_json(case_dict(case, identity=not arguments.anonymous), arguments.json)
    if arguments.json != "-":
        terminal.print_summary(case.summary, case.title + (f", {case.treatment.text}" if case.treatment else ""))
        if case.signature:
            terminal.say(f"  {signature_text(case.signature)}.")
    if arguments.report:
        terminal.warn(write_night_report(case, arguments.report, anonymous=arguments.anonymous, setup=setup))
    return 0


def _library(arguments: argparse.Namespace) -> "Library":
    """Opened only to be read. No output may take the place of one of its files."""
    from sleepangle.gui.common.libraries import existing
    from sleepangle.io.library.library import Library

    library = Library(existing(arguments.library), read_only=True)
    for output in filter(None, [arguments.json, arguments.report, *arguments.export]):
        library.files.refuse_own(Path(output))
    return library
