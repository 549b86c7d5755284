"""Cut-set inequalities: the capacity across a cut carries its traffic, in whole modules.

From  sum of size x count >= need, mixed-integer rounding with the size of one module as the unit gives

    sum of (floor(size) + min(1, fraction(size) / fraction(need))) x count >= ceil(need)
"""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point
from netdesign_plugins.features import RELAXATIONS
from netdesign_plugins.separators.common import strongest
from netdesign_plugins.separators.crossings import CutSeparator

_TIGHTEST = 300  # rows that are rounded in one call
_MOST_UNITS = 8  # module sizes that are tried as the unit
_LEAST_UNIT = 1e-6  # of the need, so that the row's numbers stay moderate
_LEAST_DEPTH = 1e-3
_ROUNDING = 1e-8  # of a sum of volumes


class CutSets(CutSeparator):
    """Enough whole modules across each cut, in every operating state."""

    name = "cut-sets"
    understands = RELAXATIONS
    priority = 95

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        catalogue = point.network.catalogue
        items = np.flatnonzero((catalogue.capacity > 0) & (catalogue.most > catalogue.least))
        link, bought = catalogue.link[items], (point.counts - catalogue.least)[items]
        across, need = self._tightest(point, task)
        sizes = (across[:, 2 * link] + across[:, 2 * link + 1]) * catalogue.capacity[items]  # [row, item]
        sizes = np.minimum(sizes, need[:, None])

        # For each row, the rounding that cuts deepest.
        capacities = np.unique(catalogue.capacity[items])
        stride = max(1, math.ceil(len(capacities) / _MOST_UNITS))
        best_depth, factors, sides = np.zeros(len(need)), np.zeros(sizes.shape), np.zeros(len(need))
        for capacity in capacities[::stride]:
            unit = np.clip(across.max(axis=1) * capacity, _LEAST_UNIT * need, need)
            rounded, side = _rounded(sizes / unit[:, None], need / unit)
            depth = (side - rounded @ bought) / np.maximum(np.linalg.norm(rounded, axis=1), 1)
            better = depth > best_depth
            best_depth[better], factors[better], sides[better] = depth[better], rounded[better], side[better]

        seen = set()
        for (row,) in strongest(best_depth, _LEAST_DEPTH):
            if (key := factors[row].tobytes()) not in seen:
                seen.add(key)
                lower = sides[row] + factors[row] @ catalogue.least[items]
                yield Row(point.columns.counts[items], factors[row], lower=lower)

    def _tightest(self, point: Point, task: BackboneTask) -> tuple[np.ndarray, np.ndarray]:
        """Rows across[row, arc] @ capacity bought >= need[row], for the cuts and states with the least to spare."""
        network, crossings = point.network, self.crossings(point.network)
        usable = np.repeat(network.loosest_limit, 2, axis=1)[network.class_of_state] * crossings.alive  # [state, arc]
        in_place = (usable * network.capacity(network.catalogue.least)) @ crossings.arcs.T  # [state, cut]
        at_the_point = (usable * network.capacity(point.counts)) @ crossings.arcs.T
        needs = crossings.traffic * (1 - _ROUNDING) - in_place
        spare = np.where(needs > 0, at_the_point - crossings.traffic, np.inf)
        task.spend(1e-3 + 1e-9 * needs.size * network.arcs)

        # Of each cut only the tightest state and the normal one: the others would give nearly the same row.
        cut = np.tile(np.arange(len(crossings.arcs)), min(len(spare), 2))
        state = np.concatenate([spare.argmin(axis=0), np.zeros(len(crossings.arcs), int)])[: len(cut)]
        order = np.argsort(spare[state, cut], kind="stable")[:_TIGHTEST]
        order = order[np.isfinite(spare[state[order], cut[order]])]
        state, cut = state[order], cut[order]
        return usable[state] * crossings.arcs[cut], needs[state, cut]


def _rounded(sizes: np.ndarray, need: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The factors[row, item] and sides[row] after mixed-integer rounding."""
    side = np.ceil(need)
    fraction = np.maximum(need - (side - 1), 1e-300)
    return np.floor(sizes) + np.minimum(1, sizes % 1 / fraction[:, None]), side
