"""Routes a scenario's traffic in its operating states, and finds the rules that the paths break."""

import os
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netdesign.scenario import Link, Scenario
from netdesign.verify.demands import Demands
from netdesign.verify.detours import Detours, new_scratch
from netdesign.verify.hardware import could_be_built
from netdesign.verify.path_rules import Breach, Tally, breaches
from netdesign.verify.paths import Paths, Wiring
from netdesign.verify.states import State, islands, links_down, operating_states

__all__ = ["Outcome", "Simulation", "State", "operating_states"]

_CELLS_PER_BATCH = 3_000_000
"""Targets are routed in batches of about this many states x vertices, whose arrays stay in the processor's cache."""
_LEAST_STATES_PER_BATCH = 20
"""The intact network takes about as much room as this many failures."""
_LEAST_REST = 1e-3
"""A failure's load is the intact one plus a difference. Below this share of the intact one, rounding could matter."""
_MOST_THREADS = 4


@dataclass(frozen=True)
class Outcome:
    load: np.ndarray
    """[state, direction, matrix]. A failure's load is exact to the rounding of the direction's worst failure."""
    faults: list[str]
    faulty_states: Counter[str]
    """In how many states each kind of fault occurs: `cut off`, `tie` or `too long`."""


class _Batch(NamedTuple):
    """What the traffic to some targets does."""

    targets: np.ndarray
    load: np.ndarray
    """[direction, matrix], in the intact network."""
    changes: list[list[tuple[np.ndarray, np.ndarray]]]
    """For each matrix, as in `Detours.changes`."""
    breaches: list[Breach]


class Simulation:
    """One scenario, under any weights."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.names = [node.id for node in scenario.nodes]
        self.states = list(operating_states(scenario))
        self.demands = Demands(scenario)
        self.single_path = scenario.routing.mode != "ecmp"
        self._number = {name: index for index, name in enumerate(self.names)}

    def wiring(self, links: Sequence[Link], weight: np.ndarray) -> Wiring:
        """weight[direction] is infinite for a link that is out of service."""
        return Wiring(len(self.names), self._ends(links), weight, np.repeat([link.delay for link in links], 2))

    def _ends(self, links: Sequence[Link]) -> np.ndarray:
        return np.array([[self._number[end] for end in link.ends] for link in links], int).reshape(-1, 2)

    @cached_property
    def _islands(self) -> np.ndarray:
        """[state, router]: a demand must be carried exactly if its ends have the same label."""
        candidates = [link for link in self.scenario.links if could_be_built(self.scenario, link)]
        labels = islands(len(self.names), self._ends(candidates), links_down(self.states, candidates))
        labels[0] = 0  # nothing excuses a demand in the normal state
        return labels

    @cached_property
    def unprotectable(self) -> set[tuple[str, str, str]]:
        """State, source and target of the demands that a failure cuts off even with every candidate link built."""
        found = set()
        for state, label in zip(self.states, self._islands, strict=True):
            up = np.arange(len(self.names)) != self._number.get(state.node or "")
            if len(present := label[up]) and present.min() < present.max():
                lost = self.demands.wanted & (label[:, None] != label) & up[:, None] & up
                pairs = np.argwhere(lost).tolist()
                found |= {(state.name, self.names[source], self.names[target]) for target, source in pairs}
        return found

    def run(self, links: Sequence[Link], weight: np.ndarray) -> Outcome:
        """Route over these links, with weight[direction], in all states."""
        wiring, down = self.wiring(links, weight), np.repeat(links_down(self.states, links), 2, axis=1)
        matrices = self.demands.volume.shape[2]
        intact = np.zeros((wiring.directions, matrices))
        change = np.zeros((matrices, down.size))
        tally = Tally(self.names, self.states)
        for batch in self._batches(wiring, down):
            intact += batch.load
            for total, parts in zip(change, batch.changes, strict=False):
                for index, amount in parts:
                    np.add.at(total, index, amount)
            for breach in batch.breaches:
                tally.add(breach, batch.targets)

        load = np.moveaxis(change.reshape(matrices, *down.shape), 0, 2)
        load += intact
        np.maximum(load, 0, out=load)
        load[down] = 0
        self._redo_doubtful(wiring, down, load)
        return Outcome(load, list(tally.lines()), tally.faulty_states())

    def _redo_doubtful(self, wiring: Wiring, down: np.ndarray, load: np.ndarray) -> None:
        """Where every failure all but empties a direction, a tiny demand may be lost in what a huge one left behind."""
        doubtful = (load[1:].max(axis=0, initial=0) < _LEAST_REST * load[0]).any(axis=1)  # [direction]
        for state in 1 + np.flatnonzero((~down[1:, doubtful]).any(axis=1)):
            load[state] = self.intact_load(wiring.weighted(np.where(down[state], np.inf, wiring.weight)))

    def intact_load(self, wiring: Wiring) -> np.ndarray:
        """[direction, matrix], from scratch."""
        nothing = np.zeros((wiring.directions, self.demands.volume.shape[2]))
        return sum((paths.load for paths in self.paths(wiring, self.demands.targets)), nothing)

    def paths(self, wiring: Wiring, targets: np.ndarray) -> Iterator[Paths]:
        return (Paths(wiring, some, self.demands.volume) for some in self._split(targets, 1))

    def _split(self, targets: np.ndarray, states: int) -> list[np.ndarray]:
        size = max(1, _CELLS_PER_BATCH // (max(states, _LEAST_STATES_PER_BATCH) * len(self.names)))
        return [targets[first : first + size] for first in range(0, len(targets), size)]

    def _batches(self, wiring: Wiring, down: np.ndarray) -> Iterator[_Batch]:
        groups = self._split(self.demands.targets, len(down))
        sparse_down, own = csr_array(down).astype(float), threading.local()
        labels = self._islands

        def route(targets: np.ndarray) -> _Batch:
            paths = Paths(wiring, targets, self.demands.volume)
            detours = None
            if len(down) > 1:
                if not hasattr(own, "scratch"):
                    own.scratch = new_scratch(len(down), len(groups[0]) * wiring.routers)
                detours = Detours(paths, down, sparse_down, own.scratch)
            changes = [detours.changes(matrix) for matrix in range(paths.load.shape[1])] if detours else []
            found = breaches(self.demands, self.single_path, labels, paths, detours)
            return _Batch(targets, paths.load, changes, list(found))

        return _in_threads(route, groups)


def _in_threads(route: Callable[[np.ndarray], _Batch], groups: list[np.ndarray]) -> Iterator[_Batch]:
    """In order, so that sums come out the same on any machine, and with few results waiting."""
    threads = min(len(groups), _MOST_THREADS, os.cpu_count() or 1)
    if threads < 2:
        yield from map(route, groups)
        return
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[_Batch]] = deque()
        for targets in groups:
            waiting.append(pool.submit(route, targets))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
