"""Connectivity cuts on the built links.

Across a cut with traffic in some state:  sum of built over its working links >= 1.
If every link of the cut fails in such a state:  sum of built over all its links >= 2.
To join n nodes that exchange traffic:  sum of built >= n - 1.
"""

from collections.abc import Iterator

from scipy.sparse.csgraph import connected_components

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point
from netdesign_plugins.features import RELAXATIONS
from netdesign_plugins.separators.common import strongest
from netdesign_plugins.separators.crossings import CutSeparator


class Connectivity(CutSeparator):
    """Enough links across each cut to keep every demand connected in every operating state."""

    name = "connectivity"
    understands = RELAXATIONS
    priority = 100

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        network, built = point.network, point.columns.built
        forest = len(network.nodes) - connected_components(network.traffic.wanted, directed=False)[0]
        if point.built.sum() < forest - 0.01:
            yield Row(built, lower=forest)
        crossings = self.crossings(network)
        links, alive = crossings.links, crossings.alive[:, ::2] | crossings.alive[:, 1::2]
        task.spend(2e-9 * links.size * len(alive))
        crossed = (crossings.traffic > 0).reshape(len(alive), 2, -1).any(axis=1)  # [state, cut]
        doubled = crossed.any(axis=0) & ((crossed.T @ (1.0 - alive) > 0) | (links == 0)).all(axis=1)
        for (cut,) in strongest(doubled * (2 - links @ point.built), 0.01):
            yield Row(built[links[cut] > 0], lower=2)
        missing = crossed * (1 - (alive * point.built) @ links.T)
        for (cut,) in strongest(missing.max(axis=0), 0.01):
            yield Row(built[(links[cut] > 0) & alive[missing[:, cut].argmax()]], lower=1)
