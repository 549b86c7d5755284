"""Routes a scenario's traffic in its operating states, and finds the rules that the paths break."""

import os
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain

import numpy as np

from netdesign.scenario import Link, Scenario
from netdesign.verify.demands import Demands
from netdesign.verify.detours import Detours, Failures, new_scratch
from netdesign.verify.hardware import could_be_built
from netdesign.verify.path_rules import Breach, PathRules, Tally
from netdesign.verify.paths import Paths, Routes, Wiring
from netdesign.verify.reach import Reach, usable_directions
from netdesign.verify.states import State, links_down, operating_states

__all__ = ["Outcome", "Simulation", "State", "operating_states"]

_VERTICES_PER_BATCH = 16_000
_CELLS_PER_BATCH = 3_000_000
"""Of states x vertices. Batches of this size are worth NumPy's calls, and stay in the processor's cache."""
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


class Simulation:
    """One scenario, under any weights."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.names = [node.id for node in scenario.nodes]
        self.states = list(operating_states(scenario))
        self.demands = Demands(scenario, self.states)
        self.single_path = scenario.routing.mode != "ecmp"
        self._number = {name: index for index, name in enumerate(self.names)}
        self._rows = max(1, min(len(self.names), _VERTICES_PER_BATCH // len(self.names)))  # targets in a batch

    def wiring(self, links: Sequence[Link], weight: np.ndarray) -> Wiring:
        """weight[direction] is infinite for a link that is out of service."""
        weight = np.where(usable_directions(links), weight, np.inf)
        return Wiring(self.scenario.nodes, self._ends(links), weight, np.repeat([link.delay for link in links], 2))

    def _ends(self, links: Sequence[Link]) -> np.ndarray:
        return np.array([[self._number[end] for end in link.ends] for link in links], int).reshape(-1, 2)

    @cached_property
    def reach(self) -> Reach:
        """Over all candidate links. A demand must be carried in a failure exactly if it has a path there."""
        candidates = [link for link in self.scenario.links if could_be_built(self.scenario, link)]
        return Reach(self.scenario, candidates, self._ends(candidates), links_down(self.states, candidates))

    @cached_property
    def unprotectable(self) -> set[tuple[str, str, str]]:
        """State, source and target of the demands that a failure cuts off even with every candidate link built."""
        found = set()
        for number, (state, label) in enumerate(zip(self.states, self.reach.islands, strict=True)):
            up = np.ones(len(self.names), bool)
            up[[self._number[name] for name in state.nodes]] = False
            barred = self.reach.barred(number)
            if barred is not None or (len(present := label[up]) and present.min() < present.max()):
                lost = self.demands.volume_in(number).any(axis=2) & self.reach.apart(number) & up[:, None] & up
                pairs = np.argwhere(lost).tolist()
                found |= {(state.name, self.names[source], self.names[target]) for target, source in pairs}
        return found

    def run(self, links: Sequence[Link], weight: np.ndarray) -> Outcome:
        """Route over these links, with weight[direction], in all states."""
        wiring, down = self.wiring(links, weight), np.repeat(links_down(self.states, links), 2, axis=1)
        matrices = self.demands.volume.shape[2]
        intact = np.zeros((wiring.directions, matrices))
        change = np.zeros((matrices, *down.shape))
        tally = Tally(self.names, self.states)
        for breach in self._route(wiring, down, intact, change):
            tally.add(breach)

        load = np.moveaxis(change, 0, 2)
        load += intact
        np.maximum(load, 0, out=load)
        load[down] = 0
        self._redo_doubtful(wiring, down, load)
        return Outcome(load, list(tally.lines()), tally.faulty_states())

    def _redo_doubtful(self, wiring: Wiring, down: np.ndarray, load: np.ndarray) -> None:
        """Where every failure all but empties a direction, a tiny demand may be lost in what a huge one left behind."""
        doubtful = (load[1:].max(axis=0, initial=0) < _LEAST_REST * load[0]).any(axis=1)  # [direction]
        for state in 1 + np.flatnonzero((~down[1:, doubtful]).any(axis=1)):
            working = wiring.weighted(np.where(down[state], np.inf, wiring.weight))
            load[state] = np.sum(
                [paths.load for paths in self.paths(working, self.demands.targets, int(state))], axis=0
            )

    def paths(self, wiring: Wiring, targets: np.ndarray, state: int = 0) -> Iterator[Paths]:
        """The paths to the targets, in batches, with the traffic of a state."""
        volume = self.demands.volume_in(state)
        for first in range(0, len(targets), self._rows):
            yield Paths(wiring, targets[first : first + self._rows], volume)

    def _route(self, wiring: Wiring, down: np.ndarray, intact: np.ndarray, change: np.ndarray) -> Iterator[Breach]:
        """Add up intact[direction, matrix] and change[matrix, state, direction].

        Threads share out the states, and a state takes the targets in order: the sums are the same on any machine.
        """
        vertices = self._rows * wiring.routers
        size = min(max(1, _CELLS_PER_BATCH // vertices), len(down))
        moved = self.demands.moved
        groups = [Failures(first, down[first : first + size], moved) for first in range(1, len(down), size)]
        own = threading.local()

        def route(routes: Routes, rules: PathRules, failures: Failures) -> list[Breach]:
            if not hasattr(own, "scratch"):
                own.scratch = new_scratch(size * vertices)
            detours = Detours(routes, failures, own.scratch)
            detours.add_changes(change[:, failures.states])
            return rules.in_failures(failures.states, detours)

        with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as pool:
            each = pool.map if len(groups) > 1 else map
            running: Iterable[list[Breach]] = ()
            for paths in self.paths(wiring, self.demands.targets):  # the next paths are found while the threads work
                rules = PathRules(self.demands, self.single_path, self.reach, paths)
                intact += paths.load
                yield from rules.intact()
                if groups:
                    work = partial(route, Routes(paths), rules)
                    yield from chain.from_iterable(running)
                    running = each(work, groups)
            yield from chain.from_iterable(running)
