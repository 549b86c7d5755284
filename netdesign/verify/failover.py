"""The checker's own reading of failover: the demands that take the place of a failed router's."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.scenario import Demand, Scenario
from netdesign.verify.states import State

LIMITS = ("max_hops_on_failure", "max_delay_on_failure")


class Moved(NamedTuple):
    """Demands on top of the stated ones. Several may join the same two routers."""

    state: np.ndarray
    """[demand], in rising order."""
    target: np.ndarray
    source: np.ndarray
    volume: np.ndarray
    """[demand, matrix]"""
    limits: np.ndarray
    """[demand, key], for the keys of LIMITS."""

    def take(self, index: np.ndarray | slice) -> "Moved":
        return Moved(*(column[index] for column in self))

    def in_states(self, states: slice) -> "Moved":
        """Those of some states in a row, which are then counted from 0."""
        some = self.take(slice(*np.searchsorted(self.state, [states.start, states.stop])))
        return some._replace(state=some.state - states.start)


def moved_demands(scenario: Scenario, states: Sequence[State]) -> Moved:
    """Routers are numbered in the scenario's order."""
    reader = _Reader(scenario, any(state.nodes for state in states))
    by_nodes = {nodes: reader.moved(nodes) for nodes in {state.nodes for state in states}}
    each = [by_nodes[state.nodes] for state in states]
    number = np.repeat(np.arange(len(states)), [len(own.state) for own in each])
    return Moved(*map(np.concatenate, zip(*each, strict=True)))._replace(state=number)


class _Reader:
    def __init__(self, scenario: Scenario, nodes_fail: bool) -> None:
        self._scenario = scenario
        self._number = {node.id: index for index, node in enumerate(scenario.nodes)}
        self._failover = {node.id: list(node.failover) for node in scenario.nodes}
        if scenario.failures.failover == "pop":
            routers = [node for node in scenario.nodes if node.pop and not node.lan]
            for node in routers:
                twins = [other.id for other in routers if other.pop == node.pop and other is not node]
                self._failover[node.id] = self._failover[node.id] or twins

        self._rows: defaultdict[str, list[tuple[int, Demand]]] = defaultdict(list)  # by an end that can move
        for matrix, rows in enumerate(scenario.traffic.values() if nodes_fail else ()):
            for row in rows:
                if row.source == row.target and not (row.source_failover or row.target_failover):
                    continue
                if row.source_failover or self._failover[row.source]:
                    self._rows[row.source].append((matrix, row))
                if row.source != row.target and (row.target_failover or self._failover[row.target]):
                    self._rows[row.target].append((matrix, row))

    def moved(self, down: frozenset[str]) -> Moved:
        """With these routers down. Their state is left at 0."""
        found = np.array(list(self._shares(down)), float).reshape(-1, 4 + len(LIMITS))
        target, source, matrix = found[:, :3].T.astype(int)
        volume = np.zeros((len(found), len(self._scenario.traffic)))
        volume[np.arange(len(found)), matrix] = found[:, 3]
        return Moved(np.zeros(len(found), int), target, source, volume, found[:, 4:])

    def _shares(self, down: frozenset[str]) -> Iterator[tuple[float, ...]]:
        """Target, source, matrix, volume and limits."""
        for failed in sorted(down):
            for matrix, row in self._rows.get(failed, ()):
                if row.volume == 0 or (failed != row.source and row.source in down):  # else it would count twice
                    continue
                sources = self._ends(row.source, row.source_failover, down)
                targets = self._ends(row.target, row.target_failover, down)
                limits = [self._limit(row, key) for key in LIMITS]
                for source in sources:
                    for target in targets:
                        if source != target:
                            yield target, source, matrix, row.volume / len(sources) / len(targets), *limits

    def _ends(self, end: str, own: Sequence[str] | None, down: frozenset[str]) -> list[int]:
        if end not in down:
            return [self._number[end]]
        return [self._number[name] for name in (self._failover[end] if own is None else own) if name not in down]

    def _limit(self, row: Demand, key: str) -> float:
        limit = getattr(row, key)
        if limit is None:
            limit = getattr(self._scenario.routing, key)
        return math.inf if limit is None else limit
