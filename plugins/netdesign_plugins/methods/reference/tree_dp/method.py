"""The `tree-dp` method and its hybrid with branch-and-cut."""

from itertools import combinations

import numpy as np
from pydantic import Field

from netdesign.sdk import Undecided
from netdesign.sdk.backbone import (
    BackboneTask,
    BranchAndCut,
    Forwarding,
    Network,
    TreePlugins,
    check_admissible,
    router_weights,
)
from netdesign_plugins.features import EXHAUSTIVE
from netdesign_plugins.methods.reference.tree_dp.decomposition import TooLarge
from netdesign_plugins.methods.reference.tree_dp.program import Conflict, Program
from netdesign_plugins.methods.reference.tree_dp.ruled_out import RuledOut
from netdesign_plugins.methods.reference.tree_dp.tables import OutOfTime, Table


class TreeDP(BranchAndCut):
    """An exact dynamic program for few demands on a network of small treewidth, then branch-and-cut if it is slow."""

    name = "tree-dp"
    understands = EXHAUSTIVE

    class Options(BranchAndCut.Options):
        hybrid: bool = True
        """Let branch-and-cut take over, with what the program has ruled out as cuts."""
        share: float = Field(0.5, gt=0, le=1)
        """In the hybrid, the part of the time that the program may take."""

    def declines(self, network: Network) -> str | None:
        counted = network.membership(network.catalogue.least).any(axis=(1, 2)) & (network.groups.weight > 0)
        for unsuited, reason in (
            (network.ecmp, "it needs single paths"),
            (len(network.state_names) > 1, "it plans without failures (see --failures)"),
            (not network.fixed_hardware, "it needs given capacities (see --capacity)"),
            (not network.objective.counts_utilization, "it minimises utilization (see --objective)"),
            (counted.sum() > 1, "only one load group may count in the objective"),
            (network.scenario.constraints, "it cannot keep to further constraints"),
        ):
            if unsuited:
                return reason
        try:
            self._program = Program(network)
        except TooLarge as limit:
            return str(limit)
        return None

    def run(self, task: BackboneTask) -> None:
        task.offer(np.ones(task.network.arcs))
        TreePlugins(self.helpers, task).start()
        solver = Solver(self._program)
        try:
            solver.run(task.within(task.remaining * (self.options.share if self.options.hybrid else 1)))
        except TooLarge as limit:
            task.notice(f"the dynamic program stopped: {limit}")
        except (OutOfTime, Undecided):
            pass
        if self.options.hybrid and not task.should_stop():
            task.notice("the dynamic program did not finish; branch-and-cut goes on with what it has ruled out")
            self.helpers = [solver.ruled_out(), *self.helpers]
            super().run(task)


class Solver:
    """Finds the best paths, and runs again with a new conflict whenever no weights produce them."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._tables: list[Table] = []
        self._limit = np.inf

    def ruled_out(self) -> RuledOut:
        return RuledOut(self.program, self._tables, self._limit)

    def run(self, task: BackboneTask) -> None:
        program = self.program
        # Among equally good routings, the shortest has no loops and is the likeliest to have weights.
        lengths = 1 + task.rng.random(len(program.network.links)) / 10
        while not task.should_stop():
            self._limit = task.target
            for number, table in enumerate(program.tables(self._limit, task)):
                self._tables[number : number + 1] = [table]
            if not self._tables or not len(self._tables[-1].value):
                task.prove(task.cutoff)
                return
            least = float(self._tables[-1].value[0])
            task.prove(min(least, task.cutoff))
            while not task.should_stop() and len((tables := list(program.tables(least, task, lengths)))[-1].value):
                program.conflicts += _settle(program.paths_of(tables), task)


def _settle(used: np.ndarray, task: BackboneTask) -> list[Conflict]:
    """Offer the routing used[commodity, arc] if it has weights. Returns conflicts that keep it from coming again."""
    network = task.network
    commodities, tail = network.commodities, network.graph.tail
    marked = np.zeros((len(network.nodes), network.arcs), bool)
    np.logical_or.at(marked, commodities.target, used)
    if network.symmetric:
        np.logical_or.at(marked, commodities.source, used[:, np.arange(network.arcs) ^ 1])
    targets = np.flatnonzero(marked.any(axis=1))
    forks = [
        frozenset({(target, one), (target, other)})
        for target in targets.tolist()
        for one, other in combinations(np.flatnonzero(marked[target]).tolist(), 2)
        if tail[one] == tail[other]
    ]
    if forks:
        return forks
    forwarding = Forwarding(np.zeros(len(targets), int), targets, marked[targets])
    if conflict := check_admissible(network, forwarding, task).conflict:
        return [frozenset((choice.target, choice.arcs[0]) for choice in conflict)]
    if (weights := router_weights(network, forwarding, network.always_built, task)) is not None:
        task.offer(weights)
    return [frozenset((target, arc) for target, arc in np.argwhere(marked).tolist())]
