"""Designs from the Lagrangian: keep a set of sites that it opens, and pack them with the homings that it finds cheap.

Where capacity is tight, a better set of sites differs in several of them and pays only once it is packed well, so a
search that moves one site at a time never sees it. The bound tells such a set from a bad one in a few iterations.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from netdesign.sdk.access import AccessProblem, AccessTask, Choices
from netdesign_plugins.access.annealing import build, cool, new_search
from netdesign_plugins.access.ascent import FIXED_SITES, Ascent
from netdesign_plugins.access.forest import FREE, HELD
from netdesign_plugins.access.repacking import repack

_CORE_SIZE = 3  # connections for each demand node, on average; more only dilute the search
_SECONDS_PER_NODE = 6e-4  # of the first packing of a set of sites
_FOREST_SHARE = 0.25  # of that time, for the stages and upper connections
_MOST_KEPT = 8  # sets with the lowest bounds, to pack again
_HOT = 0.05  # as the annealer's temperatures: homings move far less money than sites
_MOST_SEEN = 4000  # sets; past this the rarer half is forgotten
_SECONDS_PER_SET, _SECONDS_PER_CONNECTION = 3e-4, 5e-8  # measured, for the work limit


@dataclass
class _SiteSet:
    opened: np.ndarray
    """By member."""
    core: Choices
    bound: float
    seconds: float
    """For its next packing."""


class Rounding:
    """Bounds each set of sites once, and packs the hopeful ones. It uses `ascent` between the climbs of its owner."""

    def __init__(self, problem: AccessProblem, choices: Choices, ascent: Ascent) -> None:
        self._problem, self._choices, self._ascent = problem, choices, ascent
        self._tried: set[bytes] = set()
        self._seen: Counter[bytes] = Counter()
        self._hopeful: list[_SiteSet] = []
        self.seconds = 0.0
        """The time that it has taken."""
        self.seconds_again = 0.0
        """The part of that in `pack_again`."""

    def see(self, opened: np.ndarray) -> None:
        """Note a set of sites, as flags by member, that the relaxation has opened."""
        if (key := np.packbits(opened).tobytes()) not in self._tried:
            self._seen[key] += 1
        if len(self._seen) > _MOST_SEEN:
            self._seen = Counter(dict(self._seen.most_common(_MOST_SEEN // 2)))

    def try_likeliest(self, prices: np.ndarray, task: AccessTask) -> bool:
        """Try the set that was seen most often. False if none is waiting."""
        for key, _ in self._seen.most_common(1):
            opened = np.unpackbits(np.frombuffer(key, np.uint8), count=self._problem.members) > 0
            self.try_sites(opened, prices, task)
            return True
        return False

    def try_sites(self, opened: np.ndarray, prices: np.ndarray, task: AccessTask) -> None:
        """Look for a better design that opens just these sites, climbing from `prices`."""
        key = np.packbits(opened).tobytes()
        if key in self._tried:
            return
        problem, choices, began = self._problem, self._choices, task.elapsed
        task.spend(_SECONDS_PER_SET + _SECONDS_PER_CONNECTION * len(problem.child))
        fixed = Choices(choices.connections, choices.stages & opened[problem.stage_site], choices.closed & ~opened)
        core = self._core(fixed.tidied(problem), prices, task)
        if core:
            known = _SiteSet(opened, core, self._ascent.bound, _SECONDS_PER_NODE * problem.demand_nodes)
            self._hopeful = sorted([*self._hopeful, known], key=lambda other: other.bound)[:_MOST_KEPT]
            self._pack(known, task)
        if core or not task.should_stop():  # a climb that was cut short is taken up in the next turn
            self._tried.add(key)
            del self._seen[key]
        self.seconds += task.elapsed - began

    def _core(self, fixed: Choices, prices: np.ndarray, task: AccessTask) -> Choices | None:
        """The choices of least reduced cost; None if the sites cannot beat the best plan."""
        problem, ascent = self._problem, self._ascent
        if fixed.leave_a_gap(problem):
            return None
        ascent.start(fixed, prices, FIXED_SITES)
        while not ascent.climb(task):
            if task.should_stop():
                return None
        if ascent.bound >= task.cutoff:
            return None
        lifted = ascent.lifted()
        left = fixed & lifted.below(task.cutoff)

        # Each connection from a demand node is measured against that node's best or, under dual homing, its second
        # best, so that every node keeps what it needs.
        homings = np.flatnonzero(left.connections & (problem.child < problem.demand_nodes))
        if len(homings) > (size := (_CORE_SIZE + problem.homing[0] - 1) * problem.demand_nodes):
            nodes, bounds = problem.child[homings], lifted.connections[homings]
            needed = np.searchsorted(nodes, nodes) + problem.most_parents - 1
            needed = np.minimum(needed, np.searchsorted(nodes, nodes, "right") - 1)
            regret = bounds - bounds[np.lexsort((bounds, nodes))][needed]
            left.connections[homings] = regret <= np.partition(regret, size)[size]
        core = left.tidied(problem)
        return None if core.leave_a_gap(problem) else core

    def pack_again(self, task: AccessTask) -> bool:
        """Pack a set that may still beat the best plan, for longer than before. False if there is none."""
        self._hopeful = [known for known in self._hopeful if known.bound < task.cutoff]
        if not self._hopeful:
            return False
        began = task.elapsed
        # Each gets time in proportion to what it may gain.
        self._pack(min(self._hopeful, key=lambda known: known.seconds / (task.objective - known.bound)), task)
        self.seconds += task.elapsed - began
        self.seconds_again += task.elapsed - began
        return True

    def _pack(self, known: _SiteSet, task: AccessTask) -> None:
        seconds = min(known.seconds, task.remaining)
        pack_sites(self._problem, known.core, known.opened, task.within(seconds))
        known.seconds += seconds


def pack_sites(problem: AccessProblem, core: Choices, opened: np.ndarray, task: AccessTask) -> None:
    """Anneal the stages and upper connections for the sites that `opened` marks, and then the homings alone."""
    usable = np.bincount(problem.stage_site[core.stages], minlength=problem.members) > 0
    search = new_search(problem, core, task)
    search.forest.totals["keeps_sites"] = True
    build(search, task, modes=np.where(opened & usable, HELD, FREE))
    if problem.most_parents > 1:  # the packing knows one parent for each member
        cool(search, task, _HOT)
        return
    cool(search, task.within(_FOREST_SHARE * task.remaining), _HOT)
    repack(problem, search.current_design(), core, task, _HOT)
