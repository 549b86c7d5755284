"""The rules that paths can break: a demand without one, a tie, and the limits on hops and delay."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.verify.demands import Demands
from netdesign.verify.detours import Detours
from netdesign.verify.failover import LIMITS
from netdesign.verify.hardware import SLACK
from netdesign.verify.paths import Paths
from netdesign.verify.reach import Reach
from netdesign.verify.states import State

_MOST_PER_KIND = 3
_RULES = {
    "cut off": "the demand from {source} to {target} has no path",
    "tie": "{source} has several shortest paths to {target}",
}
_LIMITS = ("max_hops", "max_delay", "max_stretch")
_ON_FAILURE = "_on_failure"


class Breach(NamedTuple):
    rule: str
    first_state: int
    targets: np.ndarray
    """[row]"""
    broken: np.ndarray
    """[state from the first on, vertex]"""


class _Limit(NamedTuple):
    amount: np.ndarray
    """[direction]: what a hop adds to a path."""
    intact: np.ndarray
    """[vertex]: the sum in the normal state."""
    most: np.ndarray
    """[vertex]"""


class PathRules:
    """The rules for the paths to some targets. A demand is excused in a failure that leaves its ends out of `reach`."""

    def __init__(self, demands: Demands, single_path: bool, reach: Reach, paths: Paths) -> None:
        self._single_path, self._reach, self._paths = single_path, reach, paths
        self._stranded = paths.wanted & (paths.distance == np.inf)  # [vertex]
        self._limits: dict[str, _Limit] = {}
        for key, most in demands.limits.items():
            amount = paths.wiring.hops if key.startswith("max_hops") else paths.wiring.delay
            self._limits[key] = _Limit(amount, paths.measured(amount), most[paths.targets].ravel() * (1 + SLACK))

    def intact(self) -> list[Breach]:
        """What the normal state breaks."""
        found = {"cut off": self._stranded, "tie": self._paths.forks & self._single_path}
        found |= {key: limit.intact > limit.most for key, limit in self._limits.items() if _ON_FAILURE not in key}
        return [Breach(rule, 0, self._paths.targets, flags[None]) for rule, flags in found.items() if flags.any()]

    def in_failures(self, states: slice, detours: Detours) -> list[Breach]:
        """What these states break, whose new paths are `detours`."""
        found = {"cut off": self._cut_off(states, detours)}
        if self._single_path:
            found["tie"] = detours.forks()
        for key, limit in self._limits.items():
            if _ON_FAILURE in key:
                measured, arrivals = detours.measured(limit.amount, limit.intact), detours.arrivals
                stated = detours.table(limit.intact > limit.most, measured > limit.most[detours.vertex])
                most = arrivals.demands.limits[:, LIMITS.index(key)] * (1 + SLACK)
                found[key] = detours.with_arrivals(stated, arrivals.pick(limit.intact, measured) > most)
        targets = self._paths.targets
        return [Breach(rule, states.start, targets, table) for rule, table in found.items() if table is not None]

    def _cut_off(self, states: slice, detours: Detours) -> np.ndarray | None:
        paths, islands = self._paths, self._reach.islands[states]
        # Every node failure cuts off the node's own demands. Excusing those first mostly spares the table.
        lost = np.flatnonzero((detours.distance == np.inf) & paths.wanted[detours.vertex])
        state = detours.state[lost]
        row, source = np.divmod(detours.vertex[lost], paths.wiring.routers)
        unexcused = np.zeros(len(detours.vertex), bool)
        unexcused[lost] = islands[state, source] == islands[state, paths.targets[row]]

        no_path = detours.arrivals.pick(paths.distance, detours.distance) == np.inf
        if (table := detours.with_arrivals(detours.table(self._stranded, unexcused), no_path)) is None:
            return None
        joined = islands[:, None, :] == islands[:, paths.targets, None]  # [state, row, router]
        table &= joined.reshape(table.shape)
        for row in np.flatnonzero(table.any(axis=1)).tolist():
            if (barred := self._reach.barred(states.start + row)) is not None:
                table[row] &= ~barred[paths.targets].ravel()
        return table


class Tally:
    """How often each rule is broken in each state, and the first few pairs of routers that break it."""

    def __init__(self, names: list[str], states: list[State]) -> None:
        self._names, self._states = names, states
        self._counts: dict[str, np.ndarray] = {}
        self._examples: dict[tuple[str, int], list[tuple[str, str]]] = {}

    def add(self, breach: Breach) -> None:
        rule, first, targets, broken = breach
        counts = self._counts.setdefault(rule, np.zeros(len(self._states), int))[first : first + len(broken)]
        more = broken.view(np.uint8).sum(axis=1, dtype=np.int32)
        for state in np.flatnonzero((more > 0) & (counts < _MOST_PER_KIND)).tolist():
            examples = self._examples.setdefault((rule, first + state), [])
            for vertex in np.flatnonzero(broken[state])[: _MOST_PER_KIND - len(examples)].tolist():
                row, source = divmod(vertex, len(self._names))
                examples.append((self._names[source], self._names[targets[row]]))
        counts += more

    def lines(self) -> Iterator[str]:
        order = [*_RULES, *(key + ending for key in _LIMITS for ending in ("", _ON_FAILURE))]
        for rule, state in sorted(self._examples, key=lambda entry: (entry[1], order.index(entry[0]))):
            text = _RULES.get(rule, f"the demand from {{source}} to {{target}} breaks its {rule}")
            lines = [text.format(source=source, target=target) for source, target in self._examples[rule, state]]
            if more := self._counts[rule][state] - len(lines):
                lines[-1] += f" (and {more} more like it)"
            yield from (f"in state {self._states[state].name}, {line}" for line in lines)

    def faulty_states(self) -> Counter[str]:
        kinds = {(rule if rule in _RULES else "too long", state) for rule, state in self._examples}
        return Counter(kind for kind, _ in kinds)
