"""Looking for a better plan in part of the network."""

from functools import partial

import numpy as np

from netdesign.sdk import Undecided
from netdesign.sdk.backbone import BackboneTask, distances
from netdesign_plugins.methods.cp.parts import Part
from netdesign_plugins.methods.cp.prover import Prover

_SECONDS_EACH = 2.0


class Nearby:
    """Allows the paths that could become shortest if the weights around a busy arc were changed, and others a little.

    The freedom grows when a neighbourhood holds nothing, and shrinks when it takes too long.
    """

    def __init__(self, prover: Prover) -> None:
        self._prover, self._freedom = prover, 0.15

    def improve(self, task: BackboneTask) -> None:
        while task.best and not task.should_stop():
            routing, level = task.best.routing, min(task.target, task.cutoff)
            try:
                for prover in self._prover.parts:
                    if prover.excess(routing, level).any():
                        near = partial(_allowed, prover.part, routing.weights, self._factors(prover.part, task))
                        mended = prover.mend(routing, level, task.within(_SECONDS_EACH), lambda: False, near)
                        if mended is None:
                            self._freedom = min(self._freedom * 1.15, 4)
                            break
                        routing = mended
            except Undecided:
                self._freedom /= 1.3
            task.spend(1e-3)

    def _factors(self, part: Part, task: BackboneTask) -> np.ndarray:
        """[arc]: by how much its weight may be multiplied or divided."""
        network, best = task.network, task.best
        assert best is not None
        used = best.routing.peak.max(axis=0) / np.maximum(network.capacity(best.counts), 1e-300)
        busy = part.arcs[np.argmax(used[part.arcs] * task.rng.uniform(0.85, 1, len(part.arcs)))]
        lengths = np.where(network.alive(0), task.rng.uniform(0.5, 1.5, network.arcs), np.inf)
        away = distances(network.graph, lengths)[network.graph.tail[busy]][network.graph.tail]
        return 1 + self._freedom * (0.3 + 6 * np.exp(-np.repeat(away.reshape(-1, 2).mean(axis=1), 2)))


def _allowed(part: Part, weights: np.ndarray, factors: np.ndarray, state: int) -> np.ndarray:
    """[source, target, arc]"""
    lengths = np.where(part.network.alive(state), weights, np.inf)
    short, long = part.distances(lengths / factors), part.distances(lengths * factors)
    through = short[:, None, part.tail] + (lengths / factors)[part.arcs] + short[part.head].T[None]
    return through <= long[:, :, None]
