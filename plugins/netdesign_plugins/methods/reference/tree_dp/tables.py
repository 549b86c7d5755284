"""The table of a part, and the join of two."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netdesign.sdk import Task
from netdesign_plugins.methods.reference.tree_dp.decomposition import TooLarge
from netdesign_plugins.methods.reference.tree_dp.path_states import DEAD

MOST_ENTRIES = 1_000_000
_CHUNK = 200_000


class OutOfTime(Exception):
    pass


class Table(NamedTuple):
    """The best value for each combination of states that can be reached, sorted by states."""

    states: np.ndarray
    """[entry, track]: a track for each commodity, then one for the conflicts."""
    value: np.ndarray
    origin: np.ndarray
    """[entry, child]: the entries that it was joined from; at a leaf, [entry, commodity]: the move."""


def best_of(states: np.ndarray, value: np.ndarray, origin: np.ndarray) -> Table:
    key = np.ravel_multi_index(tuple(states.T), states.max(axis=0, initial=0) + 1)
    order = np.lexsort((value, key))
    order = order[np.diff(key[order], prepend=-1) > 0]
    if len(order) > MOST_ENTRIES:
        raise TooLarge(f"a table has over {MOST_ENTRIES:,} entries")
    return Table(states[order], value[order], origin[order])


def join(left: Table, right: Table, moves: list[np.ndarray], combine: Callable[..., np.ndarray], task: Task) -> Table:
    """Every pair of entries for which each track has a move."""
    found = [Table(left.states[:0], left.value[:0], np.zeros((0, 2), np.int32))]

    def merged() -> Table:
        return best_of(*(np.concatenate(arrays) for arrays in zip(*found, strict=True)))

    for ones, others in _matches(left.states, right.states, moves, task):
        states = np.column_stack([m[left.states[ones, k], right.states[others, k]] for k, m in enumerate(moves)])
        origin = np.column_stack([ones, others]).astype(np.int32)
        found.append(best_of(states, combine(left.value[ones], right.value[others]), origin))
        task.spend(3e-7 * len(ones))
        if sum(len(table.value) for table in found[1:]) > max(_CHUNK, len(found[0].value)):
            found = [merged()]
    return merged()


def _trie(states: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each track, (first, state): the children of prefix p are first[p] to first[p + 1], each with its state."""
    levels, begins = [], np.arange(len(states)) == 0
    for track in states.T:
        parents = np.flatnonzero(begins)
        begins = begins | (np.diff(track, prepend=0) != 0)
        entries = np.flatnonzero(begins)
        levels.append((np.searchsorted(entries, np.append(parents, len(states))), track[entries]))
    return levels


def _matches(
    left: np.ndarray, right: np.ndarray, moves: list[np.ndarray], task: Task
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs of entries, in chunks. They are matched track by track, so a mismatch discards all that begin with it."""
    if not len(left) or not len(right):
        return
    tries = list(zip(_trie(left), _trie(right), strict=True))
    stack = [(0, np.zeros(1, int), np.zeros(1, int))]
    while stack:
        if task.should_stop():
            raise OutOfTime
        track, ones, others = stack.pop()
        if track == len(moves):
            yield ones, others
            continue
        (first, state), (other_first, other_state) = tries[track]
        widths = other_first[others + 1] - other_first[others]
        sizes = (first[ones + 1] - first[ones]) * widths
        if (total := int(sizes.sum())) > _CHUNK and len(ones) > 1:
            half = len(ones) // 2
            stack += [(track, ones[half:], others[half:]), (track, ones[:half], others[:half])]
            continue
        pair = np.repeat(np.arange(len(ones)), sizes)
        down, across = np.divmod(np.arange(total) - (sizes.cumsum() - sizes)[pair], widths[pair])
        ones, others = first[ones][pair] + down, other_first[others][pair] + across
        alive = moves[track][state[ones], other_state[others]] != DEAD
        task.spend(5e-5 + 5e-8 * total)
        if alive.any():
            stack.append((track + 1, ones[alive], others[alive]))
