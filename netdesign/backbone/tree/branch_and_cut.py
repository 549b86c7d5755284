"""The general exact method: branch-and-cut on a growing set of operating states."""

import numpy as np

from netdesign.backbone.kinds import Method, Separator, Tightener
from netdesign.backbone.model.formulation import Formulation, model_size
from netdesign.backbone.solution import state_utilization, utilization
from netdesign.backbone.task import BackboneTask
from netdesign.backbone.tree.driver import Driver, Rounds
from netdesign.backbone.tree.plugins import TreePlugins
from netdesign.features import FIRST_RELEASE, Feature
from netdesign.network import Network
from netdesign.network.cuts import cut_arcs, cut_traffic, node_cuts
from netdesign.registry import Options
from netdesign.scenario.base import Amount, Positive
from netdesign.solving.tree import explore

_MOST_COLUMNS = 200_000  # about 1 GB in SCIP
_FEW_COLUMNS = 600
_SECONDS_PER_COLUMN = 1e-4  # twice what building the model takes, which cannot be stopped and holds the GIL
_SECOND_OPINION = 1.0
_CUTS = 500


class BranchAndCut(Method):
    """Bley and Koch's algorithm in SCIP: exact for every scenario, and extended by the other kinds of plugin."""

    name = "branch-and-cut"
    understands = FIRST_RELEASE | {Feature.SAFE_ROLLOUT, Feature.DRAINED, Feature.COMBINED_FAILURES, Feature.FAILOVER}
    understands |= {Feature.NO_TRANSIT, Feature.LANS, Feature.UNUSED_DIRECTIONS, Feature.MEMBER_FAILURES}

    class Options(Options):
        rounds: Positive = 5
        """Most separation rounds at a node below the root."""
        cuts_per_round: Positive = 50
        """Most cuts in a round; four times as many at the root."""
        gain: Amount = 0.01
        """Below the root, stop separating when a round lifts the LP's value by less than this fraction."""
        tilt: Amount = 1e-3
        """The weight of path lengths in the LP's objective, where they break ties; 0 turns this off."""
        nodes: Positive | None = None
        """Stop after this many nodes; 1 gives the bound at the root."""

    def declines(self, network: Network) -> str | None:
        if (size := model_size(network, 1)) > _MOST_COLUMNS:
            return f"its model would have about {size:,} variables, and the limit is {_MOST_COLUMNS:,}"
        return None

    def run(self, task: BackboneTask) -> None:
        plugins = TreePlugins(self.helpers, task)
        plugins.start()
        if not self._explore(task, plugins):
            return
        # One wrong cut can make any scenario look infeasible, so a tree without the plugins' rows gets a short say.
        plain = TreePlugins([plugin for plugin in self.helpers if not isinstance(plugin, Separator | Tightener)], task)
        task._shared.withdraw(task._name)
        self._explore(task.within(min(max(task.elapsed, _SECOND_OPINION), task.remaining / 2)), plain)
        if task.best is None:
            task.prove_infeasible()
            return
        plugins.audit_early_rows()
        if not plugins.caught:
            task.notice("a plugin's rows cut off every plan, so branch-and-cut went on without such rows")
        self._explore(task, plain)

    def _explore(self, task: BackboneTask, plugins: TreePlugins) -> bool:
        """Grow trees until one settles the matter. True if that one found no design, on the word of plugins."""
        network, options = task.network, self.options
        rounds = Rounds(options.rounds, options.cuts_per_round, options.gain)
        states, perturbation, any_weights, nodes_left = _first_states(task), options.tilt, True, options.nodes
        while not task.should_stop() and nodes_left != 0:
            if model_size(network, len(states)) > _MOST_COLUMNS:
                task.notice(f"branch-and-cut stopped: {len(states)} operating states are too many for its model")
                break
            if model_size(network, len(states)) * _SECONDS_PER_COLUMN > max(task.remaining, 1):
                task.notice("branch-and-cut stopped: the time left is too short for a model of this size")
                break
            formulation = Formulation(network, states, task.side_rows, task.objective)
            driver = Driver(formulation, plugins, rounds, task, perturbation, any_weights)
            exhausted, nodes = explore(
                driver.model, task, driver, general_cuts=not network.fixed_hardware, most_nodes=nodes_left
            )
            task._shared.count(self.name, nodes=nodes)
            nodes_left = nodes_left and max(0, nodes_left - nodes)
            states += driver.missing_states
            any_weights &= not driver.weights_bind
            if driver.misled:
                task._shared.withdraw(task._name)
            if not driver.halted:
                if not (exhausted and driver.perturbation.most):
                    return driver.doubtful
                perturbation = 0  # a perturbed tree may leave a sliver of a gap
        return False


def _first_states(task: BackboneTask) -> list[int]:
    network, best = task.network, task.best
    rerouting = np.flatnonzero(~network.bundles.states)  # the others have the loads of one of these
    if model_size(network, len(rerouting)) <= _FEW_COLUMNS:
        return rerouting.tolist()
    states = {0}
    if len(rerouting) > 1 and network.objective.counts_utilization:
        states.add(_narrowest_failure(network))
    if len(rerouting) > 1 and best is not None:
        worst = state_utilization(best.routing, best.counts)[rerouting[1:]].max(axis=1)
        states.add(int(rerouting[1 + worst.argmax()]))
    return sorted(states) if model_size(network, len(states)) <= _MOST_COLUMNS else [0]


def _narrowest_failure(network: Network) -> int:
    """The state with the most traffic for the capacity across some cut: it is likely to give the best bound."""
    affordable = 10**9 // (len(network.state_names) * len(network.nodes) * network.arcs)
    sides, capacity = node_cuts(network, min(_CUTS, affordable)), network.capacity(network.catalogue.most)
    sides = np.concatenate([sides, ~sides])

    def pressure(state: int) -> float:
        return utilization(cut_traffic(network, sides, state), cut_arcs(network, sides, state) @ capacity).max()

    return max(np.flatnonzero(~network.bundles.states)[1:].tolist(), key=pressure)
