"""The `sweep` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netdesign.cli.flags import Capacity, Failures, ObjectiveName, Routing, flag
from netdesign.cli.inputs import InputFile, Reading, read, reading_flags
from netdesign.cli.planning import PhaseName
from netdesign.cli.tables import table
from netdesign.cli.terminal import Exit, note, say
from netdesign.errors import InputError
from netdesign.text import labelled, number, percent, some

if TYPE_CHECKING:
    from netdesign.sweep.results import Run, Sweep

_MOST_NAMED = 20


def _values(text: str, *names: str) -> Any:
    return flag(text, *names, metavar="A,B,...")


@reading_flags
def sweep(
    file: InputFile,
    output: Annotated[
        Path | None, flag("For the plans, table and chart. By default FILE-sweep.", "--output", "-o", metavar="FOLDER")
    ] = None,
    growth: Annotated[list[str] | None, _values("Factors on all traffic, such as 1,1.5,2.")] = None,
    budget: Annotated[list[str] | None, _values("Limits on the cost of backbone hardware; null for none.")] = None,
    seed: Annotated[list[str] | None, _values("Seeds for the random choices.")] = None,
    others: Annotated[
        list[str] | None,
        flag("Sweep a flag of `plan`, or a path into the scenario. Repeatable.", "--set", metavar="NAME=A,B,..."),
    ] = None,
    workers: Annotated[int | None, flag("Local processes. By default as many as fit the cores.", metavar="N")] = None,
    scheduler: Annotated[str | None, flag("Run on this Dask cluster instead.", metavar="ADDRESS")] = None,
    phase: Annotated[PhaseName, flag("Which phases to plan.")] = PhaseName.all,
    objective: Annotated[ObjectiveName | None, flag("What to minimise.")] = None,
    routing: Routing = None,
    failures: Failures = None,
    capacity: Capacity = None,
    max_changes: Annotated[int | None, flag("At most N links get a weight other than today's.", metavar="N")] = None,
    time_limit: Annotated[float, flag("Wall-clock limit of each run.", metavar="SECONDS")] = 60,
    work_limit: Annotated[
        float | None, flag("Counted work in place of time, so that runs repeat.", metavar="UNITS")
    ] = None,
    gap: Annotated[float, flag("Stop a run once it is proved to be this close to optimal.", metavar="FRACTION")] = 0,
    threads: Annotated[int, flag("For each run.", metavar="N")] = 1,
    method: Annotated[str, flag("auto, or a method that `netdesign plugins` lists.", metavar="NAME")] = "auto",
    quiet: Annotated[bool, flag("Show no progress.", "--quiet", "-q")] = False,
    *,
    reading: Reading,
) -> None:
    """Plan a grid of growth factors, budgets and other values.

    Each combination is one run. The same command again resumes.
    """
    from netdesign.sweep import run_sweep

    grid = _grid({"growth": growth, "budget": budget, "seed": seed}, others or [])
    folder = output or Path(f"{file.resolve().stem}-sweep")
    words = {"phase": phase, "objective": objective, "routing": routing, "failures": failures}
    settings: dict[str, Any] = {name: choice.value for name, choice in words.items() if choice}
    settings |= {"capacity": capacity, "max_changes": max_changes, "method": method, "threads": threads}
    settings |= {"time_limit": time_limit, "work_limit": work_limit, "gap": gap}
    scenario, on_run = read(file, reading), None if quiet else _print_progress
    try:
        result = run_sweep(
            scenario, grid, folder, workers=workers, scheduler=scheduler, on_run=on_run, on_notice=note, **settings
        )
    except KeyboardInterrupt:
        note(f"interrupted; the finished runs are in {folder}, and the same command goes on from there")
        raise SystemExit(Exit.INTERRUPTED) from None
    _print_sweep(result)
    raise SystemExit(Exit.FAULT if any(run.status == "failed" for run in result.runs) else Exit.DONE)


def _grid(named: dict[str, list[str] | None], assignments: list[str]) -> dict[str, list[Any]]:
    """Values stay text, as in a scenario, and may be lists or mappings."""
    import yaml

    grid: dict[str, list[Any]] = {}
    for assignment in [*(f"{name}={text}" for name, texts in named.items() for text in texts or ()), *assignments]:
        name, equals, text = assignment.partition("=")
        if not (name and equals):
            raise InputError(f"--set takes NAME=A,B,..., not {assignment!r}")
        name = name if "." in name else name.replace("-", "_")
        try:
            values = yaml.load(f"[{text}]", yaml.BaseLoader)
        except yaml.YAMLError:
            values = None
        if not isinstance(values, list):
            raise InputError(f"{name}: {text!r} is not a well-formed list of values, such as 1,1.5,2")
        grid.setdefault(name, []).extend(None if value == "null" else value for value in values)
    if not grid:
        raise InputError("nothing to sweep: give --growth, --budget, --seed or --set, such as --growth 1,1.5,2")
    return grid


def _print_progress(run: "Run", done: int, total: int) -> None:
    from netdesign.sweep.grid import label

    note(f"{done} of {total}: {label(run.values)}: {run.status}" + " (from an earlier sweep)" * run.resumed)


def _print_sweep(result: "Sweep") -> None:
    from netdesign.sweep.grid import shown
    from netdesign.sweep.running import CHART, TABLE

    runs = result.runs
    columns = {
        labelled(">Cost", result.scenario.units.cost): [number(run.cost) for run in runs],
        ">Utilization": [percent(run.utilization) for run in runs],
        ">Gap": ["-" if run.gap is None else f"{run.gap:.2%}" for run in runs],
        ">Changes": [number(run.changes) for run in runs],
        ">Sites": [number(len(run.sites) or None) for run in runs],
        ">Links": [number(len(run.links) or None) for run in runs],
    }
    columns = {heading: cells for heading, cells in columns.items() if set(cells) != {"-"}}
    table(
        [">Run", *runs[0].values, "Status", *columns],
        (
            [str(at + 1), *map(shown, run.values.values()), run.status, *(cells[at] for cells in columns.values())]
            for at, run in enumerate(runs)
        ),
    )
    notes = [f"Run {at}, {run.status}: {run.note}" for at, run in enumerate(runs, start=1) if run.note]
    agreement = []
    for kind, counts in (("Sites", result.sites), ("Links", result.links)):
        agreed = [name for name, count in counts.items() if count == result.designs]
        disputed = [f"{name} ({count} of {result.designs})" for name, count in counts.items() if count < result.designs]
        for where, names in (("every plan", agreed), ("some plans", disputed)):
            agreement += [f"{kind} in {where}: {some(names, _MOST_NAMED)}"] * bool(names)
    saved = f"Saved {result.folder / TABLE}, {result.folder / CHART} and the plans in {result.folder / 'runs'}."
    for lines in filter(None, (notes, agreement, [saved])):
        say()
        for line in lines:
            say(line)


def register(app: typer.Typer) -> None:
    app.command()(sweep)
