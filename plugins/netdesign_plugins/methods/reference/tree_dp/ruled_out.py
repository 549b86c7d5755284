"""What an unfinished dynamic program has ruled out, as cuts for branch-and-cut."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point, Separator
from netdesign_plugins.features import EXHAUSTIVE
from netdesign_plugins.methods.reference.tree_dp.decomposition import balance_terms
from netdesign_plugins.methods.reference.tree_dp.program import Program
from netdesign_plugins.methods.reference.tree_dp.tables import Table

_MOST_FOR_PAIRS = 100_000
_MOST_FOR_TRIPLES = 5_000
_MOST_PER_TABLE = 2_000
_VIOLATED = 0.01


class RuledOut(Separator):
    """The program's conflicts, and the ways of crossing a part's boundary that its table does not have.

    A crossing says that a commodity leaves (or enters) a boundary node by a link of the part, and does not also enter
    (or leave) it by one. Its expression, flow out - flow in or the opposite, is 1 if so, and otherwise at most 0. So
    for n crossings that no entry has together, the sum is at most n - 1.
    """

    name = "tree-dp-cuts"
    understands = EXHAUSTIVE

    def __init__(self, program: Program, tables: list[Table], limit: float) -> None:
        """`tables` are those of the first parts, for objectives up to `limit`."""
        super().__init__()
        self._limit = limit
        self._conflicts = [tuple(np.array(sorted(conflict)).T) for conflict in program.conflicts]
        network = program.network
        shape = (0, len(program.paths) * network.arcs)
        blocks, sides = [sparse.csr_array(shape)], []
        for number, table in enumerate(tables):
            part = program.parts[number]
            if not part.boundary or not 0 < len(table.value) <= _MOST_FOR_PAIRS:
                continue
            crossings = [(k, node, s) for k in range(len(program.paths)) for node in part.boundary for s in (1, -1)]
            holds, terms = np.zeros((len(table.value), len(crossings)), bool), np.zeros((len(crossings), shape[1]))
            for place, (commodity, node, sign) in enumerate(crossings):
                traces = program.paths[commodity].traces[number]
                in_state = np.array([(trace.leaves if sign > 0 else trace.enters) >> node & 1 for trace in traces])
                holds[:, place] = in_state[table.states[:, commodity]]
                arcs, signs = balance_terms(network, part, node)
                terms[place, commodity * network.arcs + arcs] = sign * signs
            if sets := list(islice(_never_together(holds), _MOST_PER_TABLE)):
                sizes = np.array([len(members) for members in sets])
                layout = (np.ones(sizes.sum()), np.concatenate(sets), np.append(0, sizes.cumsum()))
                blocks.append(sparse.csr_array(layout, shape=(len(sets), len(crossings))) @ sparse.csr_array(terms))
                sides += (sizes - 1).tolist()
        self._matrix, self._sides = sparse.vstack(blocks, format="csr"), np.array(sides)

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        if point.target > self._limit:
            return
        for hops in self._conflicts:
            if point.forward[0][hops].sum() > len(hops[0]) - 1 + _VIOLATED:
                yield Row(point.columns.forward[0][hops], upper=len(hops[0]) - 1)
        matrix, columns = self._matrix, point.columns.flow[0].ravel()
        excess = matrix @ point.flow[0].ravel() - self._sides
        violated = np.flatnonzero(excess > _VIOLATED)
        for cut in violated[np.argsort(-excess[violated], kind="stable")]:
            span = slice(matrix.indptr[cut], matrix.indptr[cut + 1])
            yield Row(columns[matrix.indices[span]], matrix.data[span], upper=self._sides[cut])


def _never_together(holds: np.ndarray) -> Iterator[list[int]]:
    """The least sets of up to three columns of holds[entry, crossing] that no entry has all of."""
    counted = holds.astype(np.float32)
    together = counted.T @ counted > 0
    occurs = together.diagonal()
    yield from np.argwhere(~occurs).tolist()
    yield from np.argwhere(np.triu(~together & occurs & occurs[:, None])).tolist()
    for last in np.flatnonzero(occurs).tolist() if len(holds) <= _MOST_FOR_TRIPLES else ():
        rows, pairs = counted[holds[:, last], :last], together[last, :last]
        missing = (rows.T @ rows == 0) & together[:last, :last] & pairs & pairs[:, None]
        yield from ([*pair, last] for pair in np.argwhere(np.triu(missing)).tolist())
