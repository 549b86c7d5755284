"""What the checker's routing costs, in rough seconds of one core, for those who must keep a time limit."""

import math
import time

import numpy as np

from netdesign.features import Feature, uses
from netdesign.scenario import Scenario
from netdesign.verify.detours import Detours, Failures, new_scratch
from netdesign.verify.failover import moved_demands
from netdesign.verify.paths import Paths, Routes, Wiring
from netdesign.verify.states import links_down, operating_states

_SECONDS_PER_CALL = 1e-3
_SECONDS_PER_DEMAND = 6e-7
"""To read it."""
_SECONDS_PER_MOVED_END = 5e-6
"""To move one end of a demand to another router."""
_SECONDS_PER_VERTEX = 5e-7
"""For one router and one target, from scratch."""
_SECONDS_PER_PLACE = 7e-7
"""For one router that a failure or a step gives a new path to one target."""
_SECONDS_PER_LOAD = 1.3e-7
"""For one direction in one state."""
_CALLS_PER_RUN = 4
_SAMPLED_ROUTERS = 16
_SECONDS_PER_BATCH = 0.02
_TIMED_BATCHES = 10
"""To measure the pace by: long enough to meet the machine's other load."""
_TIMED_TARGETS = 8
_UNTIMED = 1.25
"""The factor for what the sample leaves out: the intact paths, and adding up the loads."""


class Work:
    def __init__(self, scenario: Scenario) -> None:
        routers, links, matrices = len(scenario.nodes), max(1, len(scenario.links)), len(scenario.traffic)
        demands = sum(map(len, scenario.traffic.values()))
        states = list(operating_states(scenario))
        self.has_failures = len(states) > 1

        # A path is moved by the failure of each of its links and routers.
        vertices, mean_hops = routers * min(routers, demands), _mean_hops(scenario)
        hops = vertices * mean_hops
        failures_per_hop = sum(len(state.links) / links + len(state.nodes) / routers for state in states)
        per_place = _SECONDS_PER_PLACE * (3 + matrices) / 4  # about a quarter of the time is spent for each matrix
        self._for_one_target = _SECONDS_PER_PLACE * routers * mean_hops * failures_per_hop

        self.intact = _SECONDS_PER_CALL + _SECONDS_PER_VERTEX * vertices
        """To route the intact network."""
        self.step = _SECONDS_PER_CALL + 2 * per_place * hops / links
        """To follow one link's change of weight in the intact network."""
        self.all_states = self.intact + _CALLS_PER_RUN * _SECONDS_PER_CALL + per_place * hops * failures_per_hop
        """To route one set of weights in all states."""
        loads = len(states) * 2 * links * matrices
        self.check = self.all_states + _SECONDS_PER_DEMAND * demands + _SECONDS_PER_LOAD * loads
        """To check a design."""
        if uses(scenario, Feature.FAILOVER):
            failed_routers = sum(map(len, {state.nodes for state in states}))
            self.check += _SECONDS_PER_MOVED_END * failed_routers * 2 * demands / routers


def pace(scenario: Scenario) -> float:
    """The factor on all figures of `Work`, timed on a few targets: this machine may be slow, or busy."""
    routers, states, expected = len(scenario.nodes), list(operating_states(scenario)), Work(scenario)._for_one_target
    if expected * routers < _TIMED_BATCHES * _SECONDS_PER_BATCH:
        return 1.0
    targets = np.linspace(0, routers, min(routers, _TIMED_TARGETS), endpoint=False).astype(int)

    # Planned weights lie within a small factor of each other and, under ECMP, have ties.
    least = 2 if scenario.routing.mode == "ecmp" else 10_000
    weight = np.random.default_rng(0).integers(least, 3 * least, len(scenario.links)).repeat(2)
    wiring = _unit_wiring(scenario).weighted(weight.astype(float))
    routes = Routes(Paths(wiring, targets, np.broadcast_to(1.0, (routers, routers, 1))))

    # Each group is an even sample of the failures, and is about as much work as one of the checker's batches.
    down = links_down(states[1:], scenario.links).repeat(2, axis=1)
    stride = min(len(down), math.ceil(expected * len(targets) / _SECONDS_PER_BATCH))
    nothing = moved_demands(scenario, states[:1])
    groups = [Failures(1, down[first::stride].copy(), nothing) for first in range(min(stride, _TIMED_BATCHES))]
    scratch = new_scratch(len(groups[0].down) * routes.paths.vertices)
    Detours(routes, groups[0], scratch)  # the first call of all is slow

    began = time.perf_counter()
    for group in groups:
        Detours(routes, group, scratch)
    return _UNTIMED * (time.perf_counter() - began) / (expected * len(targets) * len(groups) / stride)


def _unit_wiring(scenario: Scenario) -> Wiring:
    number = {node.id: index for index, node in enumerate(scenario.nodes)}
    ends = np.array([[number[end] for end in link.ends] for link in scenario.links], int).reshape(-1, 2)
    return Wiring(scenario.nodes, ends, np.ones(ends.size), np.zeros(ends.size))


def _mean_hops(scenario: Scenario) -> float:
    routers = len(scenario.nodes)
    hops = _unit_wiring(scenario).distances(np.arange(0, routers, 1 + routers // _SAMPLED_ROUTERS))
    return float(hops[hops < np.inf].mean())
