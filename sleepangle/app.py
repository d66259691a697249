"""The entry point: parse the command line, then start the window or a command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from sleepangle.cli import analyze, batch, compare, demo, settings, simulate, train
from sleepangle.cli.terminal import add_library_argument
from sleepangle.errors import InputError
from sleepangle.version import VERSION

COMMANDS = {
    "demo": demo,
    "analyze": analyze,
    "compare": compare,
    "batch": batch,
    "train": train,
    "simulate": simulate,
    "settings": settings,
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words and words[0] in COMMANDS:
            command = COMMANDS[words[0]]
            parser = argparse.ArgumentParser(f"sleepangle {words[0]}", description=command.__doc__)
            command.add_arguments(parser)
            arguments = parser.parse_intermixed_args(words[1:])
            if command is train or (command is batch and arguments.into_library):
                arguments.library = arguments.library or _remembered_library()
            return int(command.run(arguments))
        return _open_window(_window_parser().parse_intermixed_args(words))
    except InputError as error:
        print(f"sleepangle: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130


def _remembered_library() -> Path | None:
    """So that a command works on the library that the window opens."""
    from sleepangle.gui.common import libraries

    folder = libraries.remembered()
    return folder and libraries.existing(folder)


def _window_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:10}{(module.__doc__ or '').splitlines()[0]}" for name, module in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "sleepangle",
        usage="sleepangle [PATH ...]\n       sleepangle COMMAND [--help] ...",
        description="Review a home sleep study. With no command, open the window.",
        epilog=f"commands:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="the files, folders or zips of one night")
    add_library_argument(parser)
    parser.add_argument("--version", action="version", version=f"sleepangle {VERSION}")
    return parser


def _open_window(arguments: argparse.Namespace) -> int:
    from sleepangle.gui.launch import run_window

    if missing := next((path for path in arguments.paths if not path.exists()), None):
        raise InputError(str(missing), "there is no such file, folder or command", "See `sleepangle --help`")
    paths = arguments.paths
    return run_window(
        arguments.library, lambda window: window.library_place.import_paths(paths, ask=False) if paths else None
    )
