"""The checker's own reading of the operating states."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from netdesign.scenario import Link, Scenario


class State(NamedTuple):
    name: str
    links: frozenset[str] = frozenset()
    nodes: frozenset[str] = frozenset()
    member_of: str | None = None
    """The link that loses its largest member, if it has several."""

    def hits(self, link: Link) -> bool:
        return link.name in self.links or not self.nodes.isdisjoint(link.ends)

    def without(self, link: str) -> "State":
        """This failure, while the link is out for maintenance."""
        return self._replace(name=f"link:{link}+{self.name}", links=self.links | {link})


def operating_states(scenario: Scenario) -> Iterator[State]:
    failures, links = scenario.failures, [link.name for link in scenario.links]
    singles = list(_single_states(scenario))
    yield State("normal")
    yield from singles

    place = {name: number for number, name in enumerate(links)}
    maintained = sorted(_selected(failures.maintenance, links), key=place.__getitem__)
    failing = set(_selected(failures.links, links))
    for position, link in enumerate(maintained):
        left_out = {f"link:{link}", f"member:{link}"}
        if link in failing:  # a pair of links that arises in both orders is named by the earlier link first
            left_out |= {f"link:{earlier}" for earlier in maintained[:position]}
        else:
            yield State(f"link:{link}", frozenset([link]))
        yield from (state.without(link) for state in singles if state.name not in left_out)


def _single_states(scenario: Scenario) -> Iterator[State]:
    failures = scenario.failures
    for name in _selected(failures.links, [link.name for link in scenario.links]):
        yield State(f"link:{name}", frozenset([name]))
    for name in _selected(failures.nodes, [node.id for node in scenario.nodes]):
        yield State(f"node:{name}", nodes=frozenset([name]))
    for name in _selected(failures.srlgs, sorted({srlg for link in scenario.links for srlg in link.srlgs})):
        yield State(f"srlg:{name}", frozenset(link.name for link in scenario.links if name in link.srlgs))
    for name in _selected(failures.pops, sorted({node.pop for node in scenario.nodes if node.pop})):
        yield State(f"pop:{name}", nodes=frozenset(node.id for node in scenario.nodes if node.pop == name))
    chosen = set(_selected(failures.members, [link.name for link in scenario.links]))
    for link in scenario.links:
        if link.name in chosen and _most_members(scenario, link) >= 2:
            yield State(f"member:{link.name}", member_of=link.name)


def _most_members(scenario: Scenario, link: Link) -> float:
    units = [math.inf if part.max is None else part.max for part in scenario.offered(link).values() if part.capacity]
    return sum(units) + (link.members if any(link.capacity) else 0)


def _selected(selection: str | tuple[str, ...], names: list[str]) -> list[str]:
    return {"all": names, "none": []}[selection] if isinstance(selection, str) else list(dict.fromkeys(selection))


def links_down(states: Sequence[State], links: Sequence[Link]) -> np.ndarray:
    """[state, link]"""
    number = {link.name: index for index, link in enumerate(links)}
    at_node: dict[str, list[int]] = {}
    for index, link in enumerate(links):
        for end in link.ends:
            at_node.setdefault(end, []).append(index)

    down = np.zeros((len(states), len(links)), bool)
    for row, state in zip(down, states, strict=True):
        row[[number[name] for name in state.links if name in number]] = True
        row[[index for node in state.nodes for index in at_node.get(node, ())]] = True
    return down


def islands(routers: int, ends: np.ndarray, down: np.ndarray) -> np.ndarray:
    """[state, router]: equal labels for routers that the links ends[link, 2] join, without those down[state, link]."""
    state, link = np.nonzero(~down)
    size = len(down) * routers  # all states side by side, in one graph
    edges = state * routers + ends[link, 0], state * routers + ends[link, 1]
    graph = coo_array((np.ones(len(link), bool), edges), shape=(size, size))
    return connected_components(graph, directed=False)[1].reshape(len(down), routers)
