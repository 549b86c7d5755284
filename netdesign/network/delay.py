"""What stands for delay, in a network that may not state any."""

from typing import Literal, NamedTuple

import numpy as np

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
    return DelayMeasure("hops", np.ones(network.arcs))
