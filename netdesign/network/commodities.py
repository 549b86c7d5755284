"""The pairs of nodes that need a path, for models with one flow for each."""

from typing import NamedTuple

import numpy as np

from netdesign.network.graph import Traffic


class Commodities(NamedTuple):
    """The node pairs that each need one path. Where paths are `reversible`, both directions share it."""

    source: np.ndarray
    target: np.ndarray
    volume: np.ndarray
    """[commodity, matrix]: from source to target."""
    back: np.ndarray
    """[commodity, matrix]: from target to source, on the reversed path; zero unless paths are `reversible`."""
    max_hops: np.ndarray
    """[state class, commodity]"""
    max_delay: np.ndarray


def commodities_of(traffic: Traffic, source: np.ndarray, target: np.ndarray, reversible: bool) -> Commodities:
    """The volumes and limits of the pairs source[commodity] and target[commodity]."""
    hops, delay = traffic.max_hops[:, target, source], traffic.max_delay[:, target, source]
    if reversible:
        hops = np.minimum(hops, traffic.max_hops[:, source, target])
        delay = np.minimum(delay, traffic.max_delay[:, source, target])
    back = traffic.volume[source, target] * reversible
    return Commodities(source, target, traffic.volume[target, source], back, hops, delay)
