"""What the parts of a report share: the plan, the places on its map, and how today's network does."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.analysis.design import as_today
from netdesign.analysis.evaluation import Evaluation, StateSummary
from netdesign.backbone.solution import utilization
from netdesign.errors import InputError
from netdesign.exporting.deployed import Deployed, InService
from netdesign.exporting.materials import Material, bill_of_materials
from netdesign.plan import Plan
from netdesign.report.section import names_its_ends, numbered
from netdesign.routing.loads import route
from netdesign.scenario import Link
from netdesign.text import some

FULL = 1 + 1e-9
"""A utilization above this is an overload, and not a rounded 100%."""


class StepLevel(NamedTuple):
    """The highest utilization after one step of the roll-out."""

    number: int
    intact: float
    peak: float
    """In any state."""


class Homing(NamedTuple):
    """One edge of the access trees, between numbered places."""

    member: int
    site: int
    level: int
    of_site: bool
    """Whether the member is a site of the level below, and not a demand node."""


class PlanView:
    """A plan with the numbering that the page uses. `deployed` is None if it has no backbone design."""

    def __init__(self, plan: Plan, deployed: Deployed | None) -> None:
        self.plan, self.deployed, self.units = plan, deployed, plan.scenario.units
        self.is_plan = not isinstance(deployed, InService)
        """False for a network as it is today."""
        self.levels = plan.access.levels if plan.access and plan.access.found else ()
        self.links: tuple[Link, ...] = deployed.scenario.links if deployed else ()
        """The backbone's links, built or not."""
        self.link_number = numbered(link.name for link in self.links)
        self.state_number = numbered(deployed.network.state_names if deployed else ())
        self.core = {node.id for node in plan.scenario.nodes if node.backbone}
        self.core.update(deployed.network.nodes if deployed else self.levels[-1].stages if self.levels else ())
        used = self.core.union(
            *(names for level in self.levels for names in (level.stages, level.parents, level.direct))
        )
        self.nodes = [node for node in plan.scenario.nodes if node.id in used and (deployed or self.levels)]
        """The places on the map."""
        self.number = numbered(node.id for node in self.nodes)
        self.homings = [
            Homing(self.number[member], self.number[site], index, index > 0 and not direct)
            for index, level in enumerate(self.levels)
            for direct, homes in ((False, level.parents), (True, level.direct))
            for member, site in (*homes.items(), *level.backups_of(direct).items())
        ]

    @cached_property
    def materials(self) -> list[Material]:
        return bill_of_materials(self.plan, self.deployed)

    @cached_property
    def has_traffic(self) -> bool:
        return bool(self.deployed and self.deployed.network.ever_wanted.any())

    @cached_property
    def ends_column(self) -> str | None:
        """The kind of a column with the ends of a link: None if the names of the links say them already."""
        return None if all(map(names_its_ends, self.links)) else "ends"

    @cached_property
    def reweighted(self) -> np.ndarray:
        """The numbers of the links that get a weight other than today's."""
        assert self.deployed
        return np.flatnonzero(self.deployed.network.changed_links(self.deployed.weights))

    @cached_property
    def steps(self) -> list[StepLevel]:
        levels = []
        for number, step in enumerate(self.deployed.plan.rollout if self.deployed else (), start=1):
            intact, peak = (math.inf if used is None else used for used in (step.utilization, step.peak_utilization))
            levels.append(StepLevel(number, intact, peak))
        return levels

    @property
    def steps_cover_failures(self) -> bool:
        """Whether the steps of the roll-out were judged in the failures too."""
        return bool(self.deployed and self.failures and self.deployed.plan.rollout_states != "normal")

    @cached_property
    def used(self) -> np.ndarray:
        """[state, arc, matrix]: utilization."""
        assert self.deployed
        load, capacity = (
            self.deployed.routing.load,
            self.deployed.network.bundles.capacity_by_state(self.deployed.counts),
        )
        return np.stack([utilization(load[:, :, matrix], capacity) for matrix in range(load.shape[2])], axis=2)

    @cached_property
    def failures(self) -> list[StateSummary]:
        """From the highest utilization down."""
        states = self.deployed.evaluation.states[1:] if self.deployed else ()
        return sorted(states, key=lambda state: -state.utilization)

    @cached_property
    def worst_matrix(self) -> str | None:
        """The matrix with the highest utilization in any state, if there are several. A tie names those in it."""
        names = list(self.plan.scenario.traffic)
        if not self.deployed or len(names) < 2:
            return None
        highest = self.used.max(axis=(0, 1), initial=0)
        return some([names[matrix] for matrix in np.flatnonzero(highest >= highest.max() * (1 - 1e-9))], 3)

    @cached_property
    def today(self) -> Evaluation | None:
        """The same traffic on today's hardware and weights, if the scenario gives them."""
        if self.deployed is None or not self.is_plan:
            return None
        try:
            weights, counts = as_today(self.deployed.network, None)
        except InputError:
            return None
        return Evaluation(route(self.deployed.network, weights), counts)
