"""The last touches to the best solution: no idle hardware, no needless change, and small weights."""

from functools import cache

import numpy as np

from netdesign.backbone.model.dimensioning import fit_hardware
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask, Job
from netdesign.network import Network, compile_network
from netdesign.routing.fitting import complete_part, familiar_weights, small_weights
from netdesign.routing.forwarding import forwarding_of
from netdesign.routing.loads import distances, route, routing_work
from netdesign.scenario import build_scenario
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from netdesign.solving.task import allowance

_SECONDS = 0.7


def finished(solution: Solution, job: Job, *, keep_weights: bool, settings: Settings) -> Solution:
    """An equally good solution that is nicer to deploy. Each step is checked, and dropped if it fails."""
    network = job.network
    limits = Settings(time_limit=_SECONDS, work_limit=None if settings.work_limit is None else _SECONDS)
    task = BackboneTask(SharedState(limits), job)

    def better(candidate: Solution | None) -> Solution:
        return candidate if candidate and candidate.objective <= solution.objective * (1 + 1e-12) else solution

    try:
        if not network.fixed_hardware and not (network.objective.counts_cost and network.catalogue.price.all()):
            cutoff = solution.objective * (1 + 1e-12)
            counts = fit_hardware(
                network, solution.routing.peak, job.side_rows, task.within(_SECONDS / 2), cutoff, True
            )
            solution = better(None if counts is None else task._checked(solution.routing, counts))
        for link in np.flatnonzero(network.changed_links(solution.weights) & (network.max_changes is not None)):
            if task.remaining <= routing_work(network):
                break
            task.spend(routing_work(network))
            weights = np.where(np.arange(network.arcs) // 2 == link, network.today, solution.weights)
            solution = better(task._checked(route(network, weights), solution.counts))
        if network.max_changes is None and not keep_weights and (tidy := _tidy_weights(solution, task)) is not None:
            solution = better(task._checked(route(network, tidy), solution.counts))
    except KeyboardInterrupt:
        pass  # the plan matters more than its polish
    return solution


def _tidy_weights(solution: Solution, task: BackboneTask) -> np.ndarray | None:
    """Other weights for the same paths: small ones or, where there are weights today, those closest to them.

    Weights on another scale than today's would send traffic astray while they are rolled out.
    """
    network, own = task.network, solution.weights
    known = (network.today > 0) & (own > 0)
    if routing_work(network) < _SECONDS / 20:
        fit = familiar_weights if known.any() else small_weights
        weights = fit(network, forwarding_of(solution.routing), own[::2] > 0, task)
        if weights is not None and (known.any() or weights.max(initial=0) < own.max(initial=0)):
            return weights
    if known.any() and routing_work(network) < _SECONDS:
        factor = min(round(np.median(network.today[known] / own[known])), network.max_weight // own.max())
        return own * factor if factor > 1 else None
    return None


@cache
def sample_network() -> Network:
    """A tiny network, on which kernels can be run to compile them."""
    links = [{"ends": ends, "capacity": 1} for ends in (("a", "b"), ("b", "c"), ("c", "a"))]
    demands = [{"from": "a", "to": "b", "volume": 1}]
    return compile_network(build_scenario({"nodes": ["a", "b", "c"], "links": links, "demands": demands}))


@cache
def warm_up() -> None:
    """Compile, or load, the core's kernels."""
    network = sample_network()
    forwarding = complete_part(network, forwarding_of(route(network, np.ones(network.arcs, int))))
    small_weights(network, forwarding, network.candidate, allowance(1e6))
    distances(network.graph, np.ones(network.arcs))
