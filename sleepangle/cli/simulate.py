"""Write a simulated night as the files that devices write."""

import argparse
from pathlib import Path

from sleepangle.cli import terminal

# Spelt out, since importing the simulator would slow every command's start.
_TROUBLE_HELP = (
    "make the night untidy; may be repeated: television, partner-snores, partner-apnea, snoring-hypopneas, "
    "snoring-bouts, fading-breaths, fibrillation, probe-knocks, flicker, hour-off, low-spo2, cheyne-stokes, "
    "noisy-accelerometer, cannula-out, mouth-breathing, dead-belt, clipped-belt"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--hours", type=float, default=8.0, help="default: 8")
    parser.add_argument("--seed", type=int, default=0, help="picks the patient; default: 0")
    parser.add_argument("--night", type=int, default=0, help="picks one of that patient's nights; default: 0")
    parser.add_argument("--severity", default="moderate", help="normal, mild, moderate (the default) or severe")
    parser.add_argument("--positional", action=argparse.BooleanOptionalAction, default=True, help="worse when supine")
    parser.add_argument("--therapy", action="store_true", help="a device turns the patient off the back")
    parser.add_argument("--recorder", action="store_true", help="write a home recorder's EDF, with flow and belts")
    parser.add_argument("--trouble", action="append", default=[], metavar="NAME", help=_TROUBLE_HELP)
    parser.add_argument("--answers", metavar="FILE", help="write what really happened as JSON; - is standard output")


def run(arguments: argparse.Namespace) -> int:
    from sleepangle.simulation import Scenario, simulate

    names = ("hours", "seed", "night", "severity", "positional", "therapy", "recorder")
    scenario = Scenario(**{name: getattr(arguments, name) for name in names}, troubles=tuple(arguments.trouble))
    with terminal.progress_bar() as progress:
        answers = simulate(arguments.folder, scenario, progress)
    if arguments.answers:
        terminal.write_json(answers.to_dict(), arguments.answers)
    if arguments.answers != "-":
        terminal.say(f"Wrote a simulated night to {arguments.folder}")
    return 0
