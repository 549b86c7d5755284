"""The checker's own reading of the traffic, and of the limits on its paths."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from netdesign.scenario import Scenario
from netdesign.verify.failover import LIMITS, moved_demands
from netdesign.verify.states import State
from netdesign.verify.stretch import stretch_limits

_ENDS = ("target", "source")
_LIMITS = ("max_hops", "max_delay", "max_stretch", "max_hops_on_failure", "max_delay_on_failure")


class Demands:
    """Routers are numbered in the scenario's order."""

    def __init__(self, scenario: Scenario, states: Sequence[State] = (State("normal"),)) -> None:
        number = {node.id: index for index, node in enumerate(scenario.nodes)}
        size, matrices = len(number), scenario.traffic.values()
        self.volume = np.zeros((size, size, len(matrices)))
        """[target, source, matrix]"""
        self.limits: dict[str, np.ndarray] = {}
        """[target, source], for each key that limits some demand. That of `max_stretch` is a delay."""

        for matrix, rows in enumerate(matrices):
            target, source = (np.array([number[name] for name in map(attrgetter(end), rows)], int) for end in _ENDS)
            volume = np.array(list(map(attrgetter("volume"), rows)), float)
            real = (volume > 0) & (target != source)
            pairs = target[real], source[real]
            np.add.at(self.volume[:, :, matrix], pairs, volume[real])

            for key in _LIMITS:
                default, own = getattr(scenario.routing, key), list(map(attrgetter(key), rows))
                if default is not None or own.count(None) < len(own):
                    fallback = np.inf if default is None else default
                    limit = np.array([fallback if value is None else value for value in own], float)
                    np.minimum.at(self.limits.setdefault(key, np.full((size, size), np.inf)), pairs, limit[real])

        if "max_stretch" in self.limits:
            self.limits["max_stretch"] = stretch_limits(scenario, self.limits["max_stretch"])
        self.wanted = np.any(self.volume, axis=2)
        """[target, source]"""
        self.moved = moved_demands(scenario, states)
        self.targets = np.union1d(np.flatnonzero(self.wanted.any(axis=1)), self.moved.target)
        """The routers that receive traffic in any state."""
        for column, key in enumerate(LIMITS):
            if key not in self.limits and np.isfinite(self.moved.limits[:, column]).any():
                self.limits[key] = np.full((size, size), np.inf)

    def volume_in(self, state: int) -> np.ndarray:
        """[target, source, matrix]: the stated traffic, that of failed routers included, and what failover adds."""
        moved = self.moved.in_states(slice(state, state + 1))
        if not len(moved.state):
            return self.volume
        volume = self.volume.copy()
        np.add.at(volume, (moved.target, moved.source), moved.volume)
        return volume
