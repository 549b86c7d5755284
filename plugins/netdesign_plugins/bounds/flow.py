"""The flow bound on utilization."""

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Bound, Network, sample_network
from netdesign_plugins.bounds.congestion import Congestion, shortest_loads
from netdesign_plugins.features import RELAXATIONS

_MOST_LP_COLUMNS = 30_000
_FIRST_ROUNDS, _ROUNDS_BEFORE_LP = 3, 30


class FlowBound(Bound):
    """Splittable flows in each state, the worst first; and the largest demand, which one path must carry."""

    name = "flow-bound"
    understands = RELAXATIONS
    priority = 100
    share = 0.5

    def declines(self, network: Network) -> str | None:
        return None if network.objective.counts_utilization else "it bounds utilization only"

    def prepare(self, network: Network) -> None:
        import scipy.optimize  # noqa: F401

        sample = sample_network()
        shortest_loads(sample, np.ones(sample.arcs), np.ones((len(sample.nodes),) * 2))

    def run(self, task: BackboneTask) -> None:
        network = task.network
        capacity, weights = network.capacity(network.catalogue.most), network.groups.weight
        cases: dict[int, list[Congestion]] = {}
        bounds = np.zeros(len(weights))
        for group in np.flatnonzero(weights).tolist():
            counted = np.repeat(network.sure_membership[group], 2, axis=1)[network.class_of_state]  # [state, arc]
            states = [state for state in range(len(network.state_names)) if counted[state].any()]
            bounds[group] = max((_at_the_ends(network, state, capacity, counted[state]) for state in states), default=0)
            matrices = range(network.traffic.volume.shape[2])
            cases[group] = [Congestion(network, s, m, capacity, counted[s]) for s in states for m in matrices]
        task.prove(weights @ bounds)
        while not task.should_stop():
            busy = False
            for group, own in cases.items():
                # No state can lift the bound above a flow that is known for it.
                own[:] = [case for case in own if case.upper > bounds[group] * (1 + 1e-7)]
                if own:
                    busy = True
                    case = max(own, key=lambda case: _promise(case, task, capacity))
                    if case.rounds >= _ROUNDS_BEFORE_LP and case.columns() <= _MOST_LP_COLUMNS:
                        case.solve_exactly(task)
                    else:
                        case.approximate(_FIRST_ROUNDS + case.rounds // 2 if case.rounds < 60 else 30, task)
                        if case.upper < case.lower * 1.0005 and case.columns() > _MOST_LP_COLUMNS:
                            case.upper = case.lower
                    bounds[group] = max(bounds[group], case.lower)
            task.prove(weights @ bounds)
            if not busy:
                return


def _promise(case: Congestion, task: BackboneTask, capacity: np.ndarray) -> float:
    """How high the case's bound may turn out. The best plan's own loads are a flow, and so cap it."""
    if not case.rounds and task.best and case.counted.any():
        load = task.best.routing.load[case.state, case.counted, case.matrix]
        return min(case.upper, float((load / capacity[case.counted]).max()))
    return case.upper


def _at_the_ends(network: Network, state: int, capacity: np.ndarray, counted: np.ndarray) -> float:
    """What the arcs out of a source, or into a target, must carry: all its traffic, and one demand on one arc."""
    alive, nodes = network.alive(state), len(network.nodes)
    room = np.where(counted, capacity, np.inf)[alive]
    volume = network.state(state).volume
    bound = 0.0
    for ends, axis in ((network.graph.tail, 0), (network.graph.head, 1)):
        total, widest = np.bincount(ends[alive], room, nodes), np.zeros(nodes)
        np.maximum.at(widest, ends[alive], room)
        some = total > 0
        bound = max(bound, (volume.sum(axis=axis).max(axis=1)[some] / total[some]).max(initial=0))
        if not network.ecmp:
            bound = max(bound, (volume.max(axis=(axis, 2))[some] / widest[some]).max(initial=0))
    return bound * (1 - 1e-12)
