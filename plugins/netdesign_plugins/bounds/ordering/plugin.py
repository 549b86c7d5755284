"""The `path-order` bound."""

import math

from netdesign.sdk import Feature, Undecided
from netdesign.sdk.backbone import BackboneTask, Bound, Network
from netdesign_plugins.bounds.ordering.model import OrderModel
from netdesign_plugins.bounds.ordering.paths import paths_by_pair
from netdesign_plugins.features import EXHAUSTIVE


class PathOrder(Bound):
    """Asks CP-SAT for an order of all paths that gives a cheaper ECMP design, until it shows that there is none."""

    name = "path-order"
    understands = EXHAUSTIVE | {Feature.MEMBER_FAILURES}  # it leaves them out, which only relaxes
    priority = 40  # after the capacity bound, which is quicker where it is enough
    share = 0.7

    def declines(self, network: Network) -> str | None:
        if not network.ecmp or not network.objective.counts_cost or network.fixed_hardware:
            return "it bounds the cost of hardware under ECMP only"
        return None if paths_by_pair(network) else "the network has too many paths"

    def prepare(self, network: Network) -> None:
        import ortools.sat.python.cp_model_helper  # noqa: F401

    def run(self, task: BackboneTask) -> None:
        paths = paths_by_pair(task.network)
        assert paths is not None
        model, cutoff = OrderModel(task.network, paths, task.cutoff), math.inf
        task.spend(2e-4 * len(task.network.state_names) * sum(map(len, paths.values())))
        while not task.should_stop():
            if task.cutoff < cutoff:
                model.limit_cost(cutoff := task.cutoff)
            try:
                values = model.formula.solve(task, outdated=lambda: task.cutoff < cutoff)
                weights = None if values is None else model.weights_for(values)
            except Undecided:
                if task.cutoff < cutoff:
                    continue
                return
            if values is None:
                task.prove(cutoff)
                return
            if weights is not None:
                task.offer(weights)
                if task.cutoff == cutoff:  # it broke a rule that the formula leaves out, such as a pinned weight
                    return
