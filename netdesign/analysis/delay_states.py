"""The failures in which delay is measured: all of them, or on a large network those that matter most."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from netdesign.analysis.delays import Delays
from netdesign.analysis.design import as_today
from netdesign.errors import InputError
from netdesign.network import Network

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import Direction

_MOST_WORK = 2e6  # paths measured again, each in about a quarter of a microsecond
_FULLEST, _MOST_MOVED = 5, 15  # failures


def delays_of(network: Network, weights: np.ndarray, directions: Sequence[Direction], *, planned: bool) -> Delays:
    """The delays under these weights, whose loads are `directions`. Those of a plan come with today's."""
    failures = _chosen_failures(network, weights, directions)
    today = None
    if planned:
        with suppress(InputError):  # nothing is in service today, or its weights are not known
            today = Delays(network, as_today(network, None)[0], failures)
    return Delays(network, weights, failures, today)


def _chosen_failures(network: Network, weights: np.ndarray, directions: Sequence[Direction]) -> np.ndarray:
    every = np.arange(1, len(network.state_names))
    # A path is measured again for each of its links, and in a flat network it has about sqrt(nodes) of them.
    targets = len(network.targets)
    if targets * len(network.nodes) ** 1.5 <= _MOST_WORK or len(every) <= _FULLEST + _MOST_MOVED:
        return every

    number = {name: state for state, name in enumerate(network.state_names)}
    by_peak = sorted(directions, key=lambda way: -way.peak_utilization)
    fullest = [state for state in dict.fromkeys(number[way.peak_state] for way in by_peak) if state][:_FULLEST]

    load = np.zeros(network.arcs)
    load[weights > 0] = [way.load for way in directions]
    moved = np.array([load[state.down].sum() for state in network.operating_states[1:]])  # [failure]
    others = [state for state in every[np.argsort(-moved, kind="stable")].tolist() if state not in fullest]
    return np.sort([*fullest, *others][: _FULLEST + _MOST_MOVED])
