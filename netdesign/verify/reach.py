"""The checker's own reading of who can reach whom, past routers without transit and directions that are never used."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from netdesign.scenario import Link, Scenario
from netdesign.scenario.base import NEVER_USED
from netdesign.verify.states import islands

_STATES_KEPT = 16


def usable_directions(links: Sequence[Link]) -> np.ndarray:
    """[direction]"""
    return np.array([weight != NEVER_USED for link in links for weight in link.weight or (0, 0)], bool)


def fixed_weights(scenario: Scenario, link: Link) -> list[int | None]:
    """For each direction, the weight that every plan must give it, if there is one."""
    today = link.weight or (None, None)
    return [
        0 if scenario.node(start).lan else weight if weight == NEVER_USED else None
        for start, weight in zip(link.ends, today, strict=True)
    ]


class Reach:
    """Over these links, with the ends[link, 2], less those that are down[state, link]."""

    def __init__(self, scenario: Scenario, links: Sequence[Link], ends: np.ndarray, down: np.ndarray) -> None:
        self._transit = np.array([node.transit for node in scenario.nodes])
        self._usable = usable_directions(links)
        self._start, self._end, self._down = ends.ravel(), ends[:, ::-1].ravel(), down
        self.islands = islands(len(self._transit), ends, down)
        """[state, router]: no path joins two routers with different labels."""
        self.islands[0] = 0  # nothing excuses a demand in the normal state
        self.barred = lru_cache(_STATES_KEPT)(self._barred)

    def apart(self, state: int) -> np.ndarray:
        """[target, source]: the pairs that have no path in a failure."""
        apart = self.islands[state, :, None] != self.islands[state]
        barred = self.barred(state)
        return apart if barred is None else apart | barred

    def _barred(self, state: int) -> np.ndarray | None:
        """[target, source]: the pairs on one island that have no path in a failure. None stands for no such pair."""
        transit, routers = self._transit, len(self._transit)
        if not state or (transit.all() and self._usable.all()):
            return None
        working = self._usable & ~self._down[state].repeat(2)
        start, end = self._start[working], self._end[working]

        def digraph(directions: np.ndarray) -> csr_array:
            return csr_array((np.ones(directions.sum()), (start[directions], end[directions])), shape=(routers,) * 2)

        # Routers with transit that reach each other reach the same, so one search serves each such group.
        group = connected_components(digraph(transit[start] & transit[end]), connection="strong")[1]
        leaders = np.flatnonzero(transit)[np.unique(group[transit], return_index=True)[1]]
        island = self.islands[state]
        if len(np.unique(island[leaders])) == len(leaders):  # one group on each island, as is usual
            enters, leaves = np.zeros((2, routers), bool)
            leaves[start[transit[end]]] = enters[end[transit[start]]] = True
            _, own, size = np.unique(island, return_inverse=True, return_counts=True)
            if (transit | (enters & leaves) | (size[own] == 1)).all():
                return None

        reached = np.eye(routers, dtype=bool)  # [source, target]
        passing_on = digraph(transit[start])
        for leader in leaders:
            found = breadth_first_order(passing_on, leader, return_predecessors=False)
            reached[np.ix_(group == group[leader], found)] = True
        for source, neighbour in zip(start[~transit[start]], end[~transit[start]], strict=True):
            reached[source, neighbour] = True
            if transit[neighbour]:
                reached[source] |= reached[neighbour]
        return ~reached.T & (island[:, None] == island)
