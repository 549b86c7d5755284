"""The recurrence: a path for each commodity, within the limits on load, hops and delay, free of known conflicts."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Task
from netdesign.sdk.backbone import Network, load_ceiling, usable_arcs
from netdesign_plugins.methods.reference.tree_dp.decomposition import Part, TooLarge, decompose
from netdesign_plugins.methods.reference.tree_dp.path_states import DEAD, PathStates, path_states
from netdesign_plugins.methods.reference.tree_dp.tables import Table, best_of, join

MOST_COMMODITIES = 12
MOST_COMBINATIONS = 10**9
_MOST_STEPS = 400_000
_MOST_HELD = 8_000_000

Conflict = frozenset[tuple[int, int]]
"""Next hops, each (target, arc), that no plan which still matters has all of."""


class Program:
    """Making one raises TooLarge if the network is past a limit."""

    def __init__(self, network: Network) -> None:
        self.network = network
        if (count := len(network.commodities.source)) > MOST_COMMODITIES:
            raise TooLarge(f"it has {count} node pairs to route, and the limit is {MOST_COMMODITIES}")
        usable = usable_arcs(network, 0)
        self.routable = bool(count and usable.any(axis=1).all())
        self.parts = decompose(network, np.unique(np.nonzero(usable)[1] // 2).tolist()) if self.routable else []
        self.paths: list[PathStates] = []
        for commodity in range(count * self.routable):
            left = _MOST_STEPS - sum(path.steps for path in self.paths)
            self.paths.append(path_states(network, self.parts, commodity, usable[commodity], left))
        size = max((math.prod(len(p.traces[k]) for p in self.paths) for k in range(len(self.parts))), default=0)
        if size > MOST_COMBINATIONS:
            raise TooLarge(f"a table could have {size:.1e} entries, and the limit is {MOST_COMBINATIONS:.0e}")
        self.conflicts: list[Conflict] = []
        counts = network.catalogue.least
        weight = np.repeat(network.groups.weight @ network.membership(counts)[:, 0], 2)
        capacity = network.capacity(counts)
        self._objective_per_load = np.divide(weight, capacity, out=np.zeros(network.arcs), where=capacity > 0)

    def tables(self, limit: float, task: Task, lengths: np.ndarray | None = None) -> Iterator[Table]:
        """A table for each part, of the routings with an objective of at most `limit`.

        Values are objectives or, given `lengths[link]`, the total length of the paths.
        """
        ceiling = load_ceiling(self.network, limit)[0]
        spans = [{arc // 2 for _, arc in conflict} for conflict in self.conflicts]
        tables: list[Table] = []
        masks: list[list[int]] = []  # [part][state]: the conflicts whose next hops inside the part all hold
        for number, part in enumerate(self.parts):
            complete = sum(1 << k for k, span in enumerate(spans) if span <= part.links)
            moves = [path.moves[number] for path in self.paths]
            if part.children:
                left, right = part.children
                if len(masks[left]) * len(masks[right]) > _MOST_STEPS:
                    raise TooLarge("it has met too many conflicts")
                move, own = _numbered([one & other for one in masks[left] for other in masks[right]], complete)
                moves.append(move.reshape(len(masks[left]), len(masks[right])))
                table = join(tables[left], tables[right], moves, np.maximum if lengths is None else np.add, task)
            else:
                table, own = self._leaf(part, moves, ceiling, complete, lengths)
            reached, table.states[:, -1] = np.unique(table.states[:, -1], return_inverse=True)
            masks.append([own[state] for state in reached])
            tables.append(table)
            task.spend(3e-4 + 3e-7 * len(table.value))
            if sum(len(held.value) for held in tables) > _MOST_HELD:
                raise TooLarge(f"its tables have over {_MOST_HELD:,} entries")
            yield table

    def _leaf(
        self, part: Part, moves: list[np.ndarray], ceiling: np.ndarray, complete: int, lengths: np.ndarray | None
    ) -> tuple[Table, list[int]]:
        commodities, arcs = self.network.commodities, slice(2 * part.link, 2 * part.link + 2)
        chosen, load = np.zeros((1, 0), np.int8), np.zeros((1, 2, commodities.volume.shape[1]))
        for move, there, back in zip(moves, commodities.volume, commodities.back, strict=True):
            added = np.array([[0 * there, 0 * back], [there, back], [back, there]])
            loads = load[:, None] + added
            entry, way = np.nonzero((loads.max(axis=3) <= ceiling[arcs]).all(axis=2) & (move != DEAD))
            chosen, load = np.column_stack([chosen[entry], way.astype(np.int8)]), loads[entry, way]
        if lengths is None:
            value = (load.max(axis=2) * self._objective_per_load[arcs]).max(axis=1)
        else:
            value = lengths[part.link] * np.count_nonzero(chosen, axis=1)
        state, masks = self._conflict_states(part.link, chosen, complete)
        states = np.column_stack([*(move[way] for move, way in zip(moves, chosen.T, strict=True)), state])
        alive = state != DEAD
        return best_of(states[alive], value[alive], chosen[alive]), masks

    def _conflict_states(self, link: int, chosen: np.ndarray, complete: int) -> tuple[np.ndarray, list[int]]:
        """The state of the conflicts' track for each row of chosen[entry, commodity] on one link."""
        commodities = self.network.commodities
        hops = sorted({hop for conflict in self.conflicts for hop in conflict if hop[1] // 2 == link})
        taken = np.zeros(len(chosen), np.int64)
        for bit, (target, arc) in enumerate(hops):
            holds = (chosen[:, commodities.target == target] == 1 + arc % 2).any(axis=1)
            if self.network.symmetric:
                holds |= (chosen[:, commodities.source == target] == 2 - arc % 2).any(axis=1)
            taken |= holds.astype(np.int64) << bit
        patterns, pattern = np.unique(taken, return_inverse=True)
        needs = [sum(1 << bit for bit, hop in enumerate(hops) if hop in conflict) for conflict in self.conflicts]
        masks = [sum(1 << k for k, need in enumerate(needs) if not need & ~held) for held in patterns.tolist()]
        state, distinct = _numbered(masks, complete)
        return state[pattern], distinct

    def paths_of(self, tables: list[Table]) -> np.ndarray:
        """[commodity, arc]: the routing behind the root's entry."""
        used = np.zeros((len(self.paths), self.network.arcs), bool)
        stack = [(len(self.parts) - 1, 0)]
        while stack:
            number, entry = stack.pop()
            part, origin = self.parts[number], tables[number].origin[entry]
            if part.children:
                stack += zip(part.children, origin.tolist(), strict=True)
            else:
                used[:, 2 * part.link], used[:, 2 * part.link + 1] = origin == 1, origin == 2
        return used


def _numbered(masks: list[int], complete: int) -> tuple[np.ndarray, list[int]]:
    """A state for each mask, which is DEAD if a whole conflict holds; and the mask of each state."""
    numbers: dict[int, int] = {}
    states = [DEAD if mask & complete else numbers.setdefault(mask, len(numbers)) for mask in masks]
    return np.array(states, np.int32), list(numbers)
