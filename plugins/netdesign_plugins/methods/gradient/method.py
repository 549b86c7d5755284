"""The gradient search as a method, shared among the threads of a solve."""

import threading
from typing import Any
from weakref import WeakKeyDictionary

from pydantic import Field

from netdesign import sdk
from netdesign.sdk import FIRST_RELEASE, Feature
from netdesign.sdk.backbone import BackboneTask, Method, Network
from netdesign_plugins.features import FORWARDING_RULES
from netdesign_plugins.methods.annealing.schedule import is_large
from netdesign_plugins.methods.gradient.crew import Crew
from netdesign_plugins.methods.gradient.descent import Descent, compile_kernels

_crews: WeakKeyDictionary[Network, Crew] = WeakKeyDictionary()
"""Each thread has an instance of the plugin. The first to run leads, and the others find its crew here."""
_lock = threading.Lock()

_MOST_RESTARTS = 3
_ROOM_FOR_RESTART = 1.1  # times the last descent's duration


class Gradient(Method):
    """Gradient descent on all weights at once, for large networks. It proves nothing."""

    name = "gradient"
    role = "search"
    priority = 10  # before the annealer, which goes on from its plan
    share = 1.0
    understands = FIRST_RELEASE | {Feature.COMBINED_FAILURES, Feature.DRAINED}  # its kernels route by themselves
    understands |= FORWARDING_RULES | {Feature.MEMBER_FAILURES, Feature.FAILOVER}

    class Options(sdk.Options):
        steps: int = Field(400, ge=1)
        """In one descent."""

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._descent: Descent | None = None
        self._restarts = 0

    def suits_auto(self, network: Network) -> bool:
        return is_large(network)

    def declines(self, network: Network) -> str | None:
        if network.max_changes is not None:
            return "it moves all weights, so it cannot keep to a limit on changes"
        if network.traffic.limited:
            return "it does not steer by limits on hops, delay or stretch"
        if network.scenario.constraints:
            return "it does not steer by side constraints"
        if not (network.built(network.catalogue.most) & ~network.pinned).any():
            return "no link has a weight to choose"
        return None

    def prepare(self, network: Network) -> None:
        compile_kernels(ties=not network.ecmp)

    def run(self, task: BackboneTask) -> None:
        if not task.network.ever_wanted.any():
            return
        with _lock:
            first = task.network not in _crews
            crew = _crews.setdefault(task.network, Crew())
        if not first and self._descent is None:
            crew.help(task.should_stop)
            return

        crew.working = True
        try:
            self._descent = self._descent or Descent(task, crew, self.options.steps)
            self._descent.run(task)
            while self._restart_pays(self._descent, task):
                self._restarts += 1
                self._descent = Descent(task, crew, self.options.steps)
                self._descent.run(task)
        finally:
            crew.working = False

    def _restart_pays(self, descent: Descent, task: BackboneTask) -> bool:
        """Descents for utilization end several percent apart, and the annealer gains less than that on any of them."""
        if task.network.objective.counts_cost or self._restarts == _MOST_RESTARTS or task.should_stop():
            return False
        return task.remaining > _ROOM_FOR_RESTART * descent.seconds
