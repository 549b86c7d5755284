"""The years of a roadmap as backbone problems, and the gate through which every roadmap passes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from netdesign.analysis.design import as_planned
from netdesign.backbone.result.describe import bare_plan
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask, Job
from netdesign.conditions import Conditions
from netdesign.network import Network, compile_network
from netdesign.plan import BackbonePlan
from netdesign.registry import Registry
from netdesign.roadmap.carrying import (
    with_budget,
    with_prices,
    with_routing,
    with_units,
    with_weights,
    without_stretch,
)
from netdesign.roadmap.terms import Terms
from netdesign.routing.loads import route
from netdesign.scenario import Scenario
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState

_ORDERING_WORK = 2.0  # to find a safe order of a year's steps; that of the solve which found the design is tried first
_CHECKS_KEPT_PER_YEAR = 3


@dataclass(frozen=True)
class Design:
    """The network as it stands in one year. All years number their arcs and items alike."""

    key: bytes = field(repr=False)
    weights: np.ndarray = field(compare=False)
    """[arc]: 0 where the link is not built."""
    counts: np.ndarray = field(compare=False)
    """[item]: all units, whenever they were bought."""
    plan: BackbonePlan = field(compare=False, repr=False)
    """The same by name."""

    def with_counts(self, counts: np.ndarray) -> "Design":
        """For the gate, which brings `plan` up to date."""
        return Design(self.weights.tobytes() + counts.tobytes(), self.weights, counts, self.plan)

    def with_weights(self, weights: np.ndarray) -> "Design":
        """Likewise."""
        return Design(weights.tobytes() + self.counts.tobytes(), weights, self.counts, self.plan)


@dataclass(frozen=True)
class Course:
    """Designs from year 1 on, each of which is a valid plan on top of the one before."""

    designs: tuple[Design, ...] = ()
    solutions: tuple[Solution, ...] = ()
    """Each in its year's own scenario, so that its objective is that year's spending."""
    total: float = 0.0
    """Discounted."""

    def __len__(self) -> int:
        return len(self.designs)

    def at(self, year: int) -> Design | None:
        """None for year 0, which is today, and for years past the end."""
        return self.designs[year - 1] if 1 <= year <= len(self) else None


class Horizon:
    def __init__(self, scenarios: Sequence[Scenario], terms: Terms, registry: Registry, threads: int) -> None:
        """`scenarios` are today's backbone under each year's traffic."""
        self.terms, self.registry, self.threads = terms, registry, threads
        self.years = len(scenarios)
        self.networks = [compile_network(with_budget(scenario, None)) for scenario in scenarios]
        """[year - 1]: from today, at list prices."""
        self.today = self.networks[0]
        self._checked = lru_cache(_CHECKS_KEPT_PER_YEAR * self.years)(self._check)

    def design(self, plan: BackbonePlan) -> Design:
        weights, counts = as_planned(self.today, plan)
        return Design(weights.tobytes() + counts.tobytes(), weights, counts, plan)

    def list_price(self, design: Design | None) -> float:
        """Of all that the design has beyond today's hardware."""
        return self.today.catalogue.cost(design.counts) if design else 0.0

    def on_top_of(self, before: Design | None, scenario: Scenario) -> Scenario:
        if before is None:
            return scenario
        return with_weights(with_units(scenario, self.today, installed=before.counts), before.plan)

    def scenario(self, year: int, before: Design | None, whole: Scenario | None = None) -> Scenario:
        """What the year's plan answers. `whole` is the year's scenario before any hand-over from the access phase."""
        carried = self.on_top_of(before, whole or self.networks[year - 1].scenario)
        return with_budget(with_prices(carried, self.terms.price(year)), self.terms.budgets[year - 1])

    def limited(self, scenario: Scenario, **limits: np.ndarray) -> Scenario:
        """With `min` or `max` on each item."""
        return with_units(scenario, self.today, **limits)

    def leap(self, year: int, before: Design | None, since: int, *, all_changes: bool = False) -> Scenario:
        """A year planned directly on the design of the year `since`, with the budgets of all years after that.

        With `all_changes`, it has their `max_changes` as well.
        """
        carried = self.on_top_of(before, self.networks[year - 1].scenario)
        if all_changes and carried.routing.max_changes:
            carried = with_routing(carried, max_changes=carried.routing.max_changes * (year - since))
        return with_budget(carried, self.terms.joint_budget(since + 1, year))

    def relaxation(self, year: int) -> Scenario:
        """A problem from today, for which this year's design of every valid roadmap is a valid plan."""
        scenario = self.leap(year, None, 0, all_changes=True)
        if year == 1:
            return scenario
        scenario = with_routing(scenario, safe_rollout=False)
        if self._stretch_shifts:
            scenario = without_stretch(scenario)
        return scenario._derive(constraints=())  # a plugin's rule may speak of what is installed

    @property
    def relaxation_drops_rules(self) -> bool:
        """Whether a plan of the relaxation may be one that no year could have."""
        return self._stretch_shifts or bool(self.today.scenario.constraints)

    @property
    def _stretch_shifts(self) -> bool:
        """`max_stretch` is measured on the links in service, so it changes when one is built."""
        in_service = self.today.built(self.today.catalogue.installed)
        has_stretch = any(network._max_stretch is not None for network in self.networks)
        return has_stretch and bool((self.today.candidate & ~in_service).any())

    def course(self, designs: Sequence[Design]) -> Course:
        """The designs up to the first that is no valid plan for its year."""
        valid: list[Design] = []
        solutions: list[Solution] = []
        for year, design in enumerate(designs, start=1):
            if not (checked := self._checked(year, valid[-1] if valid else None, design)):
                break
            valid.append(checked[0])
            solutions.append(checked[1])
        return Course(tuple(valid), tuple(solutions), self.terms.total(solution.objective for solution in solutions))

    def gate(self, network: Network) -> BackboneTask:
        job = Job(network, Conditions(network.scenario, self.registry))
        return BackboneTask(SharedState(Settings(work_limit=_ORDERING_WORK, threads=self.threads)), job)

    def _check(self, year: int, before: Design | None, design: Design) -> tuple[Design, Solution] | None:
        task = self.gate(compile_network(self.scenario(year, before)))
        if guard := task._job.guard:
            guard.suggest_steps(design.plan.rollout)
        solution = task._checked(route(task.network, design.weights, self.threads), design.counts)
        if solution is None:
            return None
        # The gate gives a weight to each link that has capacity, and to no other.
        return self.design(bare_plan(solution).model_copy(update={"rollout": solution.steps})), solution
