"""How low the utilization of one state could go if traffic might be split at will.

For any arc lengths of at least 0, the sum of volume x distance cannot exceed the sum of length x load. So
(sum of volume x distance) / (sum of length x capacity) is a bound, whoever supplied the lengths: a solver's
error can weaken it, but never make it false.
"""

import numpy as np

from netdesign.sdk import LinearModel
from netdesign.sdk.backbone import BackboneTask, Network
from netdesign.sdk.kernels import new_tree
from netdesign_plugins.bounds.lengths_kernel import shortest_path_loads


def shortest_loads(network: Network, lengths: np.ndarray, volume: np.ndarray) -> tuple[float, np.ndarray]:
    """The sum of volume x distance, and the loads that give it."""
    load = np.zeros(network.arcs)
    return shortest_path_loads(
        network.graph, lengths, volume, new_tree(network.graph), np.zeros(len(volume)), load
    ), load


class Congestion:
    """One state and one traffic matrix. Only the `counted` arcs have a capacity to respect."""

    def __init__(self, network: Network, state: int, matrix: int, capacity: np.ndarray, counted: np.ndarray) -> None:
        self.network, self.state, self.matrix = network, state, matrix
        self.alive = network.alive(state) & (capacity > 0)
        self.counted = counted & self.alive
        self.capacity = capacity[self.counted]
        self.lower, self.upper = 0.0, np.inf if self.counted.any() else 0.0
        """The least utilization lies between these."""
        self.lengths = np.zeros(network.arcs)
        self.rounds = 0
        self._corners: list[np.ndarray] = []
        self._mix = np.zeros(0)
        self._sharpness = 8.0

    def _volume(self) -> np.ndarray:
        return self.network.traffic.volume[:, :, self.matrix] * self.network.required(self.state)

    def _try(self, prices: np.ndarray, volume: np.ndarray, task: BackboneTask) -> tuple[float, np.ndarray]:
        """The bound for a price on each counted arc's utilization, and the utilizations on the cheapest paths."""
        lengths = np.where(self.alive, 0.0, np.inf)
        lengths[self.counted] = prices / self.capacity
        total, load = shortest_loads(self.network, lengths, volume)
        task.spend(5e-5 + 2e-8 * len(volume) * len(load))
        bound = total / prices.sum() * (1 - 1e-12)
        if bound > self.lower:
            self.lower, self.lengths = bound, lengths
        return bound, load[self.counted] / self.capacity

    def approximate(self, rounds: int, task: BackboneTask) -> None:
        """Frank and Wolfe's method on a soft maximum of the utilizations, whose gradient supplies the lengths."""
        volume = self._volume()
        for _ in range(rounds):
            if self.upper <= self.lower * (1 + 1e-7) or task.should_stop():
                return
            self.rounds += 1
            if not self._corners:
                self._corners, self._mix = [self._try(np.ones(len(self.capacity)), volume, task)[1]], np.ones(1)
            corners = np.array(self._corners)
            used = self._mix @ corners
            self.upper = min(self.upper, used.max())
            if self.upper == 0:
                return
            prices = _soft(used, self._sharpness / self.upper)
            bound, corner = self._try(prices + 1e-9 / len(prices), volume, task)
            if prices @ used - bound < 0.5 * (used.max() - prices @ used):  # the softness is now the larger error
                self._sharpness = min(self._sharpness * 1.3, 1e5)
            corners = np.vstack([corners, corner])
            mix = _remix(corners, np.append(self._mix, 0.0), self._sharpness / self.upper)
            self._corners, self._mix = list(corners[mix > 0]), mix[mix > 0]
            if len(self._mix) > 60:  # merge the older half, to bound the work of a round
                old = self._mix[:30]
                self._corners[:30] = [old @ np.array(self._corners[:30]) / old.sum()]
                self._mix = np.append(old.sum(), self._mix[30:])
            task.spend(3e-4)

    def columns(self) -> int:
        return int(self._volume().any(axis=1).sum() * self.alive.sum())

    def solve_exactly(self, task: BackboneTask) -> None:
        """The multicommodity-flow LP, with one commodity for each target."""
        graph, volume, model = self.network.graph, self._volume(), LinearModel()
        targets = np.flatnonzero(volume.any(axis=1))
        flow = np.full((len(targets), len(self.alive)), -1)
        flow[:, self.alive] = model.add_columns((len(targets), int(self.alive.sum())))
        level = model.add_columns(1, cost=1)[0]
        for node in range(len(volume)):
            leaving = graph.out_arcs[graph.first_out[node] : graph.first_out[node + 1]]
            around, signs = np.concatenate([leaving, leaving ^ 1]), np.repeat([1.0, -1.0], len(leaving))
            for own, target in zip(flow, targets, strict=True):
                if node != target:
                    amount = volume[target, node] / volume.max()
                    model.add_row(own[around], signs, lower=amount, upper=amount)
        relative = self.capacity / self.capacity.max()
        rows = [
            model.add_row(np.append(flow[:, arc], level), np.append(np.ones(len(flow)), -capacity), upper=0)
            for arc, capacity in zip(np.flatnonzero(self.counted), relative, strict=True)
        ]
        outcome = model.solve_relaxation(task, interior=flow.size > 5000)
        if outcome.duals is not None and (prices := np.abs(outcome.duals[rows]) * relative).any():
            self._try(prices, volume, task)
        self.upper = self.lower  # nothing more is to be had, solved or not


def _soft(used: np.ndarray, sharpness: float) -> np.ndarray:
    prices = np.exp(sharpness * (used - used.max()))
    return prices / prices.sum()


def _remix(corners: np.ndarray, mix: np.ndarray, sharpness: float) -> np.ndarray:
    """Shift weight from the dearest routing in use to the cheapest, a few times, by Newton steps."""
    used = mix @ corners
    for _ in range(12):
        prices = _soft(used, sharpness)
        price = corners @ prices
        cheap, dear = price.argmin(), np.where(mix > 0, price, -np.inf).argmax()
        direction = corners[cheap] - corners[dear]
        slope = price[cheap] - price[dear]
        if slope >= 0:
            break
        curvature = sharpness * (prices @ direction**2 - slope**2)
        # No arc's price may grow more than a few times in one step, or the Newton model misleads.
        headroom = (used.max() - used + 1 / sharpness)[direction > 0] / direction[direction > 0]
        step = min(mix[dear], -slope / max(curvature, 1e-300), headroom.min(initial=np.inf))
        mix[cheap], mix[dear] = mix[cheap] + step, mix[dear] - step
        used = used + step * direction
    return mix
