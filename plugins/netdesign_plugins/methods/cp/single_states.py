"""Bounds from one operating state at a time. Such a model is small, and allows the direct-link fixing."""

from netdesign.sdk import Undecided
from netdesign.sdk.backbone import BackboneTask, Network, direct_links
from netdesign_plugins.bounds.congestion import Congestion
from netdesign_plugins.methods.cp.paths import Paths
from netdesign_plugins.methods.cp.prover import Prover

_MOST_STATES = 16
_PASSES = 12  # bring a splittable flow to within about 1% of the best


def lift_by_single_states(prover: Prover, task: BackboneTask) -> None:
    """For each of the tightest states, bisect for the highest level that it rules out on its own."""
    for state in _tightest(task.network, task):
        models = [Paths(own.part) for own in prover.parts]
        for paths in models:
            paths.add_state(state)
            paths.formula.any_of(paths.on_their_own_link(state, direct_links(task.network, alone=state)))
        high, level = min(task.target, task.cutoff), task.bound
        while task.bound <= level <= high and not task.should_stop():
            if any(_rules_out(prover, paths, level, task.within(task.remaining / 4)) for paths in models):
                task.prove(prover.levels.bound_above(level))
                for own in prover.parts:
                    own.start_with(state)
            elif level <= task.bound * 1.005:
                break
            else:
                high = level
            level = (task.bound + high) / 2
        if task.should_stop():
            return


def _rules_out(prover: Prover, paths: Paths, level: float, task: BackboneTask) -> bool:
    formula = paths.formula.copy()
    prover.levels.impose(level, paths, formula)
    try:
        return formula.solve(task, lambda: False) is None
    except Undecided:
        return False


def _tightest(network: Network, task: BackboneTask) -> list[int]:
    """The failures in which both splittable traffic and the best plan are most crowded."""
    assert task.best
    whole, thinned = network.capacity(network.catalogue.least), network.bundles.capacity(network.catalogue.least)
    crowding = {}
    matrix = int(network.traffic.volume.sum(axis=(0, 1)).argmax())
    for state in range(1, len(network.state_names)):
        twin = network.bundles.twin[state]
        if twin not in (-1, state):
            continue
        capacity = thinned if twin == state else whole
        case = Congestion(task, state, matrix, capacity)
        case.balance(_PASSES, 0.0)
        planned = task.best.routing.load[state, case.alive, matrix] / capacity[case.alive]
        crowding[state] = case.upper + planned.max(initial=0)
    return sorted(crowding, key=lambda state: -crowding[state])[:_MOST_STATES]
