"""The states that one demand's path can be in at each part, and how they combine."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.backbone import Network
from netdesign_plugins.methods.reference.tree_dp.decomposition import Part, TooLarge

DEAD = -1


class _Trace(NamedTuple):
    """What matters of the arcs that a path has inside a part. Sets of boundary nodes are bit masks."""

    leaves: int
    """The nodes with one more arc out than in."""
    enters: int
    hops: int
    delay: float


class PathStates(NamedTuple):
    """Traces that the same arcs outside the part complete are one state. Those that none complete are DEAD."""

    moves: list[np.ndarray]
    """For each part, its state: [left state, right state] or, at a leaf, [unused, forward, backward]."""
    traces: list[list[_Trace]]
    """[part][state]: one trace of the state; all have its `leaves` and `enters`."""
    steps: int


def path_states(network: Network, parts: list[Part], commodity: int, usable: np.ndarray, most: int) -> PathStates:
    """`usable[arc]` says where the path may run. Raises TooLarge if this takes over `most` steps."""
    graph, commodities = network.graph, network.commodities
    source, target = 1 << int(commodities.source[commodity]), 1 << int(commodities.target[commodity])
    max_hops, max_delay = float(commodities.max_hops[0, commodity]), float(commodities.max_delay[0, commodity])
    traces: list[list[_Trace]] = []
    moves, steps = [], 0
    for part in parts:
        candidates: list[_Trace | None]
        if part.children:
            left, right = (traces[child] for child in part.children)
            if (steps := steps + len(left) * len(right)) > most:
                raise TooLarge("the demands have too many partial paths that differ in delay or hops")
            candidates, shape = [_joined(one, other) for one in left for other in right], [len(left), len(right)]
            nodes = parts[part.children[0]].boundary | parts[part.children[1]].boundary
        else:
            candidates, shape = [_Trace(0, 0, 0, 0)], [3]
            for arc in (2 * part.link, 2 * part.link + 1):
                delay = float(graph.delay[arc]) * (max_delay < np.inf)
                trace = _Trace(1 << int(graph.tail[arc]), 1 << int(graph.head[arc]), int(max_hops < np.inf), delay)
                candidates.append(trace if usable[arc] else None)
            nodes = frozenset(graph.tail[2 * part.link : 2 * part.link + 2].tolist())
        closed = sum(1 << node for node in nodes - part.boundary)
        due, numbers, move = (source & closed, target & closed), dict[_Trace, int](), []
        for found in candidates:
            balanced = found and (found.leaves & closed, found.enters & closed) == due
            if found and balanced and found.hops <= max_hops and found.delay <= max_delay:
                kept = _Trace(found.leaves & ~closed, found.enters & ~closed, found.hops, found.delay)
                move.append(numbers.setdefault(kept, len(numbers)))
            else:
                move.append(DEAD)
        traces.append(list(numbers))
        moves.append(np.array(move, np.int32).reshape(shape))
    _merge_equivalent(parts, moves, traces)
    return PathStates(moves, traces, steps)


def _joined(one: _Trace, other: _Trace) -> _Trace | None:
    if one.leaves & other.leaves or one.enters & other.enters:
        return None
    leaves, enters = one.leaves | other.leaves, one.enters | other.enters
    return _Trace(leaves & ~enters, enters & ~leaves, one.hops + other.hops, one.delay + other.delay)


def _merge_equivalent(parts: list[Part], moves: list[np.ndarray], traces: list[list[_Trace]]) -> None:
    """From the root down: traces with equal rows in their parent's moves become one state."""
    state_of = {len(parts) - 1: np.zeros(len(traces[-1]), np.int32)}
    traces[-1] = traces[-1][:1]
    for number in reversed(range(len(parts))):
        move = np.append(state_of[number], DEAD)[moves[number]].astype(np.int32)
        for axis, child in enumerate(parts[number].children):
            rows = move if axis == 0 else move.T
            first: dict[bytes, int] = {}
            firsts = [first.setdefault(row.tobytes(), k) if (row != DEAD).any() else DEAD for k, row in enumerate(rows)]
            kept = np.array(list(first.values()), int)
            state_of[child] = np.where(np.array(firsts) == DEAD, DEAD, np.searchsorted(kept, firsts))
            traces[child] = [traces[child][k] for k in kept]
            move = move.take(kept, axis=axis)
        moves[number] = move
