"""What an operator prefers among plans with much the same objective, and which plan that makes the best."""

import math
import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.backbone.solution import Solution, peak_utilization
from netdesign.network import Network
from netdesign.network.delay import delay_measure
from netdesign.routing.loads import distances

SAME = 1e-9
"""Figures closer than this share are equal: sums of loads differ by rounding."""
_MOST_BYTES = 2e8  # for the loads of the plans on a shortlist
_MOST_PLANS = 50


class Figures(NamedTuple):
    """What the preferences minimise. A link's limit is its load group's `max`, else 1."""

    intact_overload: float
    """How far the worst link of the intact network is over its limit."""
    overload: float
    """The sum, over link directions, of how far each one's worst state is over its limit."""
    intact: float
    """The largest utilization in the normal state."""
    changes: int
    """The links that get a weight other than today's."""
    delay: float
    """The mean delay of the traffic in the normal state, weighted by volume."""


_FIGURES_OF = {"overload": ("intact_overload", "overload")}  # the other preferences have one, of their own name


class Preferences:
    """The scenario's preferences, on its network."""

    def __init__(self, network: Network) -> None:
        self._network = network
        names = network.scenario.prefer
        self.order: tuple[str, ...] = tuple(figure for name in names for figure in _FIGURES_OF.get(name, (name,)))
        """The fields of `Figures` that count, the most important first."""
        self.delay_per_load = delay_measure(network).per_arc / (network.traffic.volume.sum() or 1.0)
        """[arc]: what a unit of load in the normal state adds to the mean delay."""
        self.limit = np.where(np.isfinite(network.groups.limit), network.groups.limit, 1.0)
        """[group]: the utilization above which a link is overloaded."""

    def arc_limits(self, counts: np.ndarray) -> np.ndarray:
        """[state class, arc]: the tightest limit among the groups in which the link has capacity."""
        by_link = np.where(self._network.membership(counts), self.limit[:, None, None], np.inf).min(axis=0)
        return np.repeat(by_link, 2, axis=1)

    def figures(self, solution: Solution) -> Figures:
        """The value of every preference, whether the scenario names it or not."""
        network, routing = self._network, solution.routing
        used = peak_utilization(routing, solution.counts)  # [state class, arc]
        excess = used - self.arc_limits(solution.counts)
        excess = np.where(excess > SAME * used, excess, 0)
        return Figures(
            intact_overload=float(excess[0].max(initial=0)),
            overload=float(excess.max(axis=0).sum()),
            intact=float(used[0].max(initial=0)),
            changes=int(network.changed_links(solution.weights).sum()),
            delay=float(self.delay_per_load @ routing.load[0].sum(axis=1)),
        )

    def precedes(self, one: Figures, other: Figures) -> bool:
        """Whether `one` is better by the first figure that counts and in which the two differ."""
        for name in self.order:
            mine, theirs = getattr(one, name), getattr(other, name)
            if not math.isclose(mine, theirs, rel_tol=SAME):
                return bool(mine < theirs)
        return False

    @cached_property
    def floor(self) -> Figures:
        """No plan has lower figures: the delay is that of each demand's quickest path."""
        network = self._network
        quickest = distances(network.graph, np.where(network.state(0).alive, self.delay_per_load, np.inf))
        wanted = network.traffic.wanted
        return Figures(0.0, 0.0, 0.0, 0, float(quickest[wanted] @ network.traffic.volume[wanted].sum(axis=1)))


class _Entry(NamedTuple):
    solution: Solution
    figures: Figures


class Shortlist:
    """The plans that may yet be the preferred one: a better objective found later can put a plan beyond the slack."""

    def __init__(self, network: Network) -> None:
        self.preferences = Preferences(network)
        self.most = math.inf
        """No plan above this objective is preferred, whatever the slack."""
        self._slack = network.scenario.slack
        self._entries: list[_Entry] = []  # by rising objective, and so by ever better figures
        self._lowest = math.inf
        self._lock = threading.Lock()

    @property
    def ceiling(self) -> float:
        """The highest objective that the preferred plan may have."""
        return max(self._lowest, min(self._lowest * (1 + self._slack), self.most)) * (1 + SAME)

    @property
    def preferred(self) -> Solution | None:
        with self._lock:
            allowed = [entry.solution for entry in self._entries if entry.solution.objective <= self.ceiling]
            return allowed[-1] if allowed else None

    def add(self, solution: Solution) -> None:
        if solution.objective > self.ceiling:
            return
        new = _Entry(solution, self.preferences.figures(solution))
        with self._lock:
            self._lowest = min(self._lowest, solution.objective)
            entries = [entry for entry in self._entries if entry.solution.objective <= self.ceiling]
            if not any(self._is_as_good(entry, new) for entry in entries):
                entries = [entry for entry in entries if not self._is_as_good(new, entry)] + [new]
            entries.sort(key=lambda entry: entry.solution.objective)
            room = int(np.clip(_MOST_BYTES / (solution.routing.load.nbytes + 1), 2, _MOST_PLANS))
            while len(entries) > room:
                del entries[-2]  # the best objective and the best figures stay
            self._entries = entries

    def _is_as_good(self, one: _Entry, other: _Entry) -> bool:
        as_low = one.solution.objective <= other.solution.objective * (1 + SAME)
        return as_low and not self.preferences.precedes(other.figures, one.figures)
