"""The last touches to the preferred solution: no idle hardware, no needless change, and weights that look sane."""

from functools import cache

import numpy as np

from netdesign.backbone.model.dimensioning import fit_hardware
from netdesign.backbone.model.side_rows import SideRow
from netdesign.backbone.preferences import SAME
from netdesign.backbone.result.weights import sane_weights, smaller_weights, weights_near_today
from netdesign.backbone.solution import Solution, utilization
from netdesign.backbone.task import BackboneTask, Job
from netdesign.network import Network, compile_network
from netdesign.routing.fitting import complete_part, small_weights
from netdesign.routing.forwarding import forwarding_of
from netdesign.routing.loads import distances, route
from netdesign.routing.rounding import round_values
from netdesign.routing.work import forwarding_work, routing_work
from netdesign.scenario import build_scenario
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from netdesign.solving.task import allowance

LEAST_SECONDS = 0.7
"""What the time limit's tolerance leaves room for."""
_SHARE_BESIDE_TODAY = 0.04  # of the time limit: those who have weights today mean to type in the new ones
_PASSES = 200  # over all states; more time than for these is of no use
_ROUNDING = 1e-12


def finishing_seconds(network: Network, settings: Settings) -> float:
    limit = settings.work_limit or settings.time_limit
    wanted = min(_SHARE_BESIDE_TODAY * limit, _PASSES * forwarding_work(network))
    return max(LEAST_SECONDS, wanted * network.today.any())


def finished(solution: Solution, job: Job, settings: Settings) -> Solution:
    """A solution that is as good by the objective and the preferences, and nicer to deploy."""
    seconds = finishing_seconds(job.network, settings)
    limits = Settings(time_limit=seconds, work_limit=None if settings.work_limit is None else seconds)
    finisher = _Finisher(solution, BackboneTask(SharedState(limits), job))
    try:
        finisher.drop_idle_hardware()
        finisher.tidy_weights()
    except KeyboardInterrupt:
        pass  # the plan matters more than its polish
    return finisher.solution


class _Finisher:
    """Each step passes the gate, and is dropped if it does any harm."""

    def __init__(self, solution: Solution, task: BackboneTask) -> None:
        self.solution, self._task, self._network = solution, task, task.network

    def _take(self, candidate: Solution | None) -> None:
        known, preferences = self.solution, self._task.preferences
        if candidate is None or candidate.objective > known.objective * (1 + _ROUNDING):
            return
        beyond_slack = known.objective > candidate.objective * (1 + self._network.scenario.slack) * (1 + SAME)
        if beyond_slack or not preferences.precedes(preferences.figures(known), preferences.figures(candidate)):
            self.solution = candidate

    def _try_weights(self, weights: np.ndarray | None) -> None:
        if weights is not None and (weights != self.solution.weights).any():
            self._task.spend(routing_work(self._network))
            self._take(self._task._checked(route(self._network, weights), self.solution.counts))

    def drop_idle_hardware(self) -> None:
        network, task, solution = self._network, self._task, self.solution
        if network.fixed_hardware or (network.objective.counts_cost and network.catalogue.price.all()):
            return
        rows = [*task.side_rows, *self._preferred_capacity()]
        cutoff = solution.objective * (1 + _ROUNDING)
        counts = fit_hardware(solution.routing, rows, task.within(task.remaining / 2), cutoff, True)
        self._take(None if counts is None else task._checked(solution.routing, counts))

    def _preferred_capacity(self) -> list[SideRow]:
        """Hardware that the objective does not need is not idle if a preference does: capacity >= what that needs."""
        network, solution, preferences = self._network, self.solution, self._task.preferences
        catalogue, peak = network.catalogue, solution.routing.peak
        allowed = np.full(peak.shape, np.inf)  # [state class, arc]: utilization
        if "overload" in preferences.order:
            allowed = preferences.arc_limits(solution.counts)
        if "intact" in preferences.order:
            allowed[0] = np.minimum(allowed[0], preferences.figures(solution).intact)
        needed = np.minimum(utilization(peak, allowed).max(axis=0), network.capacity(solution.counts))
        beyond_fixed = (needed - network.fixed_capacity).reshape(-1, 2).max(axis=1)  # [link]
        return [
            SideRow(-catalogue.capacity * (catalogue.link == link) / amount, np.zeros(len(network.links)), (), -1.0)
            for link, amount in enumerate(beyond_fixed.tolist())
            if amount > _ROUNDING * needed[2 * link : 2 * link + 2].max()
        ]

    def tidy_weights(self) -> None:
        network, task = self._network, self._task
        if not network.undrained(network.today * self.solution.weights).any():
            self._try_weights(smaller_weights(self.solution, task))
            return
        if network.max_changes is None and network.changed_links(self.solution.weights).any():
            self._try_weights(weights_near_today(self.solution, task.within(task.remaining / 3)))
        self._take_changes_back(task.within(task.remaining / 3))
        self._try_weights(sane_weights(self.solution, task.within(task.remaining * 0.7)))
        self._round_one_by_one(task)

    def _round_one_by_one(self, task: BackboneTask) -> None:
        """The same paths in every failure may leave no room for a round weight, where other paths do as well."""
        network = self._network
        differing = (self.solution.weights != network.today) & (self.solution.weights > 0)
        for number in np.unique(network.weight_number[differing]):
            arcs = np.flatnonzero(network.weight_number == number)
            arc, own = arcs[0], int(self.solution.weights[arcs[0]])
            for value in round_values(own, int(network.today[arc]) or own):
                if value == self.solution.weights[arc] or task.remaining <= routing_work(network):
                    break
                weights = self.solution.weights.copy()
                weights[arcs] = value
                self._try_weights(weights)
                if self.solution.weights[arc] == value:
                    break

    def _take_changes_back(self, task: BackboneTask) -> None:
        network = self._network
        for link in np.flatnonzero(network.changed_links(self.solution.weights)):
            if task.remaining <= routing_work(network):
                break
            self._try_weights(np.where(np.arange(network.arcs) // 2 == link, network.today, self.solution.weights))


@cache
def sample_network() -> Network:
    """A tiny network, on which kernels can be run to compile them."""
    links = [{"ends": ends, "capacity": 1} for ends in (("a", "b"), ("b", "c"), ("c", "a"))]
    demands = [{"from": "a", "to": "b", "volume": 1}]
    return compile_network(build_scenario({"nodes": ["a", "b", "c"], "links": links, "demands": demands}))


@cache
def warm_up(*, failures: bool) -> None:
    """Compile, or load, the core's kernels: with `failures`, the one that routes those too."""
    network = sample_network() if failures else compile_network(sample_network().scenario, failures=())
    forwarding = complete_part(network, forwarding_of(route(network, np.ones(network.arcs, int))))
    small_weights(network, forwarding, network.candidate, allowance(1e6))
    distances(network.graph, np.ones(network.arcs))
