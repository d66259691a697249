"""What the commands share: progress on standard error, settings, and results as text or JSON."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress, silent
from sleepangle.errors import InputError
from sleepangle.io.writing import write_bytes

if TYPE_CHECKING:
    from sleepangle.analysis.indices.summary import Summary
    from sleepangle.analysis.therapy.comparison import Comparison
    from sleepangle.analysis.wording.tables import Table
    from sleepangle.io.library.case import Case


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda done, doing: bar.update(task, completed=done, description=doing)


def add_settings_argument(parser: argparse.ArgumentParser) -> None:
    explanation = "change a setting; `sleepangle settings` lists them"
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help=explanation)


def add_library_argument(parser: argparse.ArgumentParser) -> None:
    """Add `--library DIR`, which parses to a Path, or to None for the default library."""
    explanation = (
        "the library; default: SLEEPANGLE_LIBRARY, else the one last chosen in the window, else the user's own"
    )
    parser.add_argument("--library", type=Path, metavar="DIR", help=explanation)


def parse_settings(assignments: list[str]) -> dict[str, str]:
    if malformed := next((text for text in assignments if "=" not in text), None):
        raise InputError(f"--set {malformed}", "it has no value", "Write KEY=VALUE")
    return {key.strip(): value for key, value in (text.split("=", 1) for text in assignments)}


def protect_inputs(inputs: list[Path], outputs: list[str | Path | None]) -> None:
    for output in (Path(output) for output in outputs if output and output != "-"):
        if output.resolve() in (path.resolve() for path in inputs):
            raise InputError(str(output), "it is a recording that was given to read", "Choose another name to write to")


def protect_files_of(case: "Case", outputs: list[str | Path | None]) -> None:
    """Also those inside the folders that were given. A device, such as /dev/stdout, may still be written to."""
    from sleepangle.io.exports import registry

    for output in (Path(output) for output in outputs if output and output != "-"):
        if output.is_file():
            registry.protect_inputs(case, output)


def write_json(content: object, target: str) -> None:
    text = json.dumps(content, allow_nan=False) + "\n"
    if target == "-":
        sys.stdout.write(text)
    else:
        write_bytes(Path(target), text.encode())


def say(text: str = "") -> None:
    """Print, also where the terminal's code page lacks a character."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.replace("−", "-").encode(encoding, "replace").decode(encoding))


def warn(text: str) -> None:
    if text:
        print(f"Warning: {text}", file=sys.stderr)


def print_table(table: "Table") -> None:
    lines = [["", *table.headings], *([row.name, *(cell.text for cell in row.cells)] for row in table.rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for name, *cells in lines:
        say(
            f"  {name:{widths[0]}}"
            + "".join(f"{cell:>{width + 3}}" for cell, width in zip(cells, widths[1:], strict=True))
        )
    say(f"  {table.footnote}".rstrip())


def print_summary(summary: "Summary", title: str) -> None:
    from sleepangle.analysis.model import labels
    from sleepangle.analysis.wording import headline, tables
    from sleepangle.analysis.wording.advice import Advice

    night, advice = summary.study.night, Advice(summary)
    say(f"{title}{' (SIMULATED)' * night.simulated}: {labels.date(night)}, {labels.clock_span(night)}")
    for figure in map(advice.figure, (*tables.HEADLINE, "spo2_min", "ct90_pct")):
        notes = "; ".join(filter(None, (figure.interval and f"95% interval {figure.interval}", figure.note)))
        say(f"  {figure.name:24}{figure.text} {figure.verdict}".rstrip() + (f" ({notes})" if notes else ""))
    for sentence in headline.alert_sentences(summary):
        say(f"  Alert: {sentence}")
    for sentence in headline.footing(summary):
        say(f"  {sentence}")
    if isinstance(table := advice.position_table(), tables.Table):
        print_table(table)
        say(f"  {advice.verdict()}\n  {advice.arc_text(advice.chosen)}")
    for warning in headline.other_warnings(summary):
        say(f"  Note: {warning}")


def add_treatment_argument(parser: argparse.ArgumentParser, flag: str, whose: str) -> None:
    """Its value is a `Treatment`, or None if it is not given."""
    by_key = {treatment.key: treatment for treatment in Treatment}

    def parse(key: str) -> Treatment:
        if key.lower() not in by_key:
            raise argparse.ArgumentTypeError(f"{key!r} is none of {', '.join(by_key)}")
        return by_key[key.lower()]

    parser.add_argument(flag, type=parse, metavar="TREATMENT", help=f"of {whose}: {', '.join(by_key)}")


def print_comparison(comparison: "Comparison") -> None:
    from sleepangle.analysis.wording import before_after

    say(before_after.title(comparison))
    say(before_after.both_dates(comparison) + " (SIMULATED)" * comparison.simulated)
    print_table(before_after.change_table(comparison))
    notes = (f"Note: {warning}" for warning in comparison.warnings)
    for line in (
        *notes,
        before_after.opening(comparison),
        before_after.verdict(comparison),
        before_after.explanation(comparison),
    ):
        say(line)
