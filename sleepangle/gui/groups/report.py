"""The report of a group."""

from dataclasses import replace
from datetime import date

from sleepangle.analysis.groups.patients import Group, anonymized
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.labels import day_text
from sleepangle.analysis.wording.groups import Cloud, census
from sleepangle.analysis.wording.tables import Table
from sleepangle.gui.common.theme import LIGHT
from sleepangle.gui.groups import maps
from sleepangle.gui.groups.choices import Choices, titles
from sleepangle.gui.groups.scatter import Scatter
from sleepangle.gui.report import figures
from sleepangle.gui.report.pdf import Report, heading


def group_report(group: Group, choices: Choices, *, anonymous: bool) -> Report:
    if anonymous:
        group = replace(group, subjects=anonymized(group.subjects, choices.fields))
    tables = {key: compute() for key, compute in choices.table_calls(group).items()}
    clouds = {key: compute() for key, compute in choices.cloud_calls(group).items()}
    plots = {f"{key}.png": _picture(cloud) for key, cloud in clouds.items() if isinstance(cloud, Cloud)}
    sheets = {f"maps-{place}.png": png for place, png in enumerate(maps.pictures(group, choices.sides, choices.family))}
    headings = titles(group) | ({"contrast": choices.contrast.title} if choices.contrast else {})
    content = {
        **heading(census(group), f"printed {day_text(date.today())}", group.simulated),
        "interpretation": "",
        "patients": [] if anonymous else group.names,
        "warnings": group.warnings,
        "sections": [
            {
                "title": headings[key],
                "table": table if isinstance(table, Table) else labels.sentence(table.reason),
                "plot": f"{key}.png" if f"{key}.png" in plots else None,
            }
            for key, table in tables.items()
        ],
        "maps": {
            "title": f"{choices.family.name} by angle, {labels.listed([*map(group.side_name, choices.sides)])}",
            "files": list(sheets),
            "caption": maps.caption(group, choices.sides),
        },
    }
    return Report("group.typ", content, plots | sheets)


def _picture(cloud: Cloud) -> bytes:
    plot = Scatter(LIGHT, cloud.y_title)
    plot.show_cloud(cloud)
    return figures.png(plot, round(0.75 * figures.WIDTH), 270)
