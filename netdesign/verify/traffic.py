"""What one set of weights does in all operating states, and how full that makes the links."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netdesign.scenario import Link, Scenario
from netdesign.verify.drained import bypassed_links
from netdesign.verify.hardware import SLACK, Inventory, groups_of
from netdesign.verify.simulation import Simulation
from netdesign.verify.states import State

Weights = dict[str, tuple[int, int]]


@dataclass(frozen=True)
class Traffic:
    links: list[Link]
    """Those that have weights."""
    states: list[str]
    load: np.ndarray
    """[state, link, direction, matrix]"""
    faults: list[str]
    faulty_states: Counter[str]
    """In how many states each kind of fault occurs."""
    unprotectable: set[tuple[str, str, str]]
    """State, source and target."""
    operating_states: list[State]


class Router:
    """Routes a scenario's traffic. Several checks ask for the same weights, which are simulated once."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._known: list[tuple[Weights, Traffic]] = []

    def traffic(self, weights: Weights) -> Traffic:
        for known, traffic in self._known:
            if known == weights:
                return traffic
        self._known.append((weights, traffic := self._simulate(weights)))
        return traffic

    @cached_property
    def simulation(self) -> Simulation:
        return Simulation(self.scenario)

    def _simulate(self, weights: Weights) -> Traffic:
        simulation = self.simulation
        links = [link for link in self.scenario.links if link.name in weights]
        outcome = simulation.run(links, np.array([weights[link.name] for link in links], float).ravel())
        traffic = Traffic(
            links=links,
            states=[state.name for state in simulation.states],
            load=outcome.load.reshape(len(simulation.states), len(links), 2, len(self.scenario.traffic)),
            faults=outcome.faults,
            faulty_states=outcome.faulty_states,
            unprotectable=simulation.unprotectable,
            operating_states=simulation.states,
        )
        return self._with_drained_faults(traffic)

    @cached_property
    def _bypassed(self) -> dict[str, np.ndarray]:
        return bypassed_links(self.scenario, self.simulation.states)

    def _with_drained_faults(self, traffic: Traffic) -> Traffic:
        faults, faulty = list(traffic.faults), np.zeros(len(traffic.states), bool)
        for number, link in enumerate(traffic.links):
            if link.name not in self._bypassed:
                continue
            used = self._bypassed[link.name] & traffic.load[:, number].any(axis=(1, 2))  # [state]
            if used.any():
                state = traffic.states[used.argmax()]
                faults.append(f"in state {state}, the drained link {link.name} carries traffic that has a way round")
            faulty |= used
        return replace(traffic, faults=faults, faulty_states=traffic.faulty_states + Counter(drained=int(faulty.sum())))


class Utilization:
    """Traffic set against the capacities of an inventory."""

    def __init__(self, scenario: Scenario, inventory: Inventory, traffic: Traffic) -> None:
        self._scenario, self._inventory, self._traffic = scenario, inventory, traffic
        default = 1 if scenario.goal == "cost" else math.inf
        self._limits = [default if group.max is None else group.max for group in scenario.load_groups] + [default]
        self.by_group = [0.0] * len(self._limits)
        """The scenario's groups, then the one for all the rest."""
        self.by_matrix = np.zeros(len(scenario.traffic))
        self.overloads: list[str] = []
        capacity = inventory.capacities(traffic.links, traffic.operating_states)
        for number, link in enumerate(traffic.links):
            self._add(link, traffic.load[:1, number], capacity[:1, number], "normal")
            if len(traffic.states) > 1:
                self._add(link, traffic.load[1:, number], capacity[1:, number], "failures")

    @property
    def largest(self) -> float:
        return max(self.by_group)

    @property
    def weighted(self) -> float:
        groups = self._scenario.load_groups
        factors = [group.weight for group in groups] + [0 if groups else 1]
        return sum(factor * used for factor, used in zip(factors, self.by_group, strict=True) if factor)

    def _add(self, link: Link, load: np.ndarray, capacities: np.ndarray, kind: str) -> None:
        """`load` is [state of this kind, direction, matrix], and `capacities` [state of this kind, direction]."""
        groups = load_groups_of(self._scenario, self._inventory, link, kind)
        limit = min(self._limits[group] for group in groups)
        for direction in (0, 1):
            part = share_of(load[:, direction], capacities[:, direction, None])
            worst, matrix = np.unravel_index(part.argmax(), part.shape)
            peak, capacity = float(load[worst, direction, matrix]), float(capacities[worst, direction])
            used = float(part[worst, matrix])
            self.by_matrix = np.maximum(self.by_matrix, np.where(part < math.inf, part, 0).max(axis=0))
            for group in groups:
                self.by_group[group] = max(self.by_group[group], used)
            if used > limit * (1 + SLACK) or used == math.inf:
                matrices = list(self._scenario.traffic)
                self.overloads.append(
                    f"in state {self._traffic.states[worst + (kind != 'normal')]}"
                    + (f" with matrix {matrices[matrix]}" if len(matrices) > 1 else "")
                    + f", link {link.name} carries {peak:.10g} from {link.ends[direction]}"
                    + f" on a capacity of {capacity:.10g}"
                    + (f", above the utilization limit of {limit:g}" if capacity else "")
                )


def share_of(load: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """The utilization: infinite for a load without capacity."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(load > 0, load / capacity, 0)


def load_groups_of(scenario: Scenario, inventory: Inventory, link: Link, states: str) -> set[int]:
    """The groups in which a link has capacity."""
    carriers = [name for name, component, _ in inventory.links[link.name] if component.capacity]
    return groups_of(scenario, link, carriers, states)
