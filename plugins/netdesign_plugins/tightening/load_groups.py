"""The bound strengthening at the end of section 5.2 of Bley and Koch."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Network, Point, Tightener
from netdesign_plugins.features import RELAXATIONS


class LoadGroupBounds(Tightener):
    """In a better plan no load group exceeds the target divided by its weight, and no link's load that share."""

    name = "load-group-bounds"
    understands = RELAXATIONS
    priority = 10

    def declines(self, network: Network) -> str | None:
        return None if network.objective.counts_utilization else "utilization is not minimised"

    def tighten(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        network, columns, catalogue = point.network, point.columns, point.network.catalogue
        if not 0 < point.target < math.inf:
            return
        for group in np.flatnonzero(columns.utilization >= 0):
            highest = point.target / network.groups.weight[group] * (1 + 1e-6)  # room for the LP's tolerances
            yield Row([columns.utilization[group]], upper=highest / columns.utilization_unit)
            # What the paper gets by lowering the bound in (31):  room <= highest x capacity
            for state_class, link in np.argwhere(network.sure_membership[group]).tolist():
                items = catalogue.carriers(link)
                if (catalogue.most[items] > catalogue.least[items]).any():
                    share = highest / columns.traffic_unit
                    sizes = np.minimum(share * catalogue.capacity[items], network.total_traffic / columns.traffic_unit)
                    for arc in (2 * link, 2 * link + 1):
                        row = [columns.room[state_class, arc], *columns.counts[items]]
                        yield Row(row, [1, *-sizes], upper=share * network.fixed_capacity[arc])
