"""The fixing (9) of Bley 2011."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from netdesign.sdk import Feature, Row
from netdesign.sdk.backbone import BackboneTask, Network, Point, Tightener, direct_links
from netdesign_plugins.features import EXHAUSTIVE, FORWARDING_RULES


class DirectLinks(Tightener):
    """A demand between the ends of a widest link takes that link."""

    name = "direct-links"
    understands = EXHAUSTIVE | FORWARDING_RULES | {Feature.MEMBER_FAILURES}

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._links = np.zeros(0, int)

    def declines(self, network: Network) -> str | None:
        return None if len(direct_links(network)) else "its argument does not cover this scenario"

    def prepare(self, network: Network) -> None:
        self._links = direct_links(network)

    def tighten(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        if point.any_weights:
            graph, commodities = point.network.graph, point.network.commodities
            for arc in np.concatenate([2 * self._links, 2 * self._links + 1]):
                own = (commodities.source == graph.tail[arc]) & (commodities.target == graph.head[arc])
                if own.any():
                    yield Row(point.columns.flow[0, own, arc], lower=1)
