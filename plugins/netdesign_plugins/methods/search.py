"""The annealing search, as a method and as a start heuristic of branch-and-cut."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, Heuristic, Method, Network, PreferenceSearch
from netdesign_plugins.features import SEARCHES
from netdesign_plugins.methods.annealing.preferences import PreferenceAnnealer
from netdesign_plugins.methods.annealing.schedule import Annealer, compile_kernels, has_time
from netdesign_plugins.methods.exhaustive.search import try_every_design

_SECONDS_PER_SIZE = 2e-3  # times arcs ** 1.5: a tiny network needs only a moment to find its optimum


def _nothing_to_search(network: Network) -> str | None:
    return None if network.candidate.any() else "no link can be built"


class Search(Method):
    """Simulated annealing on the weights. It sizes the hardware as it goes, and proves nothing."""

    name = "search"
    understands = SEARCHES
    _compile_apart = staticmethod(compile_kernels)
    role = "search"

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._annealer: Annealer | None = None

    def prepare(self, network: Network) -> None:
        compile_kernels()

    def run(self, task: BackboneTask) -> None:
        if not _nothing_to_search(task.network) and has_time(task):
            self._annealer = self._annealer or Annealer(task)
            self._annealer.run(task)


class AnnealedPreferences(PreferenceSearch):
    """The annealing search for each preference in turn, with the objective and the earlier ones as limits.

    On a tiny network it first tries every design.
    """

    name = "preferences"
    understands = SEARCHES
    _compile_apart = staticmethod(compile_kernels)

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._annealer: PreferenceAnnealer | None = None

    def declines(self, network: Network) -> str | None:
        return _nothing_to_search(network) or (None if network.ever_wanted.any() else "there is no traffic")

    def prepare(self, network: Network) -> None:
        compile_kernels()

    def run(self, task: BackboneTask) -> None:
        if not try_every_design(task.within(task.remaining / 2)):
            self._annealer = self._annealer or PreferenceAnnealer(task)
            self._annealer.run(task)


class ShortSearch(Heuristic):
    """A short run of the annealing search, to give the tree a good cutoff."""

    name = "short-search"
    understands = SEARCHES
    _compile_apart = staticmethod(compile_kernels)
    priority = 100
    serves = ("branch-and-cut", "cp")

    class Options(sdk.Options):
        seconds: float = 1.0

    def declines(self, network: Network) -> str | None:
        return _nothing_to_search(network)

    def prepare(self, network: Network) -> None:
        compile_kernels()

    def start(self, task: BackboneTask) -> Iterable[np.ndarray]:
        if task.best is None or task.elapsed < self.options.seconds:  # later, a search has had its turn
            seconds = min(self.options.seconds, _SECONDS_PER_SIZE * task.network.arcs**1.5)
            Annealer(task).run(task.within(seconds))
        return ()
