"""The general exact method: branch-and-cut on a growing set of operating states."""

from netdesign.backbone.driver import Driver, Rounds
from netdesign.backbone.formulation import Formulation, model_size
from netdesign.backbone.kinds import Method
from netdesign.backbone.solution import utilization
from netdesign.backbone.task import BackboneTask
from netdesign.backbone.tree_plugins import TreePlugins
from netdesign.network import Network
from netdesign.registry import Options
from netdesign.scenario.base import Amount, Positive
from netdesign.solving.tree import explore

_MOST_COLUMNS = 200_000  # about 1 GB in SCIP
_FEW_COLUMNS = 600


class BranchAndCut(Method):
    """Bley and Koch's algorithm in SCIP: exact for every scenario, and extended by the other kinds of plugin."""

    name = "branch-and-cut"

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
        network, plugins, options = task.network, TreePlugins(self.helpers, task), self.options
        rounds = Rounds(options.rounds, options.cuts_per_round, options.gain)
        plugins.start()
        states, tilt, any_weights, nodes_left = _first_states(task), options.tilt, True, options.nodes
        while not task.should_stop() and nodes_left != 0:
            if model_size(network, len(states)) > _MOST_COLUMNS:
                task.notice(f"branch-and-cut stopped: {len(states)} operating states are too many for its model")
                return
            formulation = Formulation(network, states, task.side_rows, task.objective)
            driver = Driver(formulation, plugins, rounds, task, tilt, any_weights)
            exhausted, nodes = explore(
                driver.model, task, driver, general_cuts=not network.fixed_hardware, most_nodes=nodes_left
            )
            task._board.count(self.name, nodes=nodes)
            nodes_left = nodes_left and max(0, nodes_left - nodes)
            states += driver.missing_states
            any_weights &= not driver.weights_bind
            if driver.misled:
                task._board.withdraw(task._name)
            if not driver.halted:
                if not (exhausted and driver.tilt.most):
                    return
                tilt = 0  # a tilted tree may leave a sliver of a gap


def _first_states(task: BackboneTask) -> list[int]:
    network, best = task.network, task.best
    if model_size(network, len(network.state_names)) <= _FEW_COLUMNS:
        return list(range(len(network.state_names)))
    if best is None or len(network.state_names) == 1:
        return [0]
    worst = utilization(best.routing.load[1:].max(axis=2), network.capacity(best.counts)).max(axis=1)
    return [0, 1 + int(worst.argmax())]
