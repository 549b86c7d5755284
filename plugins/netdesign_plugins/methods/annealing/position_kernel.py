"""The arrays of a walk. Each read of a field copies the whole tuple until the optimiser undoes it, so kernels unpack
the large tuples only once.
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import Graph, Moved, Repair, States, Traffic, Trees
from netdesign_plugins.methods.annealing.hardware_kernel import Goal, LinkOptions, Parts, Sizing
from netdesign_plugins.methods.annealing.preference_kernel import Aim

OBJECTIVE, PENALTY, FAULTS = 0, 1, 2
"""The entries of `Position.evaluation`."""
SOURCE, TARGET, USED_LINK, RESOURCE = 0, 1, 2, 3
"""The columns of `Problem.uses`."""


class Problem(NamedTuple):
    """What no move changes."""

    graph: Graph
    traffic: Traffic
    failure_traffic: Traffic
    """The same, but `limited` only by the limits for failures: measuring the paths can take half of the time."""
    moved: Moved
    states: States
    targets: np.ndarray
    """The nodes that receive traffic."""
    options: LinkOptions
    parts: Parts
    goal: Goal
    uses: np.ndarray
    """[term, 4]: source, target, link and resource of each side-row term on a path."""
    use_factors: np.ndarray
    """[term]"""
    aim: Aim


class Position(NamedTuple):
    """One point of the search."""

    weights: np.ndarray
    """[arc]: infinity where the link is closed."""
    load: np.ndarray
    """[arc, matrix], in the normal state."""
    faults: np.ndarray
    """[TIES, CUT_OFF, TOO_LONG or STEPS], in the normal state."""
    peak: np.ndarray
    """[state class, arc]"""
    scores: np.ndarray
    """[failures seen]: the score after that many, where it was taken; the last is the full score."""
    evaluation: np.ndarray
    """The objective, the penalty, and the routing faults in all states."""
    figures: np.ndarray
    """[figure]: those of the preferences, if the walk has an aim."""
    preferred: np.ndarray
    """This and the rest are as in `Sizing`."""
    design_utilization: np.ndarray
    chosen: np.ndarray
    counts: np.ndarray


class Failures(NamedTuple):
    """The order in which failures are tried, and what it is made from."""

    order: np.ndarray
    """The failure states, the most critical first."""
    state_load: np.ndarray
    """[state, arc]: filled by a full evaluation."""
    state_faults: np.ndarray
    """[state]: likewise."""
    load: np.ndarray
    """[arc, matrix]: this and the rest is scratch for one failure."""
    faults: np.ndarray
    lengths: np.ndarray
    """[arc]"""
    repaired: np.ndarray
    """[node]"""
    same_loads: np.ndarray
    """[state]: whether it stands for the failures of members, which are not routed on their own."""


class Walk(NamedTuple):
    """All that the kernel writes to."""

    current: Position
    trial: Position
    best: Position
    trees: Trees
    """Those of the trial."""
    saved: Trees
    """Those of the current position, to undo a move."""
    repair: Repair
    sizing: Sizing
    """It shares its choices with the trial."""
    failures: Failures
    utilization: np.ndarray
    """[arc]: the largest in any state, at the current position; see also `Rules.drains`."""
    changed: np.ndarray
    """[arc]: room to list the arcs that a move changes."""
    repaired: np.ndarray
    """[node]: room to list the targets whose trees it changes."""


@inline_kernel
def copy_array(source: np.ndarray, copy: np.ndarray) -> None:
    """Assigning to a slice may allocate, which a hot kernel cannot."""
    for index in range(source.size):
        copy.flat[index] = source.flat[index]


@hot_kernel
def copy_position(source: Position, copy: Position) -> None:
    copy_array(source.weights, copy.weights)
    copy_array(source.load, copy.load)
    copy_array(source.faults, copy.faults)
    copy_array(source.peak, copy.peak)
    copy_array(source.scores, copy.scores)
    copy_array(source.evaluation, copy.evaluation)
    copy_array(source.figures, copy.figures)
    copy_array(source.preferred, copy.preferred)
    copy_array(source.design_utilization, copy.design_utilization)
    copy_array(source.chosen, copy.chosen)
    copy_array(source.counts, copy.counts)
