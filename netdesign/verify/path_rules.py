"""The rules that paths can break: a demand without one, a tie, and the limits on hops and delay."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.verify.demands import Demands
from netdesign.verify.detours import Detours
from netdesign.verify.hardware import SLACK
from netdesign.verify.paths import Paths
from netdesign.verify.states import State

_MOST_PER_KIND = 3
_RULES = {
    "cut off": "the demand from {source} to {target} has no path",
    "tie": "{source} has several shortest paths to {target}",
}
_LIMITS = ("max_hops", "max_delay", "max_stretch")


class Breach(NamedTuple):
    rule: str
    first_state: int
    broken: np.ndarray
    """[state from the first on, vertex]"""


def breaches(
    demands: Demands, single_path: bool, islands: np.ndarray, paths: Paths, detours: Detours | None
) -> Iterator[Breach]:
    """`detours` is None if there are no failures. A demand is excused if its ends differ in islands[state, router]."""
    if (cut_off := _cut_off(islands, paths, detours)) is not None:
        yield Breach("cut off", 0, cut_off)
    if single_path and (forks := detours.forks() if detours else paths.forks[None]) is not None:
        yield Breach("tie", 0, forks)

    for key, limits in demands.limits.items():
        amount = np.ones(paths.wiring.directions) if key.startswith("max_hops") else paths.wiring.delay
        limit = limits[paths.targets].ravel() * (1 + SLACK)  # [vertex]
        measured = paths.measured(amount)
        if not key.endswith("_on_failure"):
            yield Breach(key, 0, (measured > limit)[None])
        elif detours:
            beyond = detours.table(measured > limit, detours.measured(amount, measured) > limit[detours.vertex])
            if beyond is not None:
                yield Breach(key, 1, beyond[1:])


def _cut_off(islands: np.ndarray, paths: Paths, detours: Detours | None) -> np.ndarray | None:
    wanted = paths.own.any(axis=1)
    stranded = wanted & (paths.distance == np.inf)
    if detours is None:
        return stranded[None]

    # Every node failure cuts off the node's own demands. Excusing those first spares most batches the table.
    lost = np.flatnonzero((detours.distance == np.inf) & wanted[detours.vertex])
    state = detours.state[lost]
    row, source = np.divmod(detours.vertex[lost], paths.wiring.routers)
    unexcused = np.zeros(len(detours.vertex), bool)
    unexcused[lost] = islands[state, source] == islands[state, paths.targets[row]]

    if (table := detours.table(stranded, unexcused)) is None:
        return None
    joined = islands[:, None, :] == islands[:, paths.targets, None]  # [state, row, router]
    return table & joined.reshape(table.shape)


class Tally:
    """How often each rule is broken in each state, and the first few pairs of routers that break it."""

    def __init__(self, names: list[str], states: list[State]) -> None:
        self._names, self._states = names, states
        self._counts: dict[str, np.ndarray] = {}
        self._examples: dict[tuple[str, int], list[tuple[str, str]]] = {}

    def add(self, breach: Breach, targets: np.ndarray) -> None:
        rule, first, broken = breach
        counts = self._counts.setdefault(rule, np.zeros(len(self._states), int))[first : first + len(broken)]
        more = broken.view(np.uint8).sum(axis=1, dtype=np.int32)
        for state in np.flatnonzero((more > 0) & (counts < _MOST_PER_KIND)).tolist():
            examples = self._examples.setdefault((rule, first + state), [])
            for vertex in np.flatnonzero(broken[state])[: _MOST_PER_KIND - len(examples)].tolist():
                row, source = divmod(vertex, len(self._names))
                examples.append((self._names[source], self._names[targets[row]]))
        counts += more

    def lines(self) -> Iterator[str]:
        order = [*_RULES, *(key + ending for key in _LIMITS for ending in ("", "_on_failure"))]
        for rule, state in sorted(self._examples, key=lambda entry: (entry[1], order.index(entry[0]))):
            text = _RULES.get(rule, f"the demand from {{source}} to {{target}} breaks its {rule}")
            lines = [text.format(source=source, target=target) for source, target in self._examples[rule, state]]
            if more := self._counts[rule][state] - len(lines):
                lines[-1] += f" (and {more} more like it)"
            yield from (f"in state {self._states[state].name}, {line}" for line in lines)

    def faulty_states(self) -> Counter[str]:
        kinds = {(rule if rule in _RULES else "too long", state) for rule, state in self._examples}
        return Counter(kind for kind, _ in kinds)
