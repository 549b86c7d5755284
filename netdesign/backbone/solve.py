"""From a scenario to a backbone plan."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from netdesign.activity import busy_with
from netdesign.backbone.infeasibility.evident import evident_cause
from netdesign.backbone.infeasibility.no_plan import why_no_plan
from netdesign.backbone.infeasibility.relaxations import probable_cause
from netdesign.backbone.model.hardware_limits import with_hardware_limits
from netdesign.backbone.portfolio import Portfolio
from netdesign.backbone.result.describe import baseline, full_plan
from netdesign.backbone.result.finishing import LEAST_SECONDS, finished, finishing_seconds
from netdesign.backbone.solution import Solution
from netdesign.backbone.start import offer_start, read_start, with_room_for
from netdesign.backbone.task import BackboneTask, Job
from netdesign.conditions import Conditions
from netdesign.errors import PluginError
from netdesign.network import Network, compile_network
from netdesign.plan import BackbonePlan
from netdesign.registry import Registry
from netdesign.routing.loads import Routing, route
from netdesign.scenario import Scenario
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from netdesign.solving.workers import run_threads

_LEAST_SEARCH = 1.5
"""Seconds that preparing never takes from the search: to be a little late is better than to have no plan."""


def solve_backbone(scenario: Scenario, settings: Settings, registry: Registry, explain: bool = True) -> BackbonePlan:
    started = time.monotonic()
    network = compile_network(scenario)
    start = read_start(network, settings.start)
    job = Job(with_room_for(start, with_hardware_limits(network), network), Conditions(scenario, registry))
    with announcing_compilation(settings.on_notice) as compilation:
        portfolio = Portfolio(job, settings, registry, compilation)
    spent = time.monotonic() - started - compilation.seconds
    reserve = finishing_seconds(job.network, settings) - LEAST_SECONDS
    left = max(settings.time_limit - spent - reserve, min(settings.time_limit / 2, _LEAST_SEARCH))
    shared = SharedState[Solution](replace(settings, time_limit=left), job.lattice.round_up)
    shared.describe = partial(full_plan, before=None)
    task = BackboneTask(shared, job)
    today = todays_routing(job.network, settings.threads)
    valid_today = BackboneTask(shared, job, "today")._consider(today, None) if today else None
    if job.guard and settings.start and settings.start.backbone:
        job.guard.suggest_steps(settings.start.backbone.rollout)
    if start and (valid_start := offer_start(start, BackboneTask(shared, job, "start"))):
        job.shortlist.most = valid_start.objective
        task._keep(valid_start)
    if not shared.best and (cause := evident_cause(task)):
        task.prove_infeasible(cause)
    if not job.network.ever_wanted.any():
        task.offer(np.maximum(job.network.today, job.network.always_built.repeat(2)))
    run_threads(shared, portfolio.thread_routines(shared))

    if job.guard and (text := job.guard.price_of_safety(shared.objective)):
        shared.closing_notice(text)
    outcome = shared.outcome()
    if (preferred := shared.result) is None:
        if job.constraint_error:
            raise job.constraint_error
        if outcome["status"] == "unknown" and settings.method in shared.errors:
            raise PluginError(f"method {settings.method!r} failed: {shared.errors[settings.method]}")
        if outcome["status"] == "infeasible" and not outcome["reason"] and explain:
            busy_with("looking for the reason why no design exists")
            seconds = max(1.0, min(20.0, left - shared.seconds))
            quiet = Settings(time_limit=seconds, threads=settings.threads, cancelled=settings.cancelled)
            outcome["reason"] = probable_cause(
                scenario, quiet, partial(solve_backbone, registry=registry, explain=False)
            )
        if outcome["status"] == "unknown":
            outcome["reason"] = why_no_plan(shared, job.refusals)
        return BackbonePlan.model_validate(outcome)
    busy_with("finishing the plan")
    solution = finished(preferred, job, settings)
    shared.prefer(solution, solution.objective)  # taking back a change can do better than to do no harm
    outcome = shared.outcome() | {"seconds": outcome["seconds"]}
    return full_plan(solution, outcome, baseline(today, valid_today, solution) if today else None)


def todays_routing(network: Network, threads: int = 1) -> Routing | None:
    """The routing in place, if every link in place has a weight."""
    built = np.repeat(network.built(network.catalogue.installed), 2)
    return route(network, network.today * built, threads) if built.any() and network.today[built].all() else None
