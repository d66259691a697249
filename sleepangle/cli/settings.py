"""List the settings that --set can change, as a Markdown table."""

import argparse

from sleepangle.cli import terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    terminal.say(settings_table())
    return 0


def settings_table() -> str:
    from sleepangle.analysis.model.settings import Settings
    from sleepangle.analysis.model.settings.spec import specs

    lines = ["| key | default | allowed | meaning |", "| --- | --- | --- | --- |"]
    for key, spec in specs(Settings()).items():
        default = f"{spec.default:g}" if isinstance(spec.default, float) else str(spec.default).lower()
        lines.append(f"| `{key}` | {default} | {spec.allowed} | {'. '.join(filter(None, (spec.label, spec.help)))} |")
    return "\n".join(lines)
