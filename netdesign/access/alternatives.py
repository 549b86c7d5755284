"""Access designs other than the cheapest, for when the backbone has a say."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from netdesign.access.exact import branch_and_cut
from netdesign.access.hub_sets import HubSets
from netdesign.access.instance import Instance, needs_of
from netdesign.access.model import Pattern
from netdesign.access.problem import Choices, Design, cost_of
from netdesign.access.solve import design_with_hubs
from netdesign.access.start import read_design
from netdesign.plan.access import AccessPlan, with_design
from netdesign.registry import Registry
from netdesign.scenario import Scenario
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from netdesign.solving.task import Task
from netdesign.solving.workers import run_threads

_MOST_CONNECTIONS = 8_000  # with more, the MIP could never list all designs
_MOST_SWAPS = 6  # members with a backup; each doubles the ways to tell parents from backups


class OtherHubs:
    """A good design for one set of hubs after another. It is quick, and proves nothing."""

    def __init__(self, instance: Instance, solved: AccessPlan, registry: Registry) -> None:
        self._instance, self._solved, self._registry = instance, solved, registry
        self._sets = HubSets(instance, read_design(instance, solved)[0])

    @property
    def has_more(self) -> bool:
        return bool(self._sets)

    def next(self, settings: Settings) -> AccessPlan | None:
        """The best design that is found for the most promising set, if any."""
        instance, hubs = self._instance, self._sets.pop()
        design = design_with_hubs(instance, hubs, settings, self._registry)
        if design is None:
            return None
        levels = instance.level_plans(instance.ranked(design))
        return with_design(self._solved, levels, cost_of(instance.problem, design))

    def look_around(self, access: AccessPlan, backbone_cost: float) -> None:
        """Line up the sets that differ from this design's in one hub. The cost is 0 where it does not count."""
        self._sets.add_neighbours(read_design(self._instance, access)[0], backbone_cost)


class DesignsByCost:
    """Every design that hands another scenario to the backbone, the cheapest first: the MIP excludes each in turn."""

    def __init__(self, instance: Instance, solved: AccessPlan) -> None:
        self._instance, self._solved = instance, solved
        self._excluded: list[Pattern] = []
        self._waiting: list[Design] = []
        self._skipped = False
        self.has_more = len(instance.problem.child) <= _MOST_CONNECTIONS
        self.listed_all = False
        """Whether it is proved that no design below the last cutoff is left."""

    def next(self, cutoff: float, settings: Settings) -> AccessPlan | None:
        """A new design below `cutoff`, which must never rise; None if there is none, or the time was too short."""
        instance = self._instance
        if not self._waiting and (found := self._cheapest(cutoff, settings)):
            self._excluded.append(self._pattern(found))
            self._waiting = list(self._with_swaps(instance.ranked(found)))
        if not self._waiting:
            return None
        design = self._waiting.pop(0)
        return with_design(self._solved, instance.level_plans(design), cost_of(instance.problem, design))

    def _cheapest(self, cutoff: float, settings: Settings) -> Design | None:
        problem = self._instance.problem
        shared: SharedState[Design] = SharedState(settings)

        def keep(design: Design) -> None:
            if (cost := cost_of(problem, design)) < cutoff:
                shared.improve(design, cost, "core")

        def solve() -> None:
            task, choices = Task(shared), Choices.every(problem)
            if branch_and_cut(problem, choices, task, cutoff, keep, excluded=self._excluded):
                shared.prove(shared.objective, "core")

        run_threads(shared, [solve])
        if shared.bound == math.inf:
            self.has_more, self.listed_all = False, not self._skipped
        return shared.best

    def _pattern(self, design: Design) -> Pattern:
        """What decides the hand-over: the homings, the hubs, and the stages that leave resources to the hardware."""
        instance, problem = self._instance, self._instance.problem
        scenario, is_open = instance.scenario, design.stage >= 0
        counted = problem.level == problem.levels - 1
        if _has_traffic_at_sites(scenario):
            counted = problem.level >= 0
        hubs = is_open & (problem.level == problem.levels - 1)
        return Pattern(
            connections=design.connection[design.connection >= 0],
            stages=design.stage[hubs & _stages_serve_hardware(scenario)],
            opened=np.flatnonzero(counted & is_open),
            closed=np.flatnonzero(counted & ~is_open),
        )

    def _with_swaps(self, design: Design) -> Iterator[Design]:
        """The design, and the same with parents and backups swapped: that costs nothing, and moves the traffic."""
        protected = np.flatnonzero((design.uplinks[1:] >= 0).any(axis=0))
        if len(protected) > _MOST_SWAPS:
            self._skipped, protected = True, protected[:0]
        for swaps in product((False, True), repeat=len(protected)):
            uplinks, members = design.uplinks.copy(), protected[np.array(swaps, bool)]
            uplinks[:, members] = uplinks[::-1, members]
            yield design._replace(connection=uplinks.ravel())


def _has_traffic_at_sites(scenario: Scenario) -> bool:
    """Whether some traffic ends at a place that is no demand node, and so follows the site that is open there."""
    homed = {*needs_of(scenario), *(node.id for node in scenario.nodes if node.backbone)}
    return any(not homed.issuperset((row.source, row.target)) for rows in scenario.traffic.values() for row in rows)


def _stages_serve_hardware(scenario: Scenario) -> bool:
    assert scenario.access is not None
    own = (offer.provides or {} for stages in scenario.access.levels[-1].sites.values() for offer in stages.values())
    offers = [*(stage.provides for stage in scenario.access.stages.values()), *own]
    return any(scenario.hardware.resources.get(name) == "node" for offer in offers for name in offer)
