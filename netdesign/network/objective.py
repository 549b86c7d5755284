"""The objectives: all that differs between them, from the value of a design to the words for it."""

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from netdesign.features import ObjectiveName
from netdesign.network.multiples import common_unit, subset_sums
from netdesign.scenario import Scenario

if TYPE_CHECKING:
    from netdesign.network.network import Network


class Steps(NamedTuple):
    """Every value of an objective is `factor x n`, for one of the factors and a whole n. With none, it is any value."""

    factors: tuple[float, ...] = ()
    multiples: np.ndarray | None = None
    """The n that can occur, in rising order; None for all."""


class Objective(ABC):
    """What a backbone solve minimises. Its value is never negative."""

    name: ClassVar[ObjectiveName]
    """As in the scenario."""
    counts_cost: ClassVar[bool]
    """Whether the price of new hardware is part of it: in the search's score, and in the model's objective row."""
    counts_utilization: ClassVar[bool]
    """Whether the load groups' weighted utilization is, so that more hardware can be better."""
    default_limit: ClassVar[float]
    """The most utilization in a load group that states no `max`."""
    is_fraction: ClassVar[bool]
    """Whether people read it as a percentage."""

    @abstractmethod
    def value(self, network: "Network", counts: np.ndarray, used: np.ndarray) -> np.ndarray:
        """The objective[...] of the hardware counts[item] with the utilization used[..., group]."""

    def steps(self, network: "Network") -> Steps:
        """The values that it can take, up to which bounds are rounded."""
        return Steps()

    def highest(self, network: "Network") -> float:
        """No valid design has a higher value."""
        return math.inf

    def most_utilization(self, network: "Network", value: float) -> np.ndarray:
        """[group]: no design with an objective of at most `value` has a higher utilization."""
        return np.full(len(network.groups.names), np.inf)

    def noun(self, scenario: Scenario) -> str:
        """What to call it in a sentence."""
        return self.name

    def unit(self, scenario: Scenario) -> str | None:
        """The label of its unit, if it has one."""
        return None


class _Cost(Objective):
    name = "cost"
    counts_cost = True
    counts_utilization = False
    default_limit = 1.0
    is_fraction = False

    def value(self, network: "Network", counts: np.ndarray, used: np.ndarray) -> np.ndarray:
        return np.full(used.shape[:-1], network.catalogue.cost(counts))

    def steps(self, network: "Network") -> Steps:
        catalogue = network.catalogue
        for_sale = catalogue.most > catalogue.installed
        unit = common_unit(catalogue.price[for_sale])
        return Steps((unit,)) if unit else Steps()

    def unit(self, scenario: Scenario) -> str | None:
        return scenario.units.cost


class _Utilization(Objective):
    name = "utilization"
    counts_cost = False
    counts_utilization = True
    default_limit = math.inf
    is_fraction = True

    def value(self, network: "Network", counts: np.ndarray, used: np.ndarray) -> np.ndarray:
        return used @ network.groups.weight

    def steps(self, network: "Network") -> Steps:
        """With single paths and one weighted group: the sum of some demands, over the capacity of some link."""
        weights = network.groups.weight
        if not network.fixed_hardware or network.ecmp or np.count_nonzero(weights) != 1:
            return Steps()
        volumes = network.traffic.volume[network.traffic.wanted]  # [demand, matrix]
        moved = network.moved.volume  # a state has some of these on top, so the sums of `volumes` are not all
        if not (unit := common_unit(np.concatenate([volumes, moved]))):
            return Steps()
        least = network.catalogue.least
        capacities = np.union1d(network.capacity(least), network.bundles.capacity(least))
        factors = weights.max() * unit / capacities[capacities > 0]
        return Steps(tuple(factors.tolist()), None if len(moved) else subset_sums(np.rint(volumes / unit).astype(int)))

    def highest(self, network: "Network") -> float:
        weighted = network.groups.weight > 0
        return float(network.groups.weight[weighted] @ network.groups.limit[weighted])

    def most_utilization(self, network: "Network", value: float) -> np.ndarray:
        weights = network.groups.weight
        return np.divide(value, weights, out=np.full(len(weights), np.inf), where=weights > 0)

    def noun(self, scenario: Scenario) -> str:
        return "weighted utilization" if scenario.load_groups else "utilization"


COST, UTILIZATION = _Cost(), _Utilization()
OBJECTIVES: dict[str, Objective] = {objective.name: objective for objective in (COST, UTILIZATION)}


def objective_of(scenario: Scenario) -> Objective:
    """The backbone's objective, with its default applied. That of the access phase is always `COST`."""
    return OBJECTIVES[scenario.goal]
