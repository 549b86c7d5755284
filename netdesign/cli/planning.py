"""The `plan` command."""

import time
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from netdesign.cli.flags import Capacity, Failures, ObjectiveName, Routing, flag, plugin_options, word
from netdesign.cli.inputs import InputFile, Reading, named_files, read, reading_flags
from netdesign.cli.outputs import FOREIGN, check_output, refuse_suffixes
from netdesign.cli.progress import live_progress
from netdesign.cli.summary import print_plan
from netdesign.cli.terminal import Exit, note, say
from netdesign.files import YAML

if TYPE_CHECKING:
    from netdesign.plan import Plan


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
    objective: Annotated[ObjectiveName | None, flag("What to minimise.")] = None,
    routing: Routing = None,
    symmetric: Annotated[
        bool | None, flag("One weight for each link, or for each direction.", "--symmetric/--asymmetric")
    ] = None,
    failures: Failures = None,
    capacity: Capacity = None,
    max_changes: Annotated[int | None, flag("At most N links get a weight other than today's.", metavar="N")] = None,
    max_stretch: Annotated[
        float | None, flag("Keep each demand's delay within this multiple of its least delay.", metavar="FACTOR")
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
    from netdesign.plan.file import is_plan_file

    if output:
        check_output(output, named_files(file, reading))
        if output.is_file() and not is_plan_file(output):  # it may be a table that the scenario names
            refuse_suffixes(output, (*YAML, *FOREIGN), "this is no plan, and would be lost; end the name in .json")
    scenario = read(file, reading)
    with live_progress(quiet) as on_progress:
        result = solve(
            scenario,
            word(phase),
            access=access,
            objective=word(objective),
            routing=word(routing),
            symmetric=symmetric,
            failures=word(failures),
            capacity=capacity,
            max_changes=max_changes,
            max_stretch=max_stretch,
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
        )
    status = _exit_status(result)
    saved = _save(result, status, output, file)
    print_plan(result)
    if saved:
        say()
        say(f"Verified and saved: {saved}")
    elif status == Exit.DONE:
        say()
        say("Verified. Add -o FILE to save the plan.")
    raise SystemExit(status)


def _exit_status(result: "Plan") -> Exit:
    last = result.backbone or result.access
    assert last is not None
    if last.interrupted:
        return Exit.INTERRUPTED
    return Exit.DONE if last.found else Exit.INFEASIBLE if last.status == "infeasible" else Exit.NO_PLAN


def _save(result: "Plan", status: Exit, output: Path | None, file: Path) -> Path | None:
    """A run without a result leaves the output file as it was."""
    if status == Exit.INTERRUPTED:
        if result.backbone and not result.backbone.found:
            result = result.model_copy(update={"backbone": None})
        if not any(phase and phase.found for phase in (result.access, result.backbone)):
            return None
        names = (Path(f"{file.stem}-interrupted{f'-{n}' * (n > 1)}.plan.json") for n in range(1, 10**6))
        output = output or next(name for name in names if not name.exists())
    elif status != Exit.DONE or not output:
        return None
    result.save(output)
    return output


def register(app: typer.Typer) -> None:
    app.command()(plan)
