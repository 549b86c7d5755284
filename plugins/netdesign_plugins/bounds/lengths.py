"""Arc lengths, and what they prove.

For any arc lengths of at least 0, no routing's sum of length x load is below the sum of volume x distance. That sum is
computed here, whoever supplied the lengths: a solver's error can weaken a bound, but never make it false.
"""

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Network, sample_network
from netdesign.sdk.kernels import new_tree
from netdesign_plugins.bounds.lengths_kernel import volume_times_distance

_NEGLIGIBLE = 1e-6  # of the sum of all lengths


def least_carried(task: BackboneTask, lengths: np.ndarray, alive: np.ndarray, volume: np.ndarray) -> float:
    """The sum of volume[target, source] x distance over the arcs that are alive."""
    total, trees = _summed(task.network, np.where(alive, lengths, np.inf), volume)
    task.spend(5e-5 + 2e-8 * trees * len(lengths) + 1e-9 * volume.size)
    return total


def _summed(network: Network, lengths: np.ndarray, volume: np.ndarray) -> tuple[float, int]:
    scratch = new_tree(network.graph), np.zeros(len(volume), bool), np.zeros(len(volume), int)
    return volume_times_distance(network.graph, lengths, volume, *scratch)


def compile_lengths() -> None:
    sample = sample_network()
    _summed(sample, np.ones(sample.arcs), np.ones((len(sample.nodes),) * 2))


def state_volume(network: Network, state: int, matrix: int) -> np.ndarray:
    """[target, source], laid out as the kernels were compiled for."""
    return np.ascontiguousarray(network.state(state).volume[:, :, matrix])


def cut_lengths(network: Network, side: np.ndarray) -> np.ndarray:
    """[arc]: 1 on the arcs that leave side[node]."""
    return (side[network.graph.tail] & ~side[network.graph.head]).astype(float)


def normalized(lengths: np.ndarray) -> np.ndarray:
    """As a certificate states them: without negligible ones, and with a sum of 1 unless all are 0."""
    kept = np.where(lengths > _NEGLIGIBLE * lengths.sum(), lengths, 0.0)
    return kept / (kept.sum() or 1.0)


def by_link(network: Network, lengths: np.ndarray) -> dict[str, tuple[float, float]]:
    pairs = lengths.reshape(-1, 2)
    return {network.links[link]: tuple(pairs[link].tolist()) for link in np.flatnonzero(pairs.any(axis=1))}
