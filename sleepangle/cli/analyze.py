"""Score one night, and print its summary or write it as JSON, PDF, CSV or EDF+."""

import argparse
from dataclasses import replace
from pathlib import Path

from sleepangle.cli import terminal
from sleepangle.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="the files, folders or zips of one night")
    parser.add_argument("--json", metavar="FILE", help="write the full result; - is standard output")
    parser.add_argument("--report", type=Path, metavar="FILE.pdf", help="write the report")
    setup = "write the report with this library's letterhead and sections"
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
    from sleepangle.gui.common.libraries import existing
    from sleepangle.gui.common.report_setup import setup_for
    from sleepangle.io.exports.registry import export_for, protect_inputs
    from sleepangle.io.exports.result_file import case_dict
    from sleepangle.io.library.library import Library
    from sleepangle.io.library.models import read_model
    from sleepangle.io.library.records import signature_text
    from sleepangle.io.night_folders import several_nights

    terminal.protect_inputs(
        [*arguments.paths, *filter(None, [arguments.model])], [arguments.json, arguments.report, *arguments.export]
    )
    exports = {path: export_for(path) for path in arguments.export}
    if arguments.library and not arguments.report:
        raise InputError(f"--library {arguments.library}", "it only sets up the report", "Add --report")
    setup = setup_for(Library(existing(arguments.library)) if arguments.library else None)
    model = read_model(arguments.model) if arguments.model else None
    with terminal.progress_bar() as progress:
        case = open_case(
            arguments.paths, terminal.parse_settings(arguments.set), progress, number=arguments.night, model=model
        )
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
        from sleepangle.gui.launch import application

        application(window=False)
        from sleepangle.gui.report.night import night_report
        from sleepangle.gui.report.pdf import write_pdf

        report = night_report(case, anonymous=arguments.anonymous, sections=setup.printed)
        terminal.warn(write_pdf(report, arguments.report, setup.letterhead))
    return 0
