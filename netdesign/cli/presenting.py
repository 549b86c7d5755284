"""The `report` and `export` commands."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from netdesign.cli.flags import PlanFile, flag, word
from netdesign.cli.outputs import FOREIGN, refuse_suffixes
from netdesign.cli.terminal import note, say
from netdesign.errors import InputError
from netdesign.files import YAML

_NO_PAGES = (*YAML, *FOREIGN, ".json", ".pdf", ".png", ".jpg", ".jpeg", ".docx", ".pptx")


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
    """Write a plan as an offline HTML page, or its map as SVG."""
    from netdesign.exporting.writing import keep_apart
    from netdesign.report import write_report

    output = output or file.parent / f"{file.stem}.html"
    keep_apart(output, file)  # first, as the advice on the suffix would not tell what was at stake
    refuse_suffixes(output, _NO_PAGES, "a report is HTML, or SVG for just the map; end the name in .html or .svg")
    write_report(file, output, state=state)
    say(f"Wrote {output}")


def export(
    file: PlanFile,
    format: Annotated[
        str,
        flag(
            "frr, ios, iosxr, nxos, junos, arista, mixed (by each node's platform), csv, graphml, scenario, "
            "or a plugin's.",
            "--format",
            "-f",
            metavar="NAME",
        ),
    ],
    output: Annotated[
        Path, flag("A folder for configurations and CSV; a file for the others.", "--output", "-o", metavar="PATH")
    ],
    protocol: Annotated[
        ProtocolName | None, flag("For configurations, the scenario's `igp` by default, else OSPF.")
    ] = None,
    steps: Annotated[bool, flag("Write the roll-out step by step, with the undo of each.", "--steps")] = False,
    option: Annotated[
        list[str] | None, flag("Set an option of the format, such as area=0.0.0.1. Repeatable.", metavar="NAME=VALUE")
    ] = None,
) -> None:
    """Write a plan as router configurations, tables or a graph.

    The format `scenario` writes the input of the next planning round.
    """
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
