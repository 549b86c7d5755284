"""The few failures that steer the descent, where there are far more states than arcs, as under maintenance."""

import numpy as np

from netdesign.sdk.backbone import Network

_LEAST_STATES_PER_ARC = 8  # from which most states can be left out; single failures come to about one
_KEPT_PER_ARC = 5
_WORST_PER_ARC = 3


def has_many_states(network: Network) -> bool:
    return len(network.state_names) > _LEAST_STATES_PER_ARC * network.arcs


class WorkingSet:
    """The states that have lately been among the worst for some arc."""

    def __init__(self, network: Network) -> None:
        self._size = _KEPT_PER_ARC * network.arcs
        self._last_seen = np.zeros(len(network.state_names), int)  # [state]: in which review
        self._reviews = 0
        bundles = network.bundles
        thinning = bundles.same_loads & ~bundles.states  # these stand for the failures of members too
        self._kinds = [np.flatnonzero(kind) for kind in (~thinning, thinning) if kind.any()]

    def review(self, load: np.ndarray) -> np.ndarray:
        """The states to route from now on, the normal one first, given the load[state, matrix, arc] of all."""
        self._reviews += 1
        by_arc = load.max(axis=1).T  # [arc, state]
        for states in self._kinds:
            count = min(_WORST_PER_ARC, len(states))
            worst = np.argpartition(by_arc[:, states], -count, axis=1)[:, -count:]
            self._last_seen[states[worst]] = self._reviews
        self._last_seen[0] = self._reviews
        latest = np.argsort(-self._last_seen, kind="stable")[: self._size]
        return np.sort(latest[self._last_seen[latest] > 0])
