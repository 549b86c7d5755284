"""The steps from today's weights to a plan's. The plan's hardware is taken to be in place before the first."""

import math
from functools import cache

import numpy as np

from netdesign.analysis.design import as_planned
from netdesign.analysis.ordering import Moment, best_order, prefixes
from netdesign.backbone.solution import utilization
from netdesign.network import Network
from netdesign.plan.backbone import BackbonePlan, Step
from netdesign.routing.live import LiveRouting
from netdesign.solving.task import Task

_TRIES_PER_STEP = 3
_SAMPLED_FAILURES = 8


def with_rollout(network: Network, plan: BackbonePlan, task: Task) -> BackbonePlan:
    """The plan with its steps, ordered within the task's allowance. Every link in service must have a weight today."""
    after, counts = as_planned(network, plan)
    before = network.today * np.repeat(network.built(network.catalogue.installed), 2)
    links = np.flatnonzero((before != after).reshape(-1, 2).any(axis=1))
    if not len(links):
        return plan
    live, capacity = LiveRouting(network, before), network.capacity(counts)
    failures = range(1, len(network.state_names))
    complete = not failures or _failure_seconds(live, failures, task) * len(links) * _TRIES_PER_STEP <= task.remaining

    @cache
    def measure(made: int) -> Moment:
        done = np.zeros(len(network.links), bool)
        done[links] = np.unpackbits(
            np.frombuffer(made.to_bytes(len(links) // 8 + 1, "little"), np.uint8), count=len(links), bitorder="little"
        )
        work, weights = live.work, np.where(np.repeat(done, 2), after, before)
        states = [live.change(weights), *map(live.failing, failures if complete else ())]
        used = utilization(np.array([state.load for state in states]).max(axis=2), capacity).max(axis=1)
        task.spend(live.work - work)
        return Moment(float(used.max()), float(used[0]), not network.ecmp and any(state.ties for state in states))

    order, proved = best_order(len(links), measure, task)
    steps = []
    for link, moment in zip(links[order].tolist(), map(measure, prefixes(order)), strict=True):
        arcs = slice(2 * link, 2 * link + 2)
        steps.append(
            Step(
                link=network.links[link],
                before=before[arcs].tolist() if before[arcs].any() else None,
                after=after[arcs].tolist(),
                utilization=_figure(moment.normal),
                peak_utilization=_figure(moment.peak) if complete else None,
                tie=moment.tie,
            )
        )
    states = "all" if complete else "normal"
    return plan.model_copy(update={"rollout": tuple(steps), "rollout_optimal": proved, "rollout_states": states})


def _failure_seconds(live: LiveRouting, failures: range, task: Task) -> float:
    """Roughly how long it takes to try every failure once. On a busy machine the clock knows better than the count."""
    began, work, sample = task.elapsed, live.work, failures[:: 1 + len(failures) // _SAMPLED_FAILURES]
    for state in sample:
        live.failing(state)
    return max(live.work - work, task.elapsed - began) * len(failures) / max(len(sample), 1)


def _figure(used: float) -> float | None:
    return float(f"{used:.12g}") if math.isfinite(used) else None  # without the drift of incremental routing
