"""IIS inequalities, (27) of Bley and Koch, from the next hops that are nearly decided."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point, Separator, check_admissible, conflict_row
from netdesign_plugins.features import RELAXATIONS


class Conflicts(Separator):
    """Cuts off an irreducible set of next hops that no weights produce together."""

    name = "conflicts"
    understands = RELAXATIONS
    priority = 10

    class Options(sdk.Options):
        decided: float = Field(0.8, gt=0.5, le=1)
        """A next hop counts as chosen from this value on."""

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._last = np.zeros(0, bool)

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        # The LP is costly. As in Bley 2011, it runs at depths that are powers of two, and after larger changes.
        chosen = point.forward >= self.options.decided - 1e-9
        changes = np.count_nonzero(chosen != self._last) if chosen.shape == self._last.shape else np.inf
        if changes > (2 if point.depth & (point.depth - 1) else 0):
            self._last = chosen
            if conflict := check_admissible(
                point.network, point.forwarding(self.options.decided - 1e-9), task
            ).conflict:
                yield conflict_row(point, conflict)
