"""The `report` and `export` commands."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from netdesign.cli.flags import flag, word
from netdesign.cli.terminal import note, say
from netdesign.errors import InputError

PlanFile = Annotated[Path, typer.Argument(metavar="PLAN")]


class ProtocolName(StrEnum):
    ospf = "ospf"
    isis = "isis"
    isis_narrow = "isis-narrow"


def report(
    file: PlanFile,
    output: Annotated[
        Path | None,
        flag("FILE.html, or FILE.svg for just the map. By default beside the plan.", "--output", "-o", metavar="FILE"),
    ] = None,
    state: Annotated[
        str, flag("What the map shows at first: normal, worst, or a failure such as link:a-b.", metavar="NAME")
    ] = "normal",
) -> None:
    """Write a plan as one HTML page that works offline, or its map as SVG."""
    from netdesign.report import write_report

    output = output or file.parent / f"{file.stem}.html"
    write_report(file, output, state=state)
    say(f"Wrote {output}")


def export(
    file: PlanFile,
    format: Annotated[
        str,
        flag("frr, ios, iosxr, junos, csv, graphml, scenario, or a plugin's.", "--format", "-f", metavar="NAME"),
    ],
    output: Annotated[
        Path, flag("A folder for configurations and CSV; a file for the others.", "--output", "-o", metavar="PATH")
    ],
    protocol: Annotated[
        ProtocolName | None, flag("Configurations are for OSPF by default. isis has wide metrics.")
    ] = None,
    steps: Annotated[bool, flag("Write the roll-out step by step, with the undo of each.", "--steps")] = False,
    option: Annotated[
        list[str] | None, flag("Set an option of the format, such as area=0.0.0.1. Repeatable.", metavar="NAME=VALUE")
    ] = None,
) -> None:
    """Write a plan as router configurations, CSV, GraphML, or the scenario of the next round."""
    from netdesign.api.exporting import export_plan

    options = {}
    for assignment in option or ():
        name, equals, value = assignment.partition("=")
        if not (name and equals):
            raise InputError(f"--option takes NAME=VALUE, not {assignment!r}")
        options[name.removeprefix(f"{format}.")] = value  # `plan` spells it with the plugin's name
    files = export_plan(
        file, output, format=format, protocol=word(protocol), steps=steps, options=options, on_notice=note
    )
    say(f"Wrote {files[0]}" if len(files) == 1 else f"Wrote {len(files)} files to {output}")


def register(app: typer.Typer) -> None:
    app.command()(report)
    app.command()(export)
