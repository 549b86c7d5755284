"""Routes a plan's traffic, with SciPy's shortest paths and none of the solvers' code."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from netdesign.scenario import Link, Scenario
from netdesign.verify.hardware import SLACK
from netdesign.verify.stretch import stretch_limits

_MOST_PER_KIND = 3


class State(NamedTuple):
    name: str
    links: frozenset[str] = frozenset()
    node: str | None = None

    def hits(self, link: Link) -> bool:
        return link.name in self.links or self.node in link.ends


def operating_states(scenario: Scenario) -> Iterator[State]:
    def selected(selection: str | tuple[str, ...], names: list[str]) -> list[str]:
        return {"all": names, "none": []}[selection] if isinstance(selection, str) else list(dict.fromkeys(selection))

    yield State("normal")
    for name in selected(scenario.failures.links, [link.name for link in scenario.links]):
        yield State(f"link:{name}", frozenset([name]))
    for name in selected(scenario.failures.nodes, [node.id for node in scenario.nodes]):
        yield State(f"node:{name}", node=name)
    for name in selected(scenario.failures.srlgs, sorted({srlg for link in scenario.links for srlg in link.srlgs})):
        yield State(f"srlg:{name}", frozenset(link.name for link in scenario.links if name in link.srlgs))


class _Flows(NamedTuple):
    """Each is indexed by target first."""

    load: np.ndarray
    """[target, direction, matrix], and one more column that is positive wherever a demand passes."""
    reachable: np.ndarray
    forks: np.ndarray
    hops: np.ndarray
    delay: np.ndarray


@dataclass
class StateResult:
    load: np.ndarray
    """[built link, direction, matrix]"""
    faults: list[str]
    unprotectable: set[tuple[str, str]]
    kinds: set[str]
    """Of the faults: `cut off`, `tie` or `too long`."""


class Simulation:
    def __init__(self, scenario: Scenario, weights: dict[str, tuple[int, int]], candidates: list[Link]) -> None:
        self.scenario, self.candidates = scenario, candidates
        self.names = [node.id for node in scenario.nodes]
        self.number = {name: index for index, name in enumerate(self.names)}
        self.links = [link for link in scenario.links if link.name in weights]
        self.start = np.array([self.number[end] for link in self.links for end in link.ends], int)
        self.end = np.array([self.number[end] for link in self.links for end in link.ends[::-1]], int)
        self.weight = np.array([weight for link in self.links for weight in weights[link.name]], float)
        self.delay = np.array([link.delay for link in self.links for _ in link.ends])
        self._read_demands()
        self._graph = nx.MultiGraph([(*link.ends, link.name, {}) for link in candidates])
        self._graph.add_nodes_from(self.names)
        self.normal = self._flows(np.arange(len(self.names)), np.ones(len(self.weight), bool))

    def _read_demands(self) -> None:
        size, matrices = len(self.names), self.scenario.traffic.values()
        self.volume = np.zeros((size, size, len(matrices) + 1))
        self.limits: dict[str, np.ndarray] = {}
        for matrix, demands in enumerate(matrices):
            for demand in demands:
                if demand.volume == 0 or demand.source == demand.target:
                    continue
                pair = self.number[demand.target], self.number[demand.source]
                self.volume[*pair, matrix] += demand.volume
                for key in ("max_hops", "max_delay", "max_hops_on_failure", "max_delay_on_failure", "max_stretch"):
                    limit = getattr(demand, key)
                    limit = getattr(self.scenario.routing, key) if limit is None else limit
                    if limit is not None:
                        if key not in self.limits:
                            self.limits[key] = np.full((size, size), np.inf)
                        self.limits[key][pair] = min(self.limits[key][pair], limit)
        if "max_stretch" in self.limits:
            self.limits["max_stretch"] = stretch_limits(self.scenario, self.limits["max_stretch"])
        self.demanded = np.any(self.volume, axis=2)
        self.volume[:, :, -1] = self.demanded

    def _flows(self, targets: np.ndarray, working: np.ndarray) -> _Flows:
        size, columns = len(self.names), self.volume.shape[2]
        lightest = np.full((size, size), np.inf)
        np.minimum.at(lightest, (self.end[working], self.start[working]), self.weight[working])
        joined = np.nonzero(np.isfinite(lightest))
        backwards = csr_array((lightest[joined], tuple(ends.astype(np.int32) for ends in joined)), shape=(size, size))
        distance = dijkstra(backwards, indices=targets)
        ahead = distance[:, self.end]
        row, direction = np.nonzero((distance[:, self.start] == ahead + self.weight) & np.isfinite(ahead) & working)
        # One vertex for each (target, router), so that all targets move in step.
        here, there, vertices = row * size + self.start[direction], row * size + self.end[direction], distance.size
        next_hops = np.bincount(here, minlength=vertices)
        step = csr_array((1 / next_hops[here], (there, here)), shape=(vertices, vertices))
        moving = self.volume[targets].reshape(vertices, columns)
        passing = np.zeros(moving.shape)
        while moving.any():
            passing += moving
            moving = step @ moving
        load = np.zeros((len(targets), len(self.weight), columns))
        load[row, direction] = passing[here] / next_hops[here, None]
        longest = []
        for amount in (np.ones(len(here)), self.delay[direction]):
            length = np.zeros(vertices)
            while self.limits and (length[there] + amount > length[here]).any():
                np.maximum.at(length, here, length[there] + amount)
            longest.append(length.reshape(distance.shape))
        forks = ((next_hops > 1) & (passing[:, -1] > 0)).reshape(distance.shape)
        return _Flows(load, np.isfinite(distance), forks, *longest)

    def run(self, state: State) -> StateResult:
        working = np.repeat([not state.hits(link) for link in self.links], 2).astype(bool)
        # Routes to a target stay as they are if the failure touches none of them.
        moved = self.normal.load[:, ~working, -1].any(axis=1)
        load = np.tensordot(~moved, self.normal.load, 1)
        reachable, forks, hops, delay = facts = [part.copy() for part in self.normal[1:]]
        if moved.any():
            changed = self._flows(np.flatnonzero(moved), working)
            load += changed.load.sum(axis=0)
            for whole, part in zip(facts, changed[1:], strict=True):
                whole[moved] = part
        due = self.demanded.copy()
        if state.node is not None:
            due[self.number[state.node], :] = due[:, self.number[state.node]] = False
        excused = self._beyond_help(state, due) if (due & ~reachable).any() and state.name != "normal" else due & False
        found = {
            "cut off": self._each(due & ~reachable & ~excused, "the demand from {source} to {target} has no path"),
            "tie": self._each(
                forks & (self.scenario.routing.mode != "ecmp"), "{source} has several shortest paths to {target}"
            ),
            "too long": [],
        }
        for name, measured in (("max_hops", hops), ("max_delay", delay), ("max_stretch", delay)):
            key = name if state.name == "normal" else f"{name}_on_failure"
            if key in self.limits:
                beyond = due & reachable & (measured > self.limits[key] * (1 + SLACK))
                found["too long"] += self._each(beyond, f"the demand from {{source}} to {{target}} breaks its {key}")
        return StateResult(
            load[:, :-1].reshape(len(self.links), 2, self.volume.shape[2] - 1),
            [f"in state {state.name}, {fault}" for faults in found.values() for fault in faults],
            {(self.names[source], self.names[target]) for target, source in np.argwhere(excused).tolist()},
            {kind for kind, faults in found.items() if faults},
        )

    def _beyond_help(self, state: State, due: np.ndarray) -> np.ndarray:
        """The demands that the failure cuts off even with every candidate link built."""
        down = [(*link.ends, link.name) for link in self.candidates if state.hits(link)]
        island = np.zeros(len(self.names), int)
        for label, members in enumerate(nx.connected_components(nx.restricted_view(self._graph, (), down))):
            island[[self.number[name] for name in members]] = label
        return due & (island[:, None] != island[None, :])

    def _each(self, pairs: np.ndarray, text: str) -> list[str]:
        found = np.argwhere(pairs) if pairs.any() else np.zeros((0, 2), int)
        lines = [text.format(source=self.names[s], target=self.names[t]) for t, s in found[:_MOST_PER_KIND].tolist()]
        if len(found) > _MOST_PER_KIND:
            lines[-1] += f" (and {len(found) - _MOST_PER_KIND} more like it)"
        return lines
