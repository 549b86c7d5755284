"""Trying other access designs against the backbone: for one that has a backbone at all, or for a lower total cost."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from netdesign.access import backbone_scenario
from netdesign.access.alternatives import DesignsByCost, OtherHubs
from netdesign.access.instance import Instance
from netdesign.activity import busy_with
from netdesign.api.fewest_changes import restricted
from netdesign.backbone import solve_backbone
from netdesign.backbone.kinds import Bound, Method
from netdesign.backbone.tree.branch_and_cut import BranchAndCut
from netdesign.errors import InputError
from netdesign.plan import AccessPlan, BackbonePlan, Plan
from netdesign.registry import Registry
from netdesign.scenario import Scenario
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings
from netdesign.text import counted, number, some

# Shares of the time that the search has.
_ACCESS_TURN = 1 / 60
_FIRST_PLAN_TURN = 1 / 8
"""For a backbone that only has to exist. Most trials end far sooner, with a plan or a proof."""
_PRICING_TURN = 1 / 24
"""For a backbone whose cost counts."""
_FOR_A_CHEAPER_ONE = 1 / 8
"""Once a design has a backbone."""

_LISTING_RATIO = 0.2  # in a joint search: time for the list of all designs, beside 1 for other hubs
_LEAST_TURN = 0.2  # seconds
_WORK_PER_DESIGN = 0.02  # for what no solver counts, such as the hand-over
_CHEAPER = 1 - 1e-6
_MOST_NAMED = 8


def access_method(method: str) -> str:
    """For the access phase of a run with both phases. The other methods are for the backbone alone."""
    return method if method in ("search", BranchAndCut.name) else "auto"


def total_cost(plan: Plan) -> float:
    """Of both phases; infinite without a backbone."""
    if not (plan.access and plan.backbone and plan.backbone.found):
        return math.inf
    return (plan.access.objective or 0) + (plan.backbone.objective or 0)


def hubs_of(plan: Plan) -> str:
    assert plan.access is not None
    return some(list(plan.access.levels[-1].stages), _MOST_NAMED)


class Goal(NamedTuple):
    """What the search is for."""

    joint: bool
    """Whether the backbone's cost counts. If not, the cheapest access design that has a backbone wins."""
    target_utilization: float | None


class HubSearch:
    """Two sources of designs take turns, and each design gets a short backbone solve.

    `first` holds the access phase's design and what the backbone phase made of it.
    """

    def __init__(self, first: Plan, goal: Goal, settings: Settings, registry: Registry) -> None:
        assert first.access is not None and first.backbone is not None
        self._first, self._goal, self._registry = first, goal, registry
        self._settings = settings
        self._limit = self._end = settings.work_limit or settings.time_limit
        instance = Instance(first.scenario)
        self._other_hubs = OtherHubs(instance, first.access, registry)
        self._by_cost = DesignsByCost(instance, first.access)
        self._listing_turn = _ACCESS_TURN
        self._spent = {"listing": 0.0, "hubs": 0.0}
        """By source of designs."""
        self._work = 0.0
        """Of the current turn, under a work limit."""
        self._trials = {_key(backbone_scenario(first.scenario, first.access)): first}
        """By the scenario that was handed over."""
        self._misfits = 0
        """Designs that the scenario does not go with, such as those without a link that a constraint names."""
        self._hub_sets = {frozenset(first.access.levels[-1].stages)}
        self._best_value = self._value(first)
        self.found: list[Plan] = []
        """The other designs that have a backbone, the best first."""
        self._other_hubs.look_around(first.access, (first.backbone.objective or 0) * goal.joint)

    @property
    def _used(self) -> float:
        return sum(self._spent.values())

    @property
    def share_used(self) -> float:
        return self._used / self._limit

    @property
    def proved_none(self) -> bool:
        """Whether every access design was handed over, and proved to have no backbone."""
        return (
            self._by_cost.listed_all
            and not self._misfits
            and self._with_status("infeasible") == [*self._trials.values()]
        )

    @property
    def tried(self) -> str:
        designs = counted(len(self._trials) + self._misfits, "access design")
        return f"{designs} with {counted(len(self._hub_sets), 'set')} of hubs"

    @property
    def undecided(self) -> list[Plan]:
        """The designs that got neither a backbone nor a proof that there is none, in the order tried."""
        return self._with_status("unknown")

    def _with_status(self, status: str) -> list[Plan]:
        return [plan for plan in self._trials.values() if plan.backbone and plan.backbone.status == status]

    def run(self, on_better: Callable[[Plan], None]) -> None:
        while self._used < self._end and not self._settings.cancelled():
            if not (source := self._next_source()):
                return
            best = f"; the best costs {number(self._best_value)}" if self._best_value < math.inf else ""
            busy_with(f"trying other hubs: {self.tried} so far{best}")
            began = time.monotonic()
            self._work = _WORK_PER_DESIGN
            with announcing_compilation(self._settings.on_notice) as compilation:
                plan = self._try_listed() if source == "listing" else self._try_other_hubs()
            seconds = time.monotonic() - began - compilation.seconds
            self._spent[source] += self._work if self._settings.work_limit else seconds
            if plan and plan.backbone and plan.backbone.found:
                self._keep(plan, on_better)

    def _next_source(self) -> str | None:
        if self._by_cost.listed_all:
            return None
        ratio = _LISTING_RATIO if self._goal.joint else 1
        is_due = self._spent["listing"] < ratio * self._spent["hubs"]
        if self._by_cost.has_more and (is_due or not self._other_hubs.has_more):
            return "listing"
        return "hubs" if self._other_hubs.has_more else None

    def _try_listed(self) -> Plan | None:
        turn = self._turn(self._listing_turn)
        access = self._by_cost.next(self._best_value * _CHEAPER, turn)
        if access is None and self._by_cost.has_more:
            self._listing_turn *= 2
        return self._with_backbone(access) if access else None

    def _try_other_hubs(self) -> Plan | None:
        turn = replace(self._turn(_ACCESS_TURN), method=access_method(self._settings.method))
        access = self._other_hubs.next(turn)
        if access is None or (access.objective or 0) >= self._best_value * _CHEAPER:
            return None
        if not self._goal.joint or self._best_value == math.inf:  # else only once its backbone has a price
            self._other_hubs.look_around(access, 0)
        return self._with_backbone(access)

    def _with_backbone(self, access: AccessPlan) -> Plan | None:
        """None if the design has nothing new to offer."""
        self._hub_sets.add(frozenset(access.levels[-1].stages))
        try:
            scenario = backbone_scenario(self._first.scenario, access)
            if known := self._trials.get(key := _key(scenario)):
                plan = known.model_copy(update={"access": access})
                return plan if self._value(plan) < self._value(known) * _CHEAPER else None
            self._trials[key] = self._first.model_copy(update={"access": access, "backbone": self._solve(scenario)})
        except InputError:
            self._misfits += 1
            return None
        return self._trials[key]

    def _solve(self, scenario: Scenario) -> BackbonePlan:
        if (target := self._goal.target_utilization) is not None:
            scenario = restricted(scenario, target, scenario.routing.max_changes)
        turn, registry = self._pricing() if self._goal.joint else (self._turn(_FIRST_PLAN_TURN), self._registry)
        return solve_backbone(scenario, replace(turn, gap=0 if self._goal.joint else 1), registry, explain=False)

    def _pricing(self) -> tuple[Settings, Registry]:
        """From the best backbone so far. Where the first solve ended without a proof, a trial does not try for one."""
        turn, registry = self._turn(_PRICING_TURN), self._registry
        best = min([self._first, *self.found[:1]], key=total_cost)
        if total_cost(best) < math.inf:
            turn = replace(turn, start=best)
        can_search = turn.method == "auto" and any(method.name == "search" for method in registry.active(Method))
        if can_search and self._first.backbone and self._first.backbone.status == "feasible":
            return replace(turn, method="search"), registry.without(Bound)
        return turn, registry

    def _keep(self, plan: Plan, on_better: Callable[[Plan], None]) -> None:
        assert plan.access is not None and plan.backbone is not None
        self.found = sorted([*self.found, plan], key=self._value)
        if self._goal.joint:
            self._other_hubs.look_around(plan.access, plan.backbone.objective or 0)
        else:
            self._end = min(self._end, self._used + _FOR_A_CHEAPER_ONE * self._limit)
        if self._value(plan) < self._best_value * _CHEAPER:
            self._best_value = self._value(plan)
            on_better(plan)

    def _value(self, plan: Plan) -> float:
        total = total_cost(plan)
        return total if self._goal.joint or total == math.inf else (plan.access and plan.access.objective) or 0

    def _turn(self, share: float) -> Settings:
        """Quiet settings for one solve."""
        allowance = max(_LEAST_TURN, min(share * self._limit, self._end - self._used))
        own = self._settings
        quiet = Settings(seed=own.seed, threads=own.threads, method=own.method, cancelled=own.cancelled)
        quiet = replace(quiet, seeks_preferences=False, on_work=self._count)
        return replace(quiet, time_limit=allowance, work_limit=own.work_limit and allowance)

    def _count(self, work: float) -> None:
        self._work += work


def _key(scenario: Scenario) -> str:
    return scenario.model_dump_json(include={"nodes", "demands", "matrices"})
