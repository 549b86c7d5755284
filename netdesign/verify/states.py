"""The checker's own reading of the operating states."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from netdesign.scenario import Link, Scenario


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


def links_down(states: Sequence[State], links: Sequence[Link]) -> np.ndarray:
    """[state, link]"""
    number = {link.name: index for index, link in enumerate(links)}
    at_node: dict[str | None, list[int]] = {}
    for index, link in enumerate(links):
        for end in link.ends:
            at_node.setdefault(end, []).append(index)

    down = np.zeros((len(states), len(links)), bool)
    for row, state in zip(down, states, strict=True):
        row[[number[name] for name in state.links if name in number]] = True
        row[at_node.get(state.node, [])] = True
    return down


def islands(routers: int, ends: np.ndarray, down: np.ndarray) -> np.ndarray:
    """[state, router]: equal labels for routers that the links ends[link, 2] join, without those down[state, link]."""
    state, link = np.nonzero(~down)
    size = len(down) * routers  # all states side by side, in one graph
    edges = state * routers + ends[link, 0], state * routers + ends[link, 1]
    graph = coo_array((np.ones(len(link), bool), edges), shape=(size, size))
    return connected_components(graph, directed=False)[1].reshape(len(down), routers)
