"""The `plan` command."""

import time
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from netdesign.cli.ending import conclude, guarded
from netdesign.cli.flags import Capacity, Failures, Growth, ObjectiveName, Routing, flag, plugin_options, word
from netdesign.cli.inputs import InputFile, Reading, named_files, read, reading_flags
from netdesign.cli.progress import live_progress
from netdesign.cli.saving import Destination
from netdesign.cli.terminal import note


class PhaseName(StrEnum):
    access = "access"
    backbone = "backbone"
    all = "all"


@reading_flags
def plan(
    phase: Annotated[PhaseName, typer.Argument(metavar="access|backbone|all", help="Which phases to plan.")],
    file: InputFile,
    output: Annotated[Path | None, flag("Where to save the plan.", "--output", "-o", metavar="PLAN")] = None,
    access: Annotated[Path | None, flag("An access plan to build the backbone on.", metavar="PLAN")] = None,
    start: Annotated[Path | None, flag("An earlier plan or a checkpoint to go on from.", metavar="PLAN")] = None,
    joint: Annotated[bool, flag("With `all`: try other hubs too, for a lower total cost.", "--joint")] = False,
    objective: Annotated[ObjectiveName | None, flag("What to minimise.")] = None,
    routing: Routing = None,
    symmetric: Annotated[
        bool | None, flag("One weight for each link, or for each direction.", "--symmetric/--asymmetric")
    ] = None,
    failures: Failures = None,
    capacity: Capacity = None,
    growth: Growth = None,
    max_changes: Annotated[int | None, flag("At most N links get a weight other than today's.", metavar="N")] = None,
    max_stretch: Annotated[
        float | None, flag("Keep each demand's delay within this multiple of its least delay.", metavar="FACTOR")
    ] = None,
    prefer: Annotated[
        str | None,
        flag("What decides between equal plans, in order: overload, intact, changes, delay; or none.", metavar="A,B"),
    ] = None,
    slack: Annotated[
        str | None, flag("The share of the objective that may be given up for them, such as 0.01.", metavar="FRACTION")
    ] = None,
    safe_rollout: Annotated[
        bool | None,
        flag("Allow no step that is worse than both today and the plan.", "--safe-rollout/--no-safe-rollout"),
    ] = None,
    target_utilization: Annotated[
        float | None, flag("Find the fewest new weights that keep every link at or under U.", metavar="U")
    ] = None,
    time_limit: Annotated[float, flag("Wall-clock limit.", metavar="SECONDS")] = 60,
    work_limit: Annotated[
        float | None,
        flag("Counted work, roughly in seconds, in place of time: repeatable with --threads 1.", metavar="UNITS"),
    ] = None,
    gap: Annotated[float, flag("Stop once the plan is proved to be this close to optimal.", metavar="FRACTION")] = 0,
    seed: Annotated[int, flag("For the random choices.", metavar="N")] = 0,
    threads: Annotated[int | None, flag("By default the number of cores, up to 4.", metavar="N")] = None,
    method: Annotated[str, flag("auto, or a method that `netdesign plugins` lists.", metavar="NAME")] = "auto",
    enable: Annotated[list[str] | None, flag("Turn a plugin on. Repeatable.", metavar="PLUGIN")] = None,
    disable: Annotated[list[str] | None, flag("Turn a plugin off. Repeatable.", metavar="PLUGIN")] = None,
    no_plugins: Annotated[bool, flag("Turn off all plugins that only speed up a solve.", "--no-plugins")] = False,
    option: Annotated[list[str] | None, flag("Set a plugin's option. Repeatable.", metavar="PLUGIN.NAME=VALUE")] = None,
    quiet: Annotated[bool, flag("Show no progress.", "--quiet", "-q")] = False,
    *,
    reading: Reading,
) -> None:
    """Design the access network, the backbone, or both. Flags win over the file; Ctrl-C keeps the best plan so far."""
    began = time.monotonic()
    from netdesign.api.planning import solve, time_left

    destination = Destination(output, named_files(file, reading), start)
    with live_progress("reading the input", quiet):
        scenario = read(file, reading)
    with guarded(destination), ExitStack() as progress:
        on_progress = progress.enter_context(live_progress("preparing", quiet, began))
        result = solve(
            scenario,
            word(phase),
            access=access,
            start=start,
            joint=joint,
            objective=word(objective),
            routing=word(routing),
            symmetric=symmetric,
            failures=word(failures),
            capacity=capacity,
            growth=growth,
            max_changes=max_changes,
            max_stretch=max_stretch,
            safe_rollout=safe_rollout,
            prefer=prefer,
            slack=slack,
            target_utilization=target_utilization,
            time_limit=time_left(time_limit, began),
            work_limit=work_limit,
            gap=gap,
            seed=seed,
            threads=threads,
            method=method,
            enable=enable or (),
            disable=disable or (),
            no_plugins=no_plugins,
            options=plugin_options(option or []),
            on_progress=on_progress,
            on_notice=note,
            checkpoint=destination.checkpoint,
        )
        conclude(result, destination, before_telling=progress.close)


def register(app: typer.Typer) -> None:
    app.command()(plan)
