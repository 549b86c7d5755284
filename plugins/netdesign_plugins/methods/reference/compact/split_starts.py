"""The two start heuristics of Parmar et al., section 4.3."""

from collections.abc import Iterable, Iterator

import numpy as np
from pydantic import Field

from netdesign.sdk import Options as BaseOptions
from netdesign.sdk.backbone import BackboneTask, Heuristic, Network
from netdesign_plugins.features import PROPOSALS
from netdesign_plugins.methods.reference.compact.adjusting import adjusted
from netdesign_plugins.methods.reference.compact.model import compact_model, solve_checked


class WeightAdjustment(Heuristic):
    """From unit weights, again and again: raise the weight of the fullest link, and lower that of an empty one."""

    name = "weight-adjustment"
    understands = PROPOSALS
    serves = ("compact",)
    priority = 1

    class Options(BaseOptions):
        steps: int = Field(500, ge=1)

    def declines(self, network: Network) -> str | None:
        return None if network.ecmp else "it needs ECMP"

    def start(self, task: BackboneTask) -> Iterator[np.ndarray]:
        def step(utilization: np.ndarray) -> np.ndarray:
            change = np.zeros(len(utilization))
            change[task.rng.choice(np.flatnonzero(utilization <= np.median(utilization)))] = -1
            change[task.rng.choice(np.flatnonzero(utilization == utilization.max()))] = 1
            return change

        count = len(task.network.links) if task.network.symmetric else task.network.arcs
        return adjusted(np.ones(count), step, self.options.steps, task)


class TotalLoad(Heuristic):
    """Solves the compact model for an easier objective: the sum of all utilizations, plus a penalty on the largest."""

    name = "total-load"
    understands = PROPOSALS
    serves = ("compact",)

    class Options(BaseOptions):
        penalty: float = Field(20, ge=0, le=1e6)

    def declines(self, network: Network) -> str | None:
        suits = network.ecmp and network.fixed_hardware and network.objective.counts_utilization
        return None if suits else "it needs ECMP, fixed hardware and the utilization objective"

    def start(self, task: BackboneTask) -> Iterable[np.ndarray]:
        network = task.network
        task.offer(np.ones(network.arcs))
        formulation = compact_model(task, network.max_weight, by_target=True)
        columns, capacity = formulation.columns, network.capacity(network.catalogue.least)
        cost = np.array(formulation.model.cost) * self.options.penalty
        cost[columns.room[0, capacity > 0]] = columns.traffic_unit / capacity[capacity > 0] / columns.utilization_unit
        formulation.model.cost = cost.tolist()
        solve_checked(formulation, task, effort="light")
        return ()
