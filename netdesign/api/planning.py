"""Planning one phase or both, and checking the result."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from netdesign.activity import busy_with
from netdesign.api.certificates import checked
from netdesign.api.checkpoints import Checkpoints
from netdesign.api.phases import Request, run_phases, with_losses
from netdesign.api.starts import load_start
from netdesign.backbone.tree.branch_and_cut import BranchAndCut
from netdesign.errors import InputError, VerificationError
from netdesign.features import ObjectiveName
from netdesign.files import StrPath
from netdesign.formats import load
from netdesign.interrupts import counting_signals
from netdesign.plan import Plan, load_plan
from netdesign.plan.file import check_replaceable
from netdesign.plan.phase import Progress
from netdesign.registry import Plugin, Registry
from netdesign.scenario import Scenario
from netdesign.scenario.growth import grown, growth_factor
from netdesign.scenario.overrides import with_overrides
from netdesign.scenario.size import check_backbone_size
from netdesign.solving.settings import Settings, available_cores
from netdesign.verify import plan_faults

_MOST_DEFAULT_THREADS = 4
_LEAST_SECONDS = 1.0
_ROLLOUT_EFFORT = 0.2  # a long roll-out is replayed in part; `verify` replays every step


def new_registry(plugins: Iterable[type[Plugin]] = ()) -> Registry:
    return Registry([BranchAndCut, *plugins])


def solve(
    scenario: Scenario | StrPath,
    phase: Literal["access", "backbone", "all"] = "all",
    *,
    access: Plan | StrPath | None = None,
    start: Plan | StrPath | None = None,
    joint: bool = False,
    objective: ObjectiveName | None = None,
    routing: Literal["single-path", "ecmp"] | None = None,
    symmetric: bool | None = None,
    failures: Literal["none", "links", "nodes", "all"] | None = None,
    capacity: float | None = None,
    growth: float | str | None = None,
    max_changes: int | None = None,
    max_stretch: float | None = None,
    safe_rollout: bool | None = None,
    prefer: str | Iterable[str] | None = None,
    slack: float | str | None = None,
    target_utilization: float | None = None,
    time_limit: float = 60,
    work_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    method: str = "auto",
    enable: Iterable[str] = (),
    disable: Iterable[str] = (),
    no_plugins: bool = False,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    plugins: Iterable[type[Plugin]] = (),
    on_progress: Callable[[str, Progress], None] | None = None,
    on_notice: Callable[[str], None] | None = None,
    cancel: threading.Event | None = None,
    checkpoint: StrPath | None = None,
) -> Plan:
    """Plan a network. The arguments match the flags of `netdesign plan`, and win over the scenario.

    A plan that holds a design has passed `verify`. If there is none, the phase's `status` is `infeasible` or
    `unknown`. Ctrl-C returns the best plan so far, with `interrupted` set.

    Args:
        scenario: A scenario, or the path of any file that `load` reads.
        phase: What to plan. `all` runs the phases that the scenario has.
        access: For the backbone phase: a plan, or its file, whose access part gives the hubs.
        start: An earlier plan, or its file. The result is never worse than a start that is valid. One that does not
            fit the scenario is repaired or dropped, with a note.
        joint: For `all`: also tries other sets of hubs, for a lower cost of both phases together.
        objective: What the backbone phase minimises.
        routing: One path for each demand, or equal-cost multipath.
        symmetric: Whether both directions of a link have the same weight.
        failures: What may fail, one at a time.
        capacity: Gives every link exactly this capacity, and installs nothing.
        growth: A factor on all traffic, such as 1.3, or a percentage to add, such as "30%".
        max_changes: At most this many links get a weight other than today's.
        max_stretch: Limits the delay of each demand that sets none to this multiple of its least delay.
        prefer: What decides between plans with much the same objective, the most important first: any of `overload`,
            `intact`, `changes` and `delay`, as a list or with commas between them; or `none`.
        slack: The share of the objective that may be given up for the preferences, such as 0.01 or "1%".
        safe_rollout: Admits only plans whose steps can be ordered so that none is worse than both today and the plan.
        target_utilization: Asks for the fewest new weights that keep every link at or under this fraction.
        time_limit: Seconds on the wall clock, for both phases together. Compiling kernels does not count.
        work_limit: Counted work, roughly in seconds, in place of the time limit. With one thread, runs repeat exactly.
        gap: Stops once the plan is proved to be within this fraction of the optimum.
        seed: For the random choices.
        threads: By default the number of cores, up to 4.
        method: `auto`, or the name of a method.
        enable: Names of plugins to turn on.
        disable: Names of plugins to turn off.
        no_plugins: Turns off all plugins that only speed up a solve.
        options: Plugin options, by plugin name and then by option.
        plugins: Plugin classes that no package registers.
        on_progress: Called often, with the phase's name and its state.
        on_notice: Called with each note for the user. The solvers' notes are kept in the plan too.
        cancel: Set it, from any thread, to end the solve as Ctrl-C does.
        checkpoint: A file that gets the best plan so far, at least every 30 s. Remove it once the result is saved.
    """
    began = time.monotonic()
    if phase not in ("access", "backbone", "all"):
        raise InputError(f"the phase must be access, backbone or all, not {phase!r}")
    plugins, notify = tuple(plugins), _forgiving(on_notice)
    if not isinstance(scenario, Scenario):
        scenario = load(scenario, plugins=plugins, on_notice=notify)
    if not scenario.access:
        check_backbone_size(len(scenario.nodes), len(scenario.links), len(scenario.traffic))
    if growth is not None:
        scenario = grown(scenario, growth_factor(growth, notify))
    chosen = {name: scenario.plugins.get(name, {}) | dict(values) for name, values in (options or {}).items()}
    scenario = with_overrides(
        scenario.model_copy(update={"plugins": scenario.plugins | chosen}),
        objective=objective,
        routing=routing,
        symmetric=symmetric,
        failures=failures,
        capacity=capacity,
        max_changes=max_changes,
        max_stretch=max_stretch,
        safe_rollout=safe_rollout,
        prefer=prefer,
        slack=slack,
    )
    registry = new_registry(plugins)
    registry.configure(scenario.plugins, enable=enable, disable=disable, no_plugins=no_plugins)
    for failure in registry.failures:
        notify(failure)
    threads = min(available_cores(), _MOST_DEFAULT_THREADS) if threads is None else threads
    settings = Settings(time_limit, work_limit, gap, seed, threads, method, on_notice=notify).checked()
    earlier = None if start is None else load_start(start)
    settings = replace(settings, start=earlier, time_limit=time_left(time_limit, began))
    request = Request(phase, settings, registry, access, target_utilization, _forgiving(on_progress), joint=joint)
    return _guarded_run(scenario, request, cancel or threading.Event(), checkpoint)


def _guarded_run(scenario: Scenario, request: Request, cancel: threading.Event, checkpoint: StrPath | None) -> Plan:
    """The phases and the check, during which neither Ctrl-C nor a kill loses a plan."""
    with ExitStack() as stack:
        interrupts = stack.enter_context(counting_signals())
        settings = replace(request.settings, cancelled=lambda: interrupts.count > 0 or cancel.is_set())
        request = replace(request, settings=settings, interrupts=interrupts)
        if checkpoint is not None:
            check_replaceable(checkpoint)
            checkpoints = stack.enter_context(Checkpoints(checkpoint, scenario, request.registry, settings.on_notice))
            request = replace(request, on_plan=checkpoints.update)
        plan = run_phases(scenario, request)
        busy_with("checking the plan")
        plan = with_losses(plan)
        plan, faults = checked(plan, partial(_design_faults, registry=request.registry), settings.on_notice)
        if faults:
            raise VerificationError("\n".join(["the solver's plan failed the independent check:", *faults[:20]]))
        phases = {name: part for name, part in plan if name in ("access", "backbone") and part}
        if settings.cancelled():
            name, last = phases.popitem()
            plan = plan.model_copy(update={name: last.model_copy(update={"interrupted": True})})
        return plan


def _forgiving(callback: Callable[..., None] | None) -> Callable[..., None]:
    """A closed pipe or a full disk under the user's log must not cost the plan."""

    def call(*arguments: object) -> None:
        if callback:
            with suppress(OSError):
                callback(*arguments)

    return call


def time_left(limit: float, began: float) -> float:
    """What loading has left of a time limit; even a short limit keeps a moment in which to find a plan."""
    return max(limit - (time.monotonic() - began), min(limit / 2, _LEAST_SECONDS)) if limit > 0 else limit


def _design_faults(plan: Plan, registry: Registry) -> list[str]:
    """The faults of those phases that hold a design."""
    empty = {name: None for name, part in plan if name in ("access", "backbone") and part and not part.found}
    designed = plan.model_copy(update=empty)
    return _uninterrupted(designed, registry) if designed.access or designed.backbone else []


def _uninterrupted(plan: Plan, registry: Registry) -> list[str]:
    """Where the program has a handler of its own, Ctrl-C still comes as an exception."""
    try:
        return plan_faults(plan, registry, _ROLLOUT_EFFORT)
    except KeyboardInterrupt:
        return plan_faults(plan, registry, _ROLLOUT_EFFORT)


def verify_plan(plan: Plan | StrPath, *, plugins: Iterable[type[Plugin]] = ()) -> list[str]:
    """Check a plan with code that the solvers do not use. Returns what is wrong with it: nothing, if it passes."""
    return plan_faults(plan if isinstance(plan, Plan) else load_plan(plan), new_registry(plugins))
