"""Who runs when: heuristics, bounds and the exact model, on one core or on several."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

from netdesign.access.exact import branch_and_cut
from netdesign.access.plugins import AccessBound, AccessHeuristic, AccessMethod, AccessTask
from netdesign.access.shared import CORE, AccessState
from netdesign.registry import Registry

AnyPlugin = AccessHeuristic | AccessBound | AccessMethod
_MOST_STEPS = 12_000  # beyond this, linking the levels makes the LP too slow
_WORTH_SOLVING = 8_000  # connections left; with more, SCIP adds nothing to a bound plugin
_HEAD_START = 5.0  # the plugins prove most small problems sooner than SCIP does


class Worker:
    """One plugin instance on one thread."""

    def __init__(self, shared: AccessState, plugin: AnyPlugin, thread: int) -> None:
        self.shared, self.plugin = shared, plugin
        self.task = AccessTask(shared, plugin.name, thread)

    @property
    def alive(self) -> bool:
        return self.plugin.name not in self.shared.errors

    def run(self, allowance: float) -> None:
        if not self.task.should_stop():
            with self.task.within(allowance)._calling(self.plugin.name) as task:
                self.plugin.run(self.shared.problem, task)


class Schedule:
    def __init__(self, shared: AccessState, registry: Registry) -> None:
        self.shared, self.registry = shared, registry
        self.task = AccessTask(shared)
        self.searchers: list[Worker] = []

    def workers(self, kinds: Sequence[type[AnyPlugin]], thread: int) -> list[Worker]:
        """Instances of those plugins that start and that support the problem."""
        started = []
        for kind in kinds:
            if kind.name not in self.shared.errors:
                with self.task._calling(kind.name):
                    plugin = self.registry.make(kind)
                    if plugin.unsupported(self.shared.problem) is None:
                        started.append(Worker(self.shared, plugin, thread))
        return started

    def thread_routines(
        self, heuristics: Sequence[type[AnyPlugin]], bounds: Sequence[type[AnyPlugin]], exact: bool
    ) -> list[Callable[[], None]]:
        """One thread proves and the others search. A single thread takes turns."""
        threads, provers = self.shared.settings.threads, self.workers(bounds, 0)
        crews = [self.workers(heuristics, thread) for thread in range(max(1, threads - 1))]
        self.searchers = crews[0]
        if threads == 1:
            return [partial(self._take_turns, crews[0], provers, exact)]
        spare = self.workers(heuristics, threads)
        return [partial(self._prove, provers, exact, spare), *(partial(self._search, crew) for crew in crews)]

    def _search(self, crew: list[Worker]) -> None:
        for turn in count():
            if self.task.should_stop() or not any(worker.alive for worker in crew):
                return
            self._round(crew, min(0.25 * 2.0 ** min(turn, 10), self.shared.limit / 8))

    def _prove(self, provers: list[Worker], exact: bool, spare: list[Worker]) -> None:
        for turn in count():
            if self.task.should_stop():
                return
            allowance, alive = 3.0 ** min(turn, 20), any(worker.alive for worker in provers)
            began = self.shared.now
            self._round(provers, allowance)
            if exact and self._exact_pays(provers):
                self.exact(3 * allowance if alive else math.inf)
            elif not alive:
                return self._search(spare)
            else:
                self._round(spare, min(began + allowance - self.shared.now, self.shared.limit / 8))

    def _take_turns(self, crew: list[Worker], provers: list[Worker], exact: bool) -> None:
        for turn in count():
            alive = any(worker.alive for worker in (*crew, *provers))
            if self.task.should_stop() or not (alive or exact):
                return
            allowance = 0.25 * 2.0 ** min(turn, 30)
            self._round(crew, min(allowance, self.shared.limit / 8))
            self._round(provers, min(2 * allowance, self.shared.limit / 8))
            if exact and self._exact_pays(provers) and (turn % 2 or not alive):
                self.exact(6 * allowance if alive else math.inf)

    def _round(self, workers: list[Worker], allowance: float) -> None:
        began = self.shared.now
        for worker in workers:
            worker.run(allowance)
        self.task.spend(1e-3)  # so that idle plugins cannot stall a work limit
        if workers and not self.task.counts_work and self.shared.now - began < 1e-3:
            time.sleep(0.005)

    def _exact_pays(self, provers: list[Worker]) -> bool:
        helped = any(worker.alive for worker in provers) and any(worker.alive for worker in self.searchers)
        if not helped:
            return True
        if self.shared.now < min(_HEAD_START, self.shared.limit / 4):
            return False
        return self.shared.best is None or bool(self.shared.choices.connections.sum() <= _WORTH_SOLVING)

    def exact(self, allowance: float = math.inf) -> None:
        """SCIP on the choices that are left, looking only for designs better than the best."""
        shared, task = self.shared, self.task.within(allowance)
        if task.should_stop():
            return
        began, doubts = time.perf_counter(), shared.doubts
        choices, known, cutoff = shared.choices, shared.objective, shared.cutoff

        def on_bound(bound: float) -> None:
            shared.prove_unless_doubted(min(bound, known, shared.objective), doubts)

        try:
            if branch_and_cut(shared.problem, choices, task, cutoff, task.propose, on_bound, _MOST_STEPS):
                shared.prove_unless_doubted(shared.objective, doubts)
        finally:
            shared.count(CORE, calls=1, seconds=time.perf_counter() - began)
