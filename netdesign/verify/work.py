"""What the checker's routing costs, in rough seconds of one core, for those who must keep a time limit."""

import numpy as np

from netdesign.scenario import Scenario
from netdesign.verify.paths import Wiring
from netdesign.verify.states import operating_states

_SECONDS_PER_CALL = 1e-3
_SECONDS_PER_DEMAND = 6e-7
"""To read it."""
_SECONDS_PER_VERTEX = 5e-7
"""For one router and one target, from scratch."""
_SECONDS_PER_PLACE = 7e-7
"""For one router that a failure or a step gives a new path to one target."""
_SECONDS_PER_LOAD = 3e-8
"""For one direction in one state."""
_CALLS_PER_RUN = 4
_SAMPLED_ROUTERS = 16


class Work:
    def __init__(self, scenario: Scenario) -> None:
        routers, links, matrices = len(scenario.nodes), max(1, len(scenario.links)), len(scenario.traffic)
        demands = sum(map(len, scenario.traffic.values()))
        states = list(operating_states(scenario))
        self.has_failures = len(states) > 1

        # A path is moved by the failure of each of its links and routers.
        vertices = routers * min(routers, demands)
        hops = vertices * _mean_hops(scenario)
        failures_per_hop = sum(len(state.links) / links + (state.node is not None) / routers for state in states)
        per_place = _SECONDS_PER_PLACE * (3 + matrices) / 4

        self.intact = _SECONDS_PER_CALL + _SECONDS_PER_VERTEX * vertices
        """To route the intact network."""
        self.step = _SECONDS_PER_CALL + 2 * per_place * hops / links
        """To follow one link's change of weight in the intact network."""
        self.all_states = self.intact + _CALLS_PER_RUN * _SECONDS_PER_CALL + per_place * hops * failures_per_hop
        """To route one set of weights in all states."""
        loads = len(states) * 2 * links * matrices
        self.check = self.all_states + _SECONDS_PER_DEMAND * demands + _SECONDS_PER_LOAD * loads
        """To check a design."""


def _mean_hops(scenario: Scenario) -> float:
    number = {node.id: index for index, node in enumerate(scenario.nodes)}
    ends = np.array([[number[end] for end in link.ends] for link in scenario.links], int).reshape(-1, 2)
    wiring = Wiring(len(number), ends, np.ones(ends.size), np.zeros(ends.size))
    hops = wiring.distances(np.arange(0, len(number), 1 + len(number) // _SAMPLED_ROUTERS))
    return float(hops[hops < np.inf].mean())
