"""Compare a patient's nights before and after a treatment, or on two treatments."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.cli import terminal
from sleepangle.errors import InputError

if TYPE_CHECKING:
    from sleepangle.io.library.case import Case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    explanation = "a folder, zip or file a night"
    parser.add_argument(
        "--before", nargs="+", action="extend", type=Path, metavar="NIGHT", required=True, help=explanation
    )
    after = parser.add_mutually_exclusive_group(required=True)
    after.add_argument("--after", nargs="+", action="extend", type=Path, metavar="NIGHT", help=explanation)
    after.add_argument(
        "--split", type=float, metavar="MINUTES", help="part each night this long after its start instead"
    )
    terminal.add_treatment_argument(parser, "--before-treatment", "the nights or parts before")
    terminal.add_treatment_argument(parser, "--after-treatment", "those after")
    parser.add_argument("--json", metavar="FILE", help="write the result; - is standard output")
    parser.add_argument("--report", type=Path, metavar="FILE.pdf", help="write the report")
    parser.add_argument("--anonymous", action="store_true", help="leave names and dates out of the report")
    terminal.add_settings_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    from sleepangle.analysis.therapy.comparison import Comparison
    from sleepangle.analysis.therapy.pool import Pool, split
    from sleepangle.gui.headless import write_comparison_report
    from sleepangle.io.library.case import different_patients
    from sleepangle.io.result import comparison_dict

    paths, count = [*arguments.before, *(arguments.after or [])], len(arguments.before)
    terminal.protect_inputs(paths, [arguments.json, arguments.report])
    cases = _cases(paths, terminal.parse_settings(arguments.set))
    for case in cases:
        terminal.protect_files_of(case, [arguments.json, arguments.report])
    nights = [case.summary for case in cases]
    tags = {case.summary: case.treatment for case in cases}
    if arguments.after:
        before, after = nights[:count], nights[count:]
    elif 0 < 60 * arguments.split < min(night.study.night.duration_s for night in nights):
        before, after = map(list, zip(*(split(night, 60 * arguments.split) for night in nights), strict=True))
        tags = {part: tags[night] for part, night in zip(after, nights, strict=True)}
    else:
        raise InputError(f"--split {arguments.split:g}", "it lies outside the night", "Give minutes from its start")
    for side, given in ((before, arguments.before_treatment), (after, arguments.after_treatment)):
        if given is not None:
            tags |= dict.fromkeys(side, given)
    comparison = Comparison(Pool(before), Pool(after), {night: tag for night, tag in tags.items() if tag is not None})
    terminal.warn(different_patients(cases))

    if arguments.json:
        terminal.write_json(comparison_dict(comparison), arguments.json)
    if arguments.json != "-":
        terminal.print_comparison(comparison)
    if arguments.report:
        terminal.warn(write_comparison_report(comparison, cases, arguments.report, anonymous=arguments.anonymous))
    return 0


def _cases(paths: list[Path], changes: dict[str, str]) -> list["Case"]:
    from sleepangle.analysis.numerics.progress import part_of
    from sleepangle.api import open_case

    with terminal.progress_bar() as progress:
        steps = (part_of(progress, done / len(paths), (done + 1) / len(paths)) for done in range(len(paths)))
        return [open_case([path], changes, step) for path, step in zip(paths, steps, strict=True)]
