from collections.abc import Iterator

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Network, Point, Separator


class BigDemands(Separator):
    """An arc has room for only one of the demands that each fill more than half of it."""

    name = "big-demands"

    def declines(self, network: Network) -> str | None:
        return "it needs single paths" if network.ecmp else None

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        source, target, columns = point.paths
        volume = point.network.traffic.volume[target, source, 0]  # [path], in the first matrix
        for arc, ceiling in enumerate(point.ceiling[0]):  # in the normal state
            big = columns[0, volume > ceiling / 2, arc]
            if point.value(big).sum() > 1.01:
                yield Row(big, upper=1)
