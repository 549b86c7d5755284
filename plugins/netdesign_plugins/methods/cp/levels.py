"""What it means, in whole numbers, to keep the objective within a level.

Volumes are rounded down, so what does not fit in whole numbers does not fit at all.
"""

import numpy as np

from netdesign.sdk.backbone import Network, Routing, common_unit, load_ceiling
from netdesign_plugins.methods.cp.paths import Paths
from netdesign_plugins.sat import Formula

_STEPS = 10**9
_THINNED = 2


class Levels:
    def __init__(self, network: Network) -> None:
        self._network = network
        volumes = np.append(network.traffic.volume, network.moved.volume)
        exact = common_unit(volumes)
        self._step = exact or float(volumes.max()) / _STEPS or 1.0
        self._whole = np.rint if exact else np.floor
        # A third state class has the failures whose loads must fit on thinned bundles. So must the normal ones, if any.
        bundles, least = network.bundles, network.catalogue.least
        self._class = np.where(bundles.same_loads & (network.class_of_state > 0), _THINNED, network.class_of_state)
        capacity = np.stack([network.capacity(least)] * 2 + [bundles.capacity(least)])
        weighted = np.flatnonzero(network.groups.weight)
        counted = np.repeat(network.sure_membership[weighted][:, [0, 1, 1]], 2, axis=2) & (capacity > 0)
        self._price = counted * network.groups.weight[weighted, None, None] / np.where(capacity > 0, capacity, 1)
        """[weighted group, state class, arc]: the group's share of the objective for a unit of load."""
        if bundles.same_loads[0]:
            self._price[:, 0] = np.maximum(self._price[:, 0], self._price[:, _THINNED])

    def _most_load(self, level: float) -> np.ndarray:
        """[state class, arc]"""
        normal, failure = load_ceiling(self._network, level)
        thinned = load_ceiling(self._network, level, thinned=True)[1]
        if self._network.bundles.same_loads[0]:
            normal = np.minimum(normal, thinned)
        return np.stack([normal, failure, thinned])

    def _ceiling(self, level: float) -> np.ndarray:
        """[state class, arc], in steps."""
        return np.floor(self._most_load(level) / self._step).astype(int)

    def impose(self, level: float, paths: Paths, formula: Formula) -> None:
        """load <= ceiling; and with several weighted groups, price x load <= share, and sum of shares <= level."""
        part, ceiling = paths.part, self._ceiling(level)
        shares = formula.new(len(self._price) if len(self._price) > 1 and 0 < level < np.inf else 0, _STEPS)
        formula.linear(shares, 1, 0, _STEPS)
        for state, uses in paths.uses.items():
            state_class = self._class[state]
            steps = self._whole(self._network.state(state).traffic.volume / self._step)
            for volume in part.volume(state, steps).transpose(2, 0, 1):
                for own, arc in enumerate(part.arcs.tolist()):
                    formula.linear(uses[:, :, own], volume.astype(int), 0, int(ceiling[state_class, arc]))
                    for share, price in zip(shares, self._price[:, state_class, arc], strict=False):
                        if price:
                            factors = (np.minimum(volume * self._step * price / level, 2) * _STEPS).astype(int)
                            formula.linear(np.append(uses[:, :, own], share), np.append(factors, -1), -_STEPS, 0)

    def excess(self, level: float, routing: Routing, arcs: np.ndarray) -> np.ndarray:
        """[state]: positive where the routing goes beyond the level on these arcs, or breaks a rule."""
        network, classes = self._network, self._class
        load, ceiling = routing.load[:, arcs].max(axis=2), self._most_load(level)[classes][:, arcs]
        excess = (np.maximum(load - ceiling, 0) / (ceiling + 1e-9 * network.total_traffic)).sum(axis=1)
        shares = (self._price[:, classes][:, :, arcs] * load).max(axis=2)
        if len(shares) > 1 and (objective := shares.max(axis=1).sum()) > level * (1 + 1e-7):
            peaks = shares >= shares.max(axis=1, keepdims=True) * (1 - 1e-9)
            excess += (shares * peaks).sum(axis=0) / objective
        return excess + 1e-6 * routing.faulty

    def bound_above(self, level: float) -> float:
        """The least objective of a valid design that `impose` rules out; infinity if there is none."""
        if len(self._price) > 1:
            return level
        ceiling = self._ceiling(level)
        counted = (self._price[0] > 0) & (ceiling < self._ceiling(np.inf))
        return float(((ceiling + 1) * self._step * self._price[0])[counted].min(initial=np.inf) * (1 - 1e-12))
