"""How a thread shares its time between the objective and the preferences."""

import threading
from collections.abc import Callable

from netdesign.backbone.kinds import PreferenceSearch
from netdesign.backbone.result.weights import weights_near_today
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask
from netdesign.registry import Registry
from netdesign.solving.shared import SharedState

# Shares of the time limit, for an objective that is not proved.
_OBJECTIVE_FIRST = 0.94  # where only overloads and delay are left to choose, which a short search mends
_OBJECTIVE_BESIDE_TODAY = 0.65  # few changes are another routing altogether, and take a search of their own
_OBJECTIVE_IMPROVING = 0.8  # while it still falls, any work on the preferences would be overtaken
_RECENT = 0.15
_WORTH_RESUMING = 0.03
_RESUMED = 0.7  # of the time that the preferences have left over
_RESCALING = 0.1  # of the preferences' time, for bringing the weights to today's scale


class Preferring:
    """Holds a solve open past the proof of its objective, until every thread that took up the preferences is done."""

    def __init__(self, shared: SharedState[Solution], kinds: list[type[PreferenceSearch]], registry: Registry) -> None:
        self._shared, self._kinds, self._registry = shared, kinds, registry
        self._working = 0
        self._rescaled: Solution | None = None
        self._lock = threading.Lock()
        shared.overtime = bool(kinds)

    def after_a_proof(self, task: BackboneTask, solve: Callable[[BackboneTask], None]) -> None:
        """For a method that was asked for by name: it keeps all the time, and no other search betters its objective."""
        solve(task)
        if self._kinds and self._shared.proved:
            self._prefer(task, [self._registry.make(kind) for kind in self._kinds])
        elif self._kinds and task.best:
            task.notice("the objective is not proved, so the preferences chose among the named method's own plans only")
        self._release()

    def run(self, task: BackboneTask, solve: Callable[[BackboneTask], None], resumes: bool) -> None:
        """Let `solve` work on the objective, then search for the preferences. `resumes`: it can be called again."""
        if not self._kinds:
            solve(task)
            return
        limit, searches = self._shared.limit, [self._registry.make(kind) for kind in self._kinds]

        def until(share: float) -> BackboneTask:
            return task.within(max(0.0, share * limit - task.elapsed))

        if not resumes:
            solve(task._yielding_from(_OBJECTIVE_FIRST * limit))
        elif _takes_a_search_of_its_own(task):
            solve(until(_OBJECTIVE_BESIDE_TODAY))
            improving = task.elapsed - self._shared.improved_at < _RECENT * limit
            if task.best is None or (improving and not task.network.scenario.slack):
                solve(until(_OBJECTIVE_IMPROVING))
        else:
            solve(until(_OBJECTIVE_FIRST))
        if resumes and task.best is None:  # without a plan there is nothing to prefer
            solve(task)
        self._prefer(task, searches)

        while resumes and not task.should_stop() and task.remaining > _WORTH_RESUMING * limit:
            objective, began = task.objective, task.elapsed
            solve(task.within(task.remaining * _RESUMED))
            if task.objective < objective:
                self._prefer(task, searches)
            elif task.elapsed - began < _WORTH_RESUMING * limit * _RESUMED / 2:  # it has nothing more to try
                break
        self._release()

    def _prefer(self, task: BackboneTask, searches: list[PreferenceSearch]) -> None:
        task = task._past_the_proof()
        with self._lock:
            self._working += 1
            self._shared.overtime = True
        try:
            if task.best and not task.should_stop():
                self._rescale(task.within(task.remaining * _RESCALING))
            for search in searches:
                if task.best and not task.should_stop() and not task._failed(search.name):
                    with task._calling(search.name, recorded=False) as own:
                        search.run(own)
        finally:
            with self._lock:
                self._working -= 1

    def _release(self) -> None:
        """Once the objective is proved, a thread that is stuck in an exact solver is not waited for."""
        with self._lock:
            if not self._working and self._shared.proved:
                self._shared.overtime = False

    def _rescale(self, task: BackboneTask) -> None:
        """The same paths with weights near today's: from any other scale, no single change could be taken back."""
        with self._lock:
            solution, known = task.preferred, self._rescaled
            self._rescaled = solution
        if solution is None or solution is known or "changes" not in task.preferences.order:
            return
        if task.network.changed_links(solution.weights).any():
            weights = weights_near_today(solution, task)
            if weights is not None:
                task.offer(weights, solution.counts)


def _takes_a_search_of_its_own(task: BackboneTask) -> bool:
    order, network = task.preferences.order, task.network
    return (
        "intact" in order
        or network.scenario.slack > 0
        or ("changes" in order and bool(network.today.any()) and network.max_changes is None)
    )
