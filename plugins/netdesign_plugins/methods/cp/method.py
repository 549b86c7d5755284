"""The `cp` method: which questions to put to the prover, and when."""

import math

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, Method, Network, TreePlugins
from netdesign_plugins.bounds.congestion import compile_congestion
from netdesign_plugins.features import EXHAUSTIVE
from netdesign_plugins.methods.cp.nearby import Nearby
from netdesign_plugins.methods.cp.parts import parts_of
from netdesign_plugins.methods.cp.prover import MOST_CLAUSES, Prover
from netdesign_plugins.methods.cp.single_states import lift_by_single_states

_FIRST_TURN = 4.0


class Cp(Method):
    """Asks CP-SAT for a routing better than the best so far, until it shows that there is none."""

    name = "cp"
    understands = EXHAUSTIVE | {sdk.Feature.MEMBER_FAILURES}
    role = "proof"
    share = 0.9

    class Options(sdk.Options):
        lift_bound: bool = True
        """When the proof does not come, refute lower levels."""
        neighbourhoods: bool = True
        """When the proof does not come, look for better plans near the best one."""
        valid_cycles: bool = False
        """Learn a conflict from each pair of targets whose next hops form a valid cycle."""
        four_nodes: bool = False
        """Add the four-node condition, which says something new only under asymmetric routing."""

    def declines(self, network: Network) -> str | None:
        if network.ecmp:
            return "it needs single-path routing"
        if not network.objective.counts_utilization or not network.fixed_hardware:
            return "it minimises utilization on fixed hardware"
        if not network.groups.weight.any():
            return "it needs a load group with a weight"
        if not network.free_weights or network.scenario.constraints:
            return "it cannot keep to pinned or drained weights, a limit on changes, or side constraints"
        if (size := max((part.clauses for part in parts_of(network)), default=0)) > MOST_CLAUSES:
            return f"the network is too large: it would need about {size:,} clauses, and the limit is {MOST_CLAUSES:,}"
        return None

    def prepare(self, network: Network) -> None:
        import ortools.sat.python.cp_model_helper  # noqa: F401

        compile_congestion()

    def run(self, task: BackboneTask) -> None:
        TreePlugins(self.helpers, task).start()
        prover = Prover(task.network, four_nodes=self.options.four_nodes, valid_cycles=self.options.valid_cycles)
        nearby, turn = Nearby(prover), _FIRST_TURN
        if self.options.lift_bound and task.best and len(task.network.state_names) > 1:
            lift_by_single_states(prover, task.within(task.remaining / 3))
        while not task.should_stop():
            began = task.elapsed
            _descend(prover, task, turn)
            if self.options.lift_bound:
                _lift(prover, task, turn)
            if self.options.neighbourhoods:
                nearby.improve(task.within(turn))
            if task.elapsed - began < turn / 2:  # it gave up for another reason than time
                return
            turn *= 3


def _descend(prover: Prover, task: BackboneTask, turn: float) -> None:
    """Ask for a better plan until a question outlasts its turn; for much better ones while plans keep coming."""
    plans = 0
    while not task.should_stop():
        level, bound = min(task.target, task.cutoff), task.bound
        if plans >= 2 and level < math.inf:
            level = (level + min(bound, level)) / 2
        if not prover.decide(level, task.within(turn)):
            return
        plans = plans + 1 if task.bound == bound else 0


def _lift(prover: Prover, task: BackboneTask, turn: float) -> None:
    """Dzida et al.'s search for a lower bound: low levels are the easiest to refute."""
    stride, misses = 0.25, 0
    while task.best and misses < 2 and not task.should_stop():
        top = min(task.target, task.cutoff)
        if prover.decide(min(top, task.bound + stride * (top - task.bound)), task.within(turn)):
            stride = min(1.0, 1.5 * stride)
        else:
            stride, misses = stride / 4, misses + 1
