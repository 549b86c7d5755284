"""Each heuristic, alone, leads to valid plans."""

import math

import numpy as np
import pytest

from netdesign.backbone.model.formulation import Formulation
from netdesign.backbone.task import BackboneTask, Job
from netdesign.backbone.tree.audit import solution_values
from netdesign.backbone.tree.point import Point
from netdesign.conditions import Conditions
from netdesign.registry import Registry
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from netdesign_plugins.heuristics import DualWeights, LagrangianWeights, PathWeights, RandomWeights
from tests.plugins.support import designs, optimum

NAMES = ["asymmetric", "failures", "cost", "utilization with hardware", "ecmp"]


def task_of(name):
    network = designs(name).network
    return BackboneTask(SharedState(Settings(work_limit=60)), Job(network, Conditions(network.scenario, Registry())))


def at_the_optimum(name):
    """An optimal design as a point, with a price on the first arc alone."""
    known, task = designs(name), task_of(name)
    routing, hardware = np.unravel_index(known.objective.argmin(), known.objective.shape)
    counts = known.counts[hardware]
    solution = task.offer(known.weights[routing] * known.network.built(counts).repeat(2), counts)
    formulation = Formulation(known.network, range(len(known.network.state_names)))
    values = np.nan_to_num(solution_values(formulation, solution))
    return Point(formulation, values, math.inf, 0, lambda rows: np.eye(len(rows))[0])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("heuristic", [RandomWeights, LagrangianWeights, DualWeights])
def test_a_heuristic_finds_a_plan_within_twice_the_optimum(heuristic, name):
    task, plugin = task_of(name), heuristic()
    for weights in [*plugin.start(task), *plugin.propose(at_the_optimum(name), task)]:
        task.offer(weights)
    assert optimum(name) - 1e-9 <= task.objective <= 2 * optimum(name)


@pytest.mark.parametrize("name", NAMES)
def test_path_weights_reproduce_the_paths_of_an_integral_point(name):
    task = task_of(name)
    (weights,) = PathWeights().propose(at_the_optimum(name), task)
    assert task.offer(weights).objective == pytest.approx(optimum(name))


def test_dual_weights_are_highest_where_the_price_is():
    proposals = list(DualWeights().propose(at_the_optimum("asymmetric"), task_of("asymmetric")))
    assert {weights.argmax() for weights in proposals} == {0}
