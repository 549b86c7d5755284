"""The `compact` method."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from netdesign.sdk import Options as BaseOptions
from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Method, Network, Point, TreePlugins, model_size
from netdesign_plugins.features import EXHAUSTIVE
from netdesign_plugins.methods.reference.compact.model import MOST_COLUMNS, compact_model, solve_checked


class Compact(Method):
    """The textbook big-M model with weights as variables, in SCIP: exact, and the baseline for comparisons."""

    name = "compact"
    understands = EXHAUSTIVE

    class Options(BaseOptions):
        flows: Literal["auto", "by-target", "by-demand"] = "auto"
        """Single-path flows. `auto` takes one for each demand only if paths have limits or constraints."""
        max_weight: int | None = Field(None, ge=1)
        """Try only weights up to this. Below the scenario's limit, no bound is claimed."""
        cuts_per_round: int = Field(100, ge=1)

    def _by_target(self, network: Network) -> bool:
        if self.options.flows == "auto":
            return network.ecmp or not (network.traffic.limited or network.scenario.constraints)
        return network.ecmp or self.options.flows == "by-target"

    def declines(self, network: Network) -> str | None:
        if (network.highest_weights > network.max_weight).any():
            return "the weight of a drained link is too large for its big-M rows"
        size = model_size(network, len(network.state_names), by_target=self._by_target(network))
        if size > MOST_COLUMNS:
            return f"its model would have about {size:,} variables, and the limit is {MOST_COLUMNS:,}"
        return None

    def run(self, task: BackboneTask) -> None:
        network, plugins = task.network, TreePlugins(self.helpers, task)
        max_weight = min(self.options.max_weight or network.max_weight, network.max_weight)
        if restricted := max_weight < network.max_weight:
            task.notice(
                f"compact tries weights up to {max_weight} of the {network.max_weight} allowed, so it proves no bound"
            )
        plugins.start()
        caught = -1
        while caught < plugins.caught and not task.should_stop():  # again, without the rows of a plugin that failed
            caught = plugins.caught
            self._solve(task, plugins, max_weight, restricted)

    def _solve(self, task: BackboneTask, plugins: TreePlugins, max_weight: int, restricted: bool) -> None:
        network, caught = task.network, plugins.caught
        formulation = compact_model(task, max_weight, by_target=self._by_target(network))
        cost, unit = np.array(formulation.model.cost), formulation.hardware.objective_unit

        def separate(values: np.ndarray) -> list[Row]:
            if cost @ values > task.cutoff / unit + 1e-4:  # the solver does not know the heuristics' plans
                return [Row(np.flatnonzero(cost), cost[cost != 0], upper=task.cutoff / unit)]
            if not self.helpers:
                return []
            point = Point(formulation, values, task.target)
            plugins.propose(point)
            return plugins.separate(point, self.options.cuts_per_round)

        def prove(bound: float) -> None:
            plugins.audit_early_rows()
            if not restricted and plugins.caught == caught and bound > -math.inf:
                task.prove(min(bound * unit, task.cutoff))

        outcome = solve_checked(formulation, task, cutoff=task.cutoff / unit, separate=separate, on_bound=prove)
        prove(outcome.bound)
        if outcome.status == "optimal" and not restricted and plugins.caught == caught and not task.should_stop():
            task.notice("compact stopped at a solution of its model that fails the exact check, so a gap remains")
