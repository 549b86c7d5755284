"""Handing weights to the core: without ties, with their hardware, and not too often."""

import numpy as np

from netdesign.sdk.backbone import BackboneTask, route
from netdesign_plugins.methods.gradient.routing import Router
from netdesign_plugins.methods.gradient.sizing import Sizer
from netdesign_plugins.methods.gradient.ties import without_ties
from netdesign_plugins.methods.gradient.variables import Variables

_PAUSE = 12  # times the last offer's duration, which keeps offers to under a tenth of the time


class Offers:
    def __init__(self, variables: Variables, router: Router, sizer: Sizer) -> None:
        self._variables, self._router, self._sizer = variables, router, sizer
        self.seconds = 0.0
        """The duration of the last offer."""
        self.due = 0.0
        """The time from which another is affordable."""
        self._ties = 0

    def offer(self, task: BackboneTask, logs: np.ndarray) -> None:
        began = task.elapsed
        weights = self._weights(task, logs)
        if weights is not None:
            routing = task.route(weights)
            if self._sizer.size(routing.peak / self._sizer.tables.unit).penalty == 0:
                task.offer(routing, self._sizer.counts)
        self.seconds = task.elapsed - began
        self.due = task.elapsed + _PAUSE * self.seconds

    def _weights(self, task: BackboneTask, logs: np.ndarray) -> np.ndarray | None:
        """[arc], or None if ties remain."""
        whole = self._variables.whole(logs)
        if task.network.ecmp:
            return self._variables.by_arc(whole)

        whole, tied_cycles = without_ties(task, self._router, self._variables, whole)
        weights = self._variables.by_arc(whole)
        if tied_cycles and task.should_stop():  # for lack of time, not of weights
            self._ties = 0
            return None
        # A tie is harmless where no traffic passes.
        self._ties = tied_cycles and int(route(task.network, np.nan_to_num(weights, posinf=0).astype(int)).ties.sum())
        return None if self._ties else weights

    def report_ties(self, task: BackboneTask) -> None:
        """Say so if the last offer failed for its ties."""
        if not self._ties:
            return
        network = task.network
        ties = "1 tie" if self._ties == 1 else f"{self._ties:,} ties"
        beside_pins = " beside the pinned ones" if network.pinned.any() else ""
        larger = "fewer pins" if network.pinned.any() else "wide metrics (max_weight: 16777214)"
        task.notice(
            f"the gradient search could not use its best weights: as whole numbers up to {network.max_weight:,}"
            f"{beside_pins} they leave {ties} between shortest paths, over all states; ECMP or {larger} would do"
        )
