"""What stands for delay, in a network that may not state any."""

from typing import Literal, NamedTuple

import numpy as np

from netdesign.network.graph import DELAY_ROUNDING, NORMAL, arc_hops
from netdesign.network.network import Network


class DelayMeasure(NamedTuple):
    name: Literal["delay", "length", "hops"]
    per_arc: np.ndarray
    """[arc]"""


def delay_measure(network: Network) -> DelayMeasure:
    """The links' delays; their lengths if none has a delay; else hops. A length counts only if every link has one."""
    if network.graph.delay.any():
        return DelayMeasure("delay", network.graph.delay)
    scenario = network.scenario
    lengths = [scenario.length(link) for link in scenario.links]
    if None not in lengths and any(lengths):
        return DelayMeasure("length", np.repeat(np.array(lengths, float), 2))
    return DelayMeasure("hops", arc_hops(network.graph))


def least_delays(network: Network, per_arc: np.ndarray | None = None) -> np.ndarray:
    """[target, source]: over the links in service today or, if those give no path, over all candidates.

    `per_arc` stands in for the links' delays. A pair with no path at all has infinity.
    """
    return network._least_sums(network.graph.delay if per_arc is None else per_arc)


def binding_stretch(network: Network) -> np.ndarray:
    """[target, source]: `max_stretch` where it sets the pair's delay limit in the normal state, else 0."""
    if network._max_stretch is None:
        return np.zeros(network.traffic.wanted.shape)
    factors = np.where(np.isfinite(network._max_stretch), network._max_stretch, np.nan)
    binds = factors * least_delays(network) * DELAY_ROUNDING <= network.traffic.max_delay[NORMAL]
    return np.where(binds, factors, 0)
