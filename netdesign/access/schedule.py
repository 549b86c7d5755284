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
from netdesign.solving.task import Task

AnyPlugin = AccessHeuristic | AccessBound | AccessMethod

_MOST_STEPS = 12_000  # beyond this, linking the levels makes the LP too slow
_WORTH_SOLVING = 8_000  # connections left; with more, SCIP adds nothing to a bound plugin
_HEAD_START = 5.0  # seconds; the plugins prove most small problems sooner than SCIP does
_HEAD_START_SHARE = 1 / 4  # of the limit, so that a short solve gets to SCIP too
_FIRST_TURN = 0.25  # seconds: an early plan. Turns then grow, since long runs end better than short ones
_LONGEST_TURN_SHARE = 1 / 8  # of the limit, so that each plugin gets several turns
_MOST_DOUBLINGS = 10  # of a searching thread's turn
_MOST_GROWTHS = 20  # of any other turn; it only keeps the power finite
_EXACT_TURNS = 3  # SCIP starts afresh each time, so it gets this many of the bounds' turns at once
_IDLE_ROUND = 1e-3  # seconds; a shorter round did nothing
_IDLE_SLEEP = 5e-3


class Worker:
    """One plugin instance on one thread."""

    def __init__(self, shared: AccessState, registry: Registry, plugin: AnyPlugin, thread: int) -> None:
        self.shared, self.registry, self.plugin, self.thread = shared, registry, plugin, thread
        self.task = AccessTask(shared, plugin.name, thread)

    @property
    def alive(self) -> bool:
        return self.plugin.name not in self.shared.errors

    def run(self, allowance: float) -> None:
        name = self.plugin.name
        if self.alive and self.task._outdated:  # all that the instance has kept may rest on a false narrowing
            self.task = AccessTask(self.shared, name, self.thread)
            with self.task._calling(name):
                self.plugin = self.registry.make(type(self.plugin))
                self.plugin._objection(self.shared.problem)  # it may set itself up there
        if not self.task.should_stop():
            with self.task.within(allowance)._calling(name) as task:
                self.plugin.run(self.shared.problem, task)


def _any_alive(workers: Sequence[Worker]) -> bool:
    return any(worker.alive for worker in workers)


class Schedule:
    """The routine of each thread: plugins and SCIP take turns that grow."""

    def __init__(self, shared: AccessState, registry: Registry) -> None:
        self.shared, self.registry = shared, registry
        self.task: Task = Task(shared)
        self._heuristics: list[Worker] = []
        self._longest_turn = shared.limit * _LONGEST_TURN_SHARE

    def workers(self, kinds: Sequence[type[AnyPlugin]], thread: int) -> list[Worker]:
        """Instances of those plugins that start and do not decline the problem."""
        started = []
        for kind in kinds:
            if kind.name not in self.shared.errors:
                with self.task._calling(kind.name):
                    plugin = self.registry.make(kind)
                    if plugin._objection(self.shared.problem) is None:
                        started.append(Worker(self.shared, self.registry, plugin, thread))
        return started

    def thread_routines(
        self, heuristics: Sequence[type[AnyPlugin]], bounds: Sequence[type[AnyPlugin]], exact: bool
    ) -> list[Callable[[], None]]:
        """One thread proves and the others search. A single thread takes turns."""
        threads = self.shared.settings.threads
        bound_workers = self.workers(bounds, 0)
        by_thread = [self.workers(heuristics, thread) for thread in range(max(1, threads - 1))]
        self._heuristics = by_thread[0]
        if threads == 1:
            return [partial(self._take_turns, by_thread[0], bound_workers, exact)]
        prove = partial(self._prove, bound_workers, self.workers(heuristics, threads), exact)
        return [prove, *(partial(self._search, workers) for workers in by_thread)]

    def _search(self, heuristics: list[Worker]) -> None:
        for turn in count():
            if self.task.should_stop() or not _any_alive(heuristics):
                return
            allowance = _FIRST_TURN * 2.0 ** min(turn, _MOST_DOUBLINGS)
            self._round(heuristics, min(allowance, self._longest_turn))

    def _prove(self, bounds: list[Worker], heuristics: list[Worker], exact: bool) -> None:
        """Bounds and SCIP in turn. The heuristics get the time that those have no use for."""
        for turn in count():
            if self.task.should_stop():
                return
            allowance = 3.0 ** min(turn, _MOST_GROWTHS)
            alive = _any_alive(bounds)
            began = self.shared.now
            self._round(bounds, allowance)
            if exact and self._exact_pays(bounds):
                self.exact(_EXACT_TURNS * allowance if alive else math.inf)
            elif not alive:
                return self._search(heuristics)
            else:
                unused = began + allowance - self.shared.now
                self._round(heuristics, min(unused, self._longest_turn))

    def _take_turns(self, heuristics: list[Worker], bounds: list[Worker], exact: bool) -> None:
        for turn in count():
            alive = _any_alive([*heuristics, *bounds])
            if self.task.should_stop() or not (alive or exact):
                return
            for_heuristics = _FIRST_TURN * 2.0 ** min(turn, _MOST_GROWTHS)
            for_bounds = 2 * for_heuristics
            self._round(heuristics, min(for_heuristics, self._longest_turn))
            self._round(bounds, min(for_bounds, self._longest_turn))
            if exact and self._exact_pays(bounds) and (turn % 2 or not alive):
                self.exact(_EXACT_TURNS * for_bounds if alive else math.inf)

    def _round(self, workers: list[Worker], allowance: float) -> None:
        began = self.shared.now
        for worker in workers:
            worker.run(allowance)
        self.task.spend(_IDLE_ROUND)  # so that idle plugins cannot stall a work limit
        if workers and not self.task.counts_work and self.shared.now - began < _IDLE_ROUND:
            time.sleep(_IDLE_SLEEP)

    def _exact_pays(self, bounds: list[Worker]) -> bool:
        if not (_any_alive(bounds) and _any_alive(self._heuristics)):
            return True
        if self.shared.now < min(_HEAD_START, self.shared.limit * _HEAD_START_SHARE):
            return False
        return self.shared.best is None or bool(self.shared.choices().connections.sum() <= _WORTH_SOLVING)

    def exact(self, allowance: float = math.inf) -> None:
        """SCIP on the choices that are left, looking only for designs better than the best."""
        shared, task = self.shared, AccessTask(self.shared).within(allowance)
        task.rng = self.task.rng  # so that SCIP does not repeat its last turn
        if task.should_stop():
            return
        began = time.perf_counter()
        choices, known, cutoff = task.choices, shared.objective, shared.cutoff

        def on_bound(bound: float) -> None:
            task.prove(min(bound, known, shared.objective))

        try:
            if branch_and_cut(shared.problem, choices, task, cutoff, task.offer, on_bound, _MOST_STEPS):
                task.prove(shared.objective)
        finally:
            shared.count(CORE, calls=1, seconds=time.perf_counter() - began)
