"""The fewest new weights that bring utilization to a target: a search over `max_changes`."""

import math
import time
from contextlib import suppress
from dataclasses import replace

from netdesign.backbone import solve_backbone
from netdesign.backbone.kinds import Method
from netdesign.errors import InputError
from netdesign.network import compile_network, objective_of
from netdesign.plan.backbone import BackbonePlan, FewestChanges
from netdesign.registry import Registry, unknown_features
from netdesign.scenario import Scenario
from netdesign.scenario.rules import LoadGroup
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings

_FIRST_SHARE, _LAST_SHARE = 0.05, 0.15


def check_target(scenario: Scenario, phase: str, target: float) -> None:
    if phase == "access":
        raise InputError("a target utilization is for the backbone phase")
    if not 0 < target <= 10:
        raise InputError(f"the target utilization is a fraction such as 0.8, above 0 and at most 10, not {target:g}")
    if not any(link.weight for link in scenario.links):
        raise InputError("a target utilization needs today's weights, and no link has a `weight`")


def restricted(scenario: Scenario, target: float, changes: int | None) -> Scenario:
    """The scenario with every load limited to the target, and with the same objective."""
    default = min(target, objective_of(scenario).default_limit)
    groups = [
        group.model_copy(update={"max": default if group.max is None else min(group.max, target)})
        for group in scenario.load_groups
    ]
    name = "target"
    while name in (group.name for group in groups):
        name += "'"
    groups.append(LoadGroup(name=name, weight=0 if groups else 1, max=default))
    routing = scenario.routing.model_copy(update={"max_changes": changes})
    return scenario.model_copy(update={"load_groups": tuple(groups), "routing": routing})


def fewest_changes(scenario: Scenario, target: float, settings: Settings, registry: Registry) -> BackbonePlan:
    """A plan for `restricted(scenario, target, its number of changes)`, or why there is none."""
    search = _Search(scenario, target, settings, registry)
    try:
        search.run()
    except KeyboardInterrupt:
        search.interrupted = True
    return search.result()


def _search_for_few_changes(scenario: Scenario, registry: Registry) -> str:
    """The first search that can keep to a limit on changes, or else `auto`."""
    limited = scenario.model_copy(update={"routing": scenario.routing.model_copy(update={"max_changes": 1})})
    network = compile_network(limited)
    for method in registry.active(Method):
        if method.role == "search" and not unknown_features(method, limited):
            with suppress(Exception):  # the solve itself reports a plugin that fails
                if not registry.make(method).declines(network):
                    return method.name
    return "auto"


class _Search:
    def __init__(self, scenario: Scenario, target: float, settings: Settings, registry: Registry) -> None:
        self.scenario, self.target, self.settings, self.registry = scenario, target, settings, registry
        self.limit = settings.work_limit or settings.time_limit
        self.best: BackbonePlan | None = None
        self.failure = BackbonePlan(status="unknown", method=settings.method, seed=settings.seed)
        self.at_least = 0
        self.search_method = (
            _search_for_few_changes(scenario, registry) if settings.method == "auto" else settings.method
        )
        self.interrupted = False
        start = settings.start and settings.start.backbone
        self._changes_of_start = self.changes(start) if start else 0
        self._told: set[str] = set()
        self._began, self._used = time.monotonic(), 0.0

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else self.limit - self._used

    def run(self) -> None:
        allowance, most = self.limit * _FIRST_SHARE, self.scenario.routing.max_changes
        for few in range(2 if most is None else min(most, 2)):  # these two can mostly be settled at once
            if self.best is None and not self.interrupted:
                self.attempt(few, max(allowance, min(2.0, self.left / 5)))
        if self.best is None and not self.interrupted:
            self.failure = self.attempt(most, 2 * allowance, searching=True)
        if self.best is None and self.failure.status == "unknown" and self.left > 0:
            self.failure = self.attempt(most, self.left)
        # A count that can be reached shows quickly, while one that cannot takes its whole allowance.
        missed = max(1, self.at_least - 1)
        while self.best and self.at_least < (count := self.changes(self.best)):
            if (spare := self.left - self.limit * _LAST_SHARE) < self.limit * _FIRST_SHARE / 2:
                break
            stuck = missed == count - 1  # the search found none with one change fewer: try harder, and for a proof
            if stuck:
                missed, allowance = count - 2, 3 * allowance
            elif missed >= count:  # that miss was bad luck
                missed = max(count // 2, self.at_least) - 1
            trial = max(missed + 1, math.isqrt((missed + 1) * count))
            if not self.attempt(trial, min(allowance, spare), searching=not stuck).found:
                missed = trial
        if self.best and self.left > 0 and (self.best.gap or 0) > max(self.settings.gap, 1e-6):
            self.attempt(self.changes(self.best), self.left, self.settings.gap)

    def changes(self, plan: BackbonePlan) -> int:
        built = (link for link in self.scenario.links if link.weight and link.name in plan.links)
        return sum(plan.links[link.name].weight != link.weight for link in built)

    def attempt(self, changes: int | None, allowance: float, gap: float = 1, searching: bool = False) -> BackbonePlan:
        """A gap of 1 stops at the first plan that meets the target. `searching` spends no time on exact methods."""
        outer, offset = self.settings, time.monotonic() - self._began
        settings = replace(
            outer,
            time_limit=allowance,
            work_limit=outer.work_limit and allowance,
            gap=gap,
            seeks_preferences=gap < 1,
            method=self.search_method if searching else outer.method,
            on_progress=lambda now: outer.on_progress(now.model_copy(update={"seconds": now.seconds + offset})),
            on_notice=self._tell,
            on_plan=lambda _: None,
            start=outer.start if changes is None or changes >= self._changes_of_start else None,
        )
        with announcing_compilation(self._tell) as compilation:
            plan = solve_backbone(restricted(self.scenario, self.target, changes), settings, self.registry, False)
        if outer.work_limit:  # a plan does not say how much work it took
            self._used += allowance if plan.status == "unknown" else min(allowance, self.limit * _FIRST_SHARE / 2)
        else:
            self._used += time.monotonic() - self._began - offset - compilation.seconds
        self.interrupted |= plan.interrupted
        asked = "any number of changes" if changes is None else f"at most {changes} change{'s' * (changes != 1)}"
        if plan.found:
            self.best = min(plan, self.best or plan, key=lambda p: (self.changes(p), p.objective, -(p.bound or 0)))
            outer.on_plan(self.result)
            self._tell(f"{asked}: the target is reached with {self.changes(plan)}")
        elif plan.status == "infeasible":
            self.at_least = max(self.at_least, (changes or 0) + 1)
            self._tell(f"{asked}: the target cannot be reached")
        elif gap == 1:
            self._tell(f"{asked}: no plan found in {plan.seconds:.1f} s")
        return plan

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self.settings.on_notice(text)

    def result(self) -> BackbonePlan:
        whole: dict[str, object] = {
            "seconds": round(time.monotonic() - self._began, 3),
            "interrupted": self.interrupted,
        }
        whole["method"] = self.settings.method
        if self.best:
            count = FewestChanges(target=self.target, changes=self.changes(self.best), at_least=self.at_least)
            return self.best.model_copy(update=whole | {"fewest_changes": count})
        if self.failure.status == "infeasible":
            most, cause = self.scenario.routing.max_changes, self.failure.reason
            weights = "no weights" if most is None else f"no weights with at most {most} change{'s' * (most != 1)}"
            reason = f"{weights} meet the rules at a utilization of {self.target:g} or less"
            return self.failure.model_copy(update=whole | {"reason": f"{reason}: {cause}" if cause else reason})
        return self.failure.model_copy(update=whole)
