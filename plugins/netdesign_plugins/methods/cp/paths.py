"""A path for every pair of nodes in each of some states, and the clauses that shortest paths obey."""

from collections.abc import Iterable

import numpy as np

from netdesign.sdk.backbone import Forwarding
from netdesign_plugins.methods.cp.parts import Part
from netdesign_plugins.sat import FALSE, TRUE, Formula

_DELAY_STEPS = 10**9


class Paths:
    """Pairs without traffic get a path too: ties among their paths can always be broken without moving any other."""

    def __init__(self, part: Part) -> None:
        self.part, self.formula = part, Formula()
        self.uses: dict[int, np.ndarray] = {}
        """By state, [source, target, arc]: the literal for the path having the arc."""

    def add_state(self, state: int, allowed: np.ndarray | bool = True) -> None:
        """`allowed[source, target, arc]` narrows the choice."""
        part, network = self.part, self.part.network
        nodes, alive = np.arange(len(part.nodes)), network.alive(state)
        joined = np.isfinite(part.distances(np.where(alive, 1.0, np.inf))) & (nodes[:, None] != nodes)
        source, target = nodes[:, None, None], nodes[None, :, None]
        possible = joined[:, :, None] & alive[part.arcs] & (part.head != source) & (part.tail != target) & allowed
        if network.symmetric:
            possible &= _reversed(possible) & (source < target)
        uses = np.full(possible.shape, FALSE)
        uses[possible] = self.formula.new(int(possible.sum()))
        if network.symmetric:
            uses = np.maximum(uses, _reversed(uses))
        for view in (uses,) if network.symmetric else (uses, _reversed(uses)):
            self._tails(view, joined)
        self._in_and_out(uses, joined)
        if network.traffic.limited:
            self._limits(uses, state)
        for other, known in self.uses.items():
            self._same_unless_hit(uses, state, known, other)
        self.uses[state] = uses

    def _in_and_out(self, uses: np.ndarray, joined: np.ndarray) -> None:
        """A path enters and leaves a node once, or not at all. The tails imply this, but propagate it poorly."""
        source, target = np.nonzero(np.triu(joined) if self.part.network.symmetric else joined)
        for node in range(len(joined)):
            passing = uses[source, target][(source != node) & (target != node)]
            absent = self.formula.new(len(passing))
            for ends in (self.part.tail, self.part.head):
                self.formula.one_of(np.column_stack([passing[:, ends == node], absent]))

    def _tails(self, uses: np.ndarray, joined: np.ndarray) -> None:
        """A path has one first arc, and its tail is the path from its next node."""
        formula, tail, head = self.formula, self.part.tail, self.part.head
        for source, targets in enumerate(joined):
            formula.one_of(uses[source, targets][:, tail == source])
        for arc in range(len(tail)):
            others = tail != tail[arc]
            first, own, onward = uses[tail[arc], :, arc, None], uses[tail[arc]][:, others], uses[head[arc]][:, others]
            formula.any_of(~first, ~own, onward)
            formula.any_of(~first, own, ~onward)
            # Nor may it come back.
            formula.any_of(~first, ~uses[head[arc]][:, ~others])
        # An arc on a path is its router's next hop.
        hop = uses[tail, :, np.arange(len(tail))].T
        formula.any_of(~uses, np.where(uses == hop, TRUE, hop))

    def _limits(self, uses: np.ndarray, state: int) -> None:
        network = self.part.network
        hops, delays = network.state(state).max_hops, network.state(state).max_delay
        for target, source in np.argwhere(network.required(state)).tolist():
            if np.isfinite(most := hops[target, source]):
                self.formula.linear(uses[source, target], 1, 0, int(min(most, len(hops))))
            if np.isfinite(most := delays[target, source]):
                delay = network.graph.delay[self.part.arcs]
                steps = np.minimum(delay / most, 2) * _DELAY_STEPS if most else 2 * _DELAY_STEPS * (delay > 0)
                self.formula.linear(uses[source, target], steps.astype(int), 0, _DELAY_STEPS)  # rounded down

    def _same_unless_hit(self, uses: np.ndarray, state: int, known: np.ndarray, other: int) -> None:
        """If a pair's paths in two states each survive the other state, both are the one shortest path there."""
        formula, network = self.formula, self.part.network
        down = {number: network.state(number).down[self.part.arcs] for number in (state, other)}
        pairs = np.any(uses != FALSE, axis=2) & np.any(known != FALSE, axis=2)
        pairs = np.triu(pairs) if self.part.network.symmetric else pairs
        one, two = uses[pairs], known[pairs]
        hits = np.column_stack([one[:, down[other]], two[:, down[state]]])
        hit = formula.new(len(hits))
        formula.any_of(~hit, *hits.T)
        formula.any_of(hit[:, None], ~hits)
        formula.any_of(hit[:, None], ~one, two)
        formula.any_of(hit[:, None], one, ~two)

    def on_their_own_link(self, state: int, links: np.ndarray) -> np.ndarray:
        """The literals for the ends of these links being joined directly."""
        arcs = np.flatnonzero(np.isin(self.part.arcs // 2, links))
        return self.uses[state][self.part.tail[arcs], self.part.head[arcs], arcs]

    def next_hops(self, choices: Iterable[tuple[int, int, int]]) -> np.ndarray:
        """The literal of each (state, target, arc), in the network's numbers."""
        part, tail = self.part, self.part.tail
        own = [(state, np.searchsorted(part.nodes, t), np.searchsorted(part.arcs, a)) for state, t, a in choices]
        return np.array([self.uses[state][tail[arc], target, arc] for state, target, arc in own], int)

    def forwarding(self, values: np.ndarray) -> Forwarding:
        """The next hops that carry traffic in a solution."""
        part, tables = self.part, []
        for state, uses in self.uses.items():
            wanted = np.any(part.volume(state, part.network.state(state).traffic.volume), axis=2)
            arcs = np.zeros((len(wanted), part.network.arcs), bool)
            arcs[:, part.arcs] = (values[uses] & wanted[:, :, None]).any(axis=0)
            targets = np.flatnonzero(wanted.any(axis=0))
            tables.append((np.full(len(targets), state), part.nodes[targets], arcs[targets]))
        return Forwarding(*map(np.concatenate, zip(*tables, strict=True)))


def _reversed(table: np.ndarray) -> np.ndarray:
    return table.transpose(1, 0, 2)[:, :, np.arange(table.shape[2]) ^ 1]
