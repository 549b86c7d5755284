"""Cut-set inequalities: the capacity across a cut carries its traffic, in whole modules.

From  sum of size x count >= need, mixed-integer rounding with the size of one module as the unit gives

    sum of (floor(size) + min(1, fraction(size) / fraction(need))) x count >= ceil(need)
"""

from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point
from netdesign_plugins.features import RELAXATIONS
from netdesign_plugins.separators.common import strongest
from netdesign_plugins.separators.crossings import CutSeparator

_TIGHTEST = 300
_MOST_UNITS = 8


class CutSets(CutSeparator):
    """Enough whole modules across each cut, in every operating state."""

    name = "cut-sets"
    understands = RELAXATIONS
    priority = 95

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        network, catalogue, crossings = point.network, point.network.catalogue, self.crossings(point.network)
        items = np.flatnonzero((catalogue.capacity > 0) & (catalogue.most > catalogue.least))
        link, extra = catalogue.link[items], (point.counts - catalogue.least)[items]
        usable = np.repeat(network.loosest_limit, 2, axis=1)[network.class_of_state] * crossings.alive  # [state, arc]
        needs = crossings.traffic * (1 - 1e-8) - (usable * network.capacity(catalogue.least)) @ crossings.arcs.T
        spare = (usable * network.capacity(point.counts)) @ crossings.arcs.T - crossings.traffic
        spare = np.where(needs > 0, spare, np.inf)
        task.spend(1e-3 + 1e-9 * needs.size * network.arcs)

        # Of each cut only the normal state and the tightest one: the others would give nearly the same row.
        cut = np.tile(np.arange(len(crossings.arcs)), min(len(spare), 2))
        state = np.concatenate([spare.argmin(axis=0), np.zeros(len(crossings.arcs), int)])[: len(cut)]
        order = np.argsort(spare[state, cut], kind="stable")[:_TIGHTEST]
        order = order[np.isfinite(spare[state[order], cut[order]])]
        state, cut = state[order], cut[order]
        across = usable[state] * crossings.arcs[cut]
        sizes, need = (across[:, 2 * link] + across[:, 2 * link + 1]) * catalogue.capacity[items], needs[state, cut]
        sizes = np.minimum(sizes, need[:, None])

        capacities = np.unique(catalogue.capacity[items])
        capacities = capacities[:: max(1, -(-len(capacities) // _MOST_UNITS))]
        best, factors, sides = np.zeros(len(cut)), np.zeros(sizes.shape), np.zeros(len(cut))
        for capacity in capacities:
            unit = np.clip(across.max(axis=1) * capacity, 1e-6 * need, need)
            size, side = sizes / unit[:, None], np.ceil(need / unit)
            fraction = need / unit - (side - 1)
            rounded = np.floor(size) + np.minimum(1, size % 1 / np.maximum(fraction, 1e-300)[:, None])
            depth = (side - rounded @ extra) / np.maximum(np.linalg.norm(rounded, axis=1), 1)
            better = depth > best
            best[better], factors[better], sides[better] = depth[better], rounded[better], side[better]
        seen = set()
        for (row,) in strongest(best, 1e-3):
            if (key := factors[row].tobytes()) not in seen:
                seen.add(key)
                lower = sides[row] + factors[row] @ catalogue.least[items]
                yield Row(point.columns.counts[items], factors[row], lower=lower)
