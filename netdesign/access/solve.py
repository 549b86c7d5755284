"""The access phase from scenario to plan."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from netdesign.access.causes import binding_rule, evident_cause
from netdesign.access.certificate import named
from netdesign.access.instance import Instance, access_of
from netdesign.access.plugins import AccessBound, AccessHeuristic, AccessMethod, AccessTask
from netdesign.access.problem import AccessProblem, Choices, Design
from netdesign.access.schedule import AnyPlugin, Schedule, Worker
from netdesign.access.shared import AccessState
from netdesign.access.start import START, offer_start, read_design
from netdesign.access.totals import simple_bound
from netdesign.errors import InputError, PluginError
from netdesign.plan.access import AccessPlan
from netdesign.registry import Registry, last_error, unknown_features
from netdesign.scenario import Scenario, build_scenario
from netdesign.scenario.names import unknown
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from netdesign.solving.task import Task
from netdesign.solving.workers import run_threads

_BUILT_IN = ("auto", "search", "branch-and-cut")
_COUNTING = "counting"
_DIAGNOSIS = 10.0  # the most seconds spent on the cause of an infeasibility
_PREPARATION = 1e-3  # work for `prepare`: enough to call each kernel once


def solve_access(scenario: Scenario, settings: Settings, registry: Registry) -> AccessPlan:
    """The best access design found within the limits, with a bound, or the reason why there is none."""
    access_of(scenario)
    plugins, left_out = _understanding(_plugins(settings.method, registry), scenario, settings.method)
    with announcing_compilation(settings.on_notice):
        failures = _prepare(plugins, registry)
    shared = AccessState(settings)
    for name, failure in failures.items():
        shared.fail(name, failure)
    for features, names in left_out.items():
        shared.notice(f"left out, for not understanding {features}: {', '.join(names)}")
    instance = Instance(scenario)
    shared.set_problem(instance.problem)
    start = settings.start.access if settings.start and settings.start.access else None
    earlier = read_design(instance, start)[0] if start and instance.problem.most_parents > 1 else None
    shared.describe = describe = partial(_described, instance, earlier)
    if cause := evident_cause(instance):
        shared.prove(math.inf, _COUNTING, cause)
    else:
        shared.prove(simple_bound(shared.problem, shared.possible), _COUNTING)
        routines = _thread_routines(Schedule(shared, registry), plugins)
        if start and start.found:
            offer_start(instance, start, AccessTask(shared, START))
        run_threads(shared, routines)
        if shared.bound == math.inf and shared.reason is None:
            shared.reason = _diagnosis(instance, shared)
    if settings.method in shared.errors and shared.best is None:
        raise PluginError(f"method {settings.method!r} failed: {shared.errors[settings.method]}")
    return describe(shared.best, shared.outcome())


def design_with_hubs(instance: Instance, hubs: np.ndarray, settings: Settings, registry: Registry) -> Design | None:
    """The best design found that opens just these members of the top level."""
    problem = instance.problem
    problem = problem._replace(open_min=np.append(problem.open_min[:-1], len(hubs)))
    problem.open_min.setflags(write=False)  # as the kernels were compiled for
    shared = AccessState(settings)
    shared.set_problem(problem)
    is_hub = np.isin(np.arange(problem.members), hubs)
    may_open = is_hub | (problem.level < problem.levels - 1)
    connections, stages, closed = shared.possible
    shared.possible = Choices(connections, stages & may_open[problem.stage_site], closed & ~is_hub).tidied(problem)
    if shared.possible.leave_a_gap(problem):
        return None
    plugins, _ = _understanding(_plugins(settings.method, registry), instance.scenario, settings.method)
    run_threads(shared, _thread_routines(Schedule(shared, registry), plugins))
    return shared.best


def _described(
    instance: Instance, earlier: Design | None, design: Design | None, outcome: dict[str, Any]
) -> AccessPlan:
    if "certificate" in outcome:
        outcome = outcome | {"certificate": named(instance, outcome["certificate"])}
    return AccessPlan(
        **outcome, levels=() if design is None else instance.level_plans(instance.ranked(design, earlier))
    )


def _diagnosis(instance: Instance, solved: AccessState) -> str:
    """The cause of a proved infeasibility, looked for in the time that is left."""
    limit = min(_DIAGNOSIS, max(1.0, solved.limit - solved.now))
    work_limit = solved.settings.work_limit and limit
    shared: SharedState = SharedState(
        replace(solved.settings, time_limit=limit, work_limit=work_limit, on_progress=lambda _: None)
    )
    rules: list[str | None] = []
    run_threads(shared, [lambda: rules.append(binding_rule(instance, Task(shared)))])
    if rules and rules[0]:
        return f"no design meets all rules; one exists without {rules[0]}"
    return "no design meets the capacities, the connections and the limits on open sites and children together"


def _plugins(method: str, registry: Registry) -> list[type[AnyPlugin]]:
    """The plugins that `method` runs."""
    if method == "branch-and-cut":
        return []
    if method in _BUILT_IN:
        heuristics = registry.active(AccessHeuristic)
        if method == "search" and not heuristics:  # the named method stays on under --no-plugins
            heuristics = registry.of_kind(AccessHeuristic)[:1]
            if not heuristics:
                raise InputError("the method 'search' needs an access heuristic, and none is installed")
        return [*heuristics, *registry.active(AccessBound)]
    methods = {plugin.name: plugin for plugin in registry.of_kind(AccessMethod)}
    if method not in methods:
        known = [*_BUILT_IN, *methods]
        other = registry.classes.get(method)
        cause = unknown("access method", method, known)
        if other:
            cause = f"{method!r} cannot plan the access phase: it is a plugin of the kind {other.kind!r}"
        raise InputError(f"{cause} (the access phase has {', '.join(known)})")
    return [methods[method]]


def _understanding(
    plugins: Sequence[type[AnyPlugin]], scenario: Scenario, method: str
) -> tuple[list[type[AnyPlugin]], dict[str, list[str]]]:
    """The plugins that understand the scenario, and the names of the others by what they do not."""
    kept = []
    left_out: dict[str, list[str]] = {}
    for plugin in plugins:
        if not (features := unknown_features(plugin, scenario)):
            kept.append(plugin)
        elif plugin.name == method:
            raise InputError(f"the method {method!r} does not support this scenario: it does not understand {features}")
        else:
            left_out.setdefault(features, []).append(plugin.name)
    if method == "search" and left_out and not any(issubclass(plugin, AccessHeuristic) for plugin in kept):
        raise InputError(f"the method 'search' has no access heuristic that understands {' or '.join(left_out)}")
    return kept, left_out


def _thread_routines(schedule: Schedule, plugins: Sequence[type[AnyPlugin]]) -> list[Callable[[], None]]:
    method = schedule.shared.settings.method
    if method == "branch-and-cut":
        return [schedule.exact]
    if method in _BUILT_IN:
        heuristics = [plugin for plugin in plugins if issubclass(plugin, AccessHeuristic)]
        bounds = [plugin for plugin in plugins if issubclass(plugin, AccessBound)]
        return schedule.thread_routines(heuristics, bounds, exact=method == "auto")
    plugin, objection = schedule.registry.make(plugins[0]), None
    with schedule.task._calling(method):
        objection = plugin._objection(schedule.shared.problem)
    if objection is not None:
        raise InputError(f"the method {method!r} does not support this scenario: {objection}")
    return [partial(Worker(schedule.shared, schedule.registry, plugin, 0).run, math.inf)]


def _prepare(plugins: Sequence[type[AnyPlugin]], registry: Registry) -> dict[str, str]:
    """Let each plugin compile its kernels. Returns the causes of those that failed."""
    failures = {}
    for plugin in plugins:
        shared = AccessState(Settings(work_limit=_PREPARATION, threads=1))
        shared.set_problem(_example())
        try:
            registry.make(plugin).prepare(shared.problem, AccessTask(shared, plugin.name))
        except (Exception, SystemExit):
            failures[plugin.name] = last_error()
    return failures


@cache
def _example() -> AccessProblem:
    level = {"sites": {"a": ["hub"], "b": ["hub"]}, "connect": {"cost": 1}}
    access = {
        "needs": {"a": {"traffic": 1}, "b": {"traffic": 2}},
        "stages": {"hub": {"cost": 1, "provides": {"traffic": 2}}},
        "levels": [level | {"name": "lower"}, level | {"name": "upper"}],
    }
    return Instance(build_scenario({"nodes": ["a", "b"], "access": access})).problem
