"""Handing weights to the core: without ties, with their hardware, and not too often."""

import numpy as np

from netdesign.sdk.backbone import BackboneTask, route
from netdesign_plugins.methods.gradient.routing import Router
from netdesign_plugins.methods.gradient.sizing import Sizer
from netdesign_plugins.methods.gradient.ties import without_ties
from netdesign_plugins.methods.gradient.variables import Variables

_PAUSE = 12  # times the last offer's duration, which keeps offers to under a tenth of the time
_ROUNDING_LOSS = 1.02  # the most that weights on today's scale may add to the objective


class Offers:
    def __init__(self, variables: Variables, router: Router, sizer: Sizer) -> None:
        self._variables, self._router, self._sizer = variables, router, sizer
        self.seconds = 0.0
        """The duration of the last offer."""
        self.due = 0.0
        """The time from which another is affordable."""
        self._ties = 0
        self._keeps_scale = True  # today's, until it proves too coarse

    def offer(self, task: BackboneTask, logs: np.ndarray, expected: float) -> None:
        """Offer logs[variable], for which the descent expects an objective; infinity if it has none."""
        began = task.elapsed
        familiar = self._variables.whole_near_today(logs) if self._keeps_scale else None
        if familiar is not None:
            self._keeps_scale = self._offer(task, familiar, expected * _ROUNDING_LOSS)
        if familiar is None or not self._keeps_scale:
            self._offer(task, self._variables.whole(logs), np.inf)
        self.seconds = task.elapsed - began
        self.due = task.elapsed + _PAUSE * self.seconds

    def _offer(self, task: BackboneTask, whole: np.ndarray, most: float) -> bool:
        """Whether the weights[variable] are free of ties and, if `most` is finite, a plan that is no worse."""
        weights = self._without_ties(task, whole)
        if weights is None:
            return False
        routing = task.route(weights)
        peak = self._sizer.with_thinned(routing.peak, routing.thinned_peak)
        sized = self._sizer.size(peak / self._sizer.tables.unit)
        if sized.penalty == 0:
            task.offer(routing, self._sizer.counts)
        return sized.objective <= most and (sized.penalty == 0 or most == np.inf)

    def _without_ties(self, task: BackboneTask, whole: np.ndarray) -> np.ndarray | None:
        """[arc], or None if ties remain."""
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
