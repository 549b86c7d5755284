"""Removing ties from whole weights, with changes so small that other paths stay as they are.

A weight lies on so many cycles that a blind nudge makes about one new tie for each that it removes. So the cycles that
are nearly tied are listed too, and each tie gets the smallest nudge that brings none of those to a slack of 0.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from netdesign.sdk.backbone import BackboneTask
from netdesign_plugins.methods.gradient.routing import SECONDS_PER_ORPHAN, Router
from netdesign_plugins.methods.gradient.ties_kernel import list_cycles, new_cycles
from netdesign_plugins.methods.gradient.trees_kernel import new_detour
from netdesign_plugins.methods.gradient.variables import Variables

_NUDGES = np.array([1, -1, 2, -2, 3, -3])
_WINDOW = 8  # cycles with at most this slack are listed; the nudges on one cycle seldom add up to more
_WINDOW_SHARE = 0.05  # of the median weight, at most: among small weights, every cycle would be listed
_MOST_ROUNDS = 12  # of listing and nudging; two or three do unless the weights are too coarse
_MOST_SETBACKS = 3  # rounds that leave no fewer ties than the best before them
_CYCLES_PER_BATCH = 20_000  # with more, the weights are far too coarse
_NUDGES_PER_VARIABLE = 2  # in one round, at most: each nudge that makes a tie calls for another
_SECONDS_PER_NUDGE = 2e-4


def without_ties(task: BackboneTask, router: Router, variables: Variables, whole: np.ndarray) -> tuple[np.ndarray, int]:
    """The weights[variable] near `whole` with the fewest tied cycles that were found, and that number."""
    codes = task.rng.integers(2**56, size=task.network.arcs)  # sums of them may wrap around
    codes[variables.free_arcs] = task.rng.integers(2**56, size=variables.count)[variables.of_free_arc]
    window = min(_WINDOW, max(1.0, _WINDOW_SHARE * float(np.median(whole))))

    best, fewest, setbacks = whole, np.inf, 0
    for _ in range(_MOST_ROUNDS):
        terms, slack = near_ties(router, variables, whole, window, codes)
        tied = int(np.count_nonzero(slack == 0))
        if tied < fewest:
            best, fewest = whole, tied
        else:
            setbacks += 1
        if not tied or setbacks == _MOST_SETBACKS or task.should_stop():
            break
        whole = _nudged(task, terms, slack, whole, variables.highest)
    return best, int(fewest)


def near_ties(
    router: Router, variables: Variables, whole: np.ndarray, window: float, codes: np.ndarray
) -> tuple[csr_array, np.ndarray]:
    """The distinct cycles with a slack of at most `window`: their terms[cycle, variable] and slack[cycle]."""
    network, forest = router.network, router.forest
    router.grow(variables.by_arc(whole))

    def list_some(batch: slice) -> tuple[csr_array, np.ndarray, np.ndarray, int]:
        cycles = new_cycles(_CYCLES_PER_BATCH, len(network.nodes))
        states = np.arange(batch.start, batch.stop)
        count, orphans = list_cycles(
            network.graph, network.states, forest, states, float(window), codes, new_detour(forest), cycles
        )
        used = cycles.first[count]
        entries = cycles.sign[:used].astype(int), cycles.arc[:used].copy(), cycles.first[: count + 1].copy()
        terms = csr_array(entries, shape=(count, network.arcs))
        return terms, cycles.slack[:count].copy(), cycles.signature[:count].copy(), orphans

    terms, slack, signature, orphans = zip(*router.crew.map(list_some, router.batches), strict=True)
    router.spend(sum(orphans) * SECONDS_PER_ORPHAN)

    _, distinct = np.unique(np.concatenate(signature), return_index=True)
    ones = np.ones(len(variables.free_arcs), int)
    shared = csr_array((ones, (variables.free_arcs, variables.of_free_arc)), shape=(network.arcs, variables.count))
    return vstack(terms, format="csr")[distinct] @ shared, np.concatenate(slack)[distinct].astype(int)


def _nudged(task: BackboneTask, terms: csr_array, slack: np.ndarray, whole: np.ndarray, highest: int) -> np.ndarray:
    """Min-conflicts search: for each tied cycle, the nudge of one of its weights that leaves the fewest ties."""
    whole, slack = whole.copy(), slack.copy()
    by_variable = terms.tocsc()
    pending = task.rng.permutation(np.flatnonzero(slack == 0)).tolist()

    def cycles_through(variable: int) -> tuple[np.ndarray, np.ndarray]:
        span = slice(*by_variable.indptr[variable : variable + 2])
        return by_variable.indices[span], by_variable.data[span]

    for _ in range(_NUDGES_PER_VARIABLE * len(whole)):
        while pending and slack[pending[-1]]:
            pending.pop()
        if not pending or task.should_stop():
            break
        cycle = pending.pop()
        task.spend(_SECONDS_PER_NUDGE)

        choices: list[tuple[int, ...]] = []  # the fewest ties, then the smallest nudge, then at random
        for variable in task.rng.permutation(terms.indices[terms.indptr[cycle] : terms.indptr[cycle + 1]]):
            cycles, signs = cycles_through(variable)
            after = slack[cycles] + _NUDGES[:, None] * signs  # [nudge, cycle]
            more_ties = (after == 0).sum(axis=1) - np.count_nonzero(slack[cycles] == 0)
            for nudge, more in zip(_NUDGES.tolist(), more_ties.tolist(), strict=True):
                if 1 <= whole[variable] + nudge <= highest:
                    choices.append((more, abs(nudge), len(choices), variable, nudge))
        if choices:  # there is none if all its links are pinned
            *_, variable, nudge = min(choices)
            cycles, signs = cycles_through(variable)
            whole[variable] += nudge
            slack[cycles] += nudge * signs
            pending[:0] = cycles[slack[cycles] == 0].tolist()
    return whole
