"""A sweep from start to end. A run is finished exactly if its plan file is there."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.exporting.text import letters_only
from netdesign.files import StrPath, check_writable, write_atomically
from netdesign.formats import load
from netdesign.plan import load_plan
from netdesign.scenario import Scenario
from netdesign.solving.settings import available_cores
from netdesign.sweep.chart import as_svg
from netdesign.sweep.cluster import run_on_cluster
from netdesign.sweep.grid import Variant, label, variants
from netdesign.sweep.local import run_locally
from netdesign.sweep.results import Run, Sweep, as_csv, run_of

TABLE, CHART = "sweep.csv", "sweep.svg"
_ENDING = ".plan.json"
_LONGEST_STEM = 80  # bytes


def run_sweep(
    scenario: Scenario | StrPath,
    grid: Mapping[str, Iterable[Any]],
    folder: StrPath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    on_run: Callable[[Run, int, int], None] | None = None,
    on_notice: Callable[[str], None] | None = None,
    **settings: Any,
) -> Sweep:
    """Plan every combination of the grid's values, and write each plan, a table and a chart into `folder`.

    The grid's keys are `growth`, `budget`, keywords of `solve` such as `seed`, or paths into the scenario such as
    `hardware.components.100G.cost`. Further keywords of `solve` hold for all runs; `threads` is 1 by default.

    The runs take place in `workers` local processes, or on the Dask cluster whose `scheduler` has this address. Those
    that `folder` holds already are not repeated. `on_run` gets each run, how many are finished, and of how many.
    """
    notify, folder = on_notice or (lambda _: None), Path(folder)
    if workers is not None and (scheduler or workers < 1):
        raise InputError("a cluster has its own workers" if scheduler else f"it takes at least 1 worker, not {workers}")
    if not isinstance(scenario, Scenario):
        scenario = load(scenario, on_notice=notify)
    every = variants(scenario, grid, settings)
    _prepare(folder)
    runs: dict[str, Run] = {}

    def record(variant: Variant, run: Run) -> None:
        runs[label(variant.values)] = run
        if on_run:
            on_run(run, len(runs), len(every))

    stored = {path.name.removesuffix(_ENDING).rpartition("-")[2]: path for path in folder.glob(f"runs/*{_ENDING}")}
    for variant in every:
        if variant.error:
            record(variant, _failed(variant, variant.error))
        elif path := stored.get(variant.digest):
            try:
                record(variant, _stored(variant, path, resumed=True))
            except InputError as error:
                notify(f"{error.problems[0]}; planning it again")
    refusals = []
    if waiting := [variant for variant in every if label(variant.values) not in runs]:
        workers = workers or max(1, available_cores() // max(v.order["settings"]["threads"] for v in waiting))
        answers = run_on_cluster(waiting, scheduler, notify) if scheduler else run_locally(waiting, workers, notify)
        with closing(answers):
            for variant, answer in answers:
                record(variant, _saved(variant, answer.plan, folder) if answer.plan else _failed(variant, answer.error))
                refusals += [str(answer.error)] * answer.bad_input
    if len(refusals) == len(every):
        raise InputError(map(Problem, dict.fromkeys(refusals)))
    sweep = Sweep(scenario, folder, tuple(runs[label(variant.values)] for variant in every))
    write_atomically(folder / TABLE, as_csv(sweep))
    write_atomically(folder / CHART, as_svg(sweep))
    return sweep


def _prepare(folder: Path) -> None:
    try:
        (folder / "runs").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Problem(f"cannot be used as a folder: {error.strerror}", str(folder))) from None
    for name in (TABLE, CHART, "runs/plan"):
        check_writable(folder / name)


def _path(folder: Path, variant: Variant) -> Path:
    words = letters_only(label(variant.values), also=".", gap=" ").split()
    stem = "-".join(words).strip("-.").encode()[:_LONGEST_STEM].decode(errors="ignore") or "run"
    return folder / "runs" / f"{stem}-{variant.digest}{_ENDING}"


def _failed(variant: Variant, cause: str | None) -> Run:
    return Run(variant.values, "failed", note=cause)


def _saved(variant: Variant, text: str, folder: Path) -> Run:
    write_atomically(path := _path(folder, variant), text)
    try:
        return _stored(variant, path, resumed=False)
    except InputError as error:  # such as from a worker with another version
        return _failed(variant, str(error.problems[0]))


def _stored(variant: Variant, path: Path, resumed: bool) -> Run:
    plan = load_plan(path)
    if plan.access is None and plan.backbone is None:
        raise InputError(Problem("the plan has neither an access nor a backbone part", str(path)))
    return run_of(variant.values, plan, path, resumed)
