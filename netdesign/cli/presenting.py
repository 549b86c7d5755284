"""The `report` and `export` commands."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from netdesign.activity import busy_with
from netdesign.cli.flags import Capacity, DefaultWeight, Failures, PlanFile, Routing, flag, word
from netdesign.cli.inputs import Reading, named_files, read, reading_flags
from netdesign.cli.outputs import FOREIGN, check_output, refuse_suffixes
from netdesign.cli.progress import live_progress
from netdesign.cli.terminal import note, say
from netdesign.errors import InputError
from netdesign.files import YAML

_NO_PAGES = (*YAML, *FOREIGN, ".json", ".pdf", ".png", ".jpg", ".jpeg", ".docx", ".pptx")


class ProtocolName(StrEnum):
    ospf = "ospf"
    isis = "isis"
    isis_narrow = "isis-narrow"


@reading_flags
def report(
    file: Annotated[Path, typer.Argument(metavar="FILE-OR-PLAN", help="A plan, or a network with today's weights.")],
    output: Annotated[
        Path | None,
        flag("FILE.html, or FILE.svg for just the map. By default beside the input.", "--output", "-o", metavar="FILE"),
    ] = None,
    state: Annotated[
        str, flag("What the map shows at first: normal, worst, or a failure such as link:a-b.", metavar="NAME")
    ] = "normal",
    routing: Routing = None,
    failures: Failures = None,
    capacity: Capacity = None,
    default_weight: DefaultWeight = None,
    *,
    reading: Reading,
) -> None:
    """Write a plan, or a network as it is, as an offline page or map."""
    from netdesign.exporting.writing import keep_apart
    from netdesign.plan.file import is_plan_file
    from netdesign.report import write_report
    from netdesign.scenario.overrides import with_overrides

    named = file.resolve() if file.name in ("", "..") else file
    output = output or named.parent / f"{named.stem}.html"
    keep_apart(output, file)  # first, as the advice on the suffix would not tell what was at stake
    refuse_suffixes(output, _NO_PAGES, "a report is HTML, or SVG for just the map; end the name in .html or .svg")
    if not is_plan_file(file):
        check_output(output, named_files(file, reading))
        with live_progress("reading the input"):
            network = with_overrides(
                read(file, reading), routing=word(routing), failures=word(failures), capacity=capacity
            )
            busy_with("routing the traffic")
            write_report(network, output, state=state, default_weight=default_weight)
    elif reading or (routing, failures, capacity, default_weight) != (None,) * 4:
        raise InputError("a plan is reported as it was made, and takes only -o and --state; `evaluate` tries others")
    else:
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
