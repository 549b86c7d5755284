"""The choices of the bundled branching rules and the node selector, on points made for them."""

import math

import numpy as np

from netdesign.backbone.model.formulation import Formulation
from netdesign.backbone.tree.point import Point
from netdesign.sdk.backbone import TreeState
from netdesign_plugins.branching import Components, Dives, LargestDemand
from tests.plugins.support import SCENARIOS, network_of


def point_with(formulation, values, depth=0, tight_rows=()):
    full = np.zeros(len(formulation.model.cost))
    full[list(values)] = list(values.values())
    return Point(formulation, full, math.inf, depth, lambda rows: np.isin(rows, tight_rows) * 1.0)


def test_the_largest_demand_nearest_to_the_target_value_is_chosen():
    formulation = Formulation(network_of(SCENARIOS["failures"]), [0, 1])
    commodities, flow = formulation.network.commodities, formulation.columns.flow
    volume = np.maximum(commodities.volume, commodities.back)[:, 0]
    large, small = volume.argmax(), volume.argmin()
    assert 0.2 * volume[large] < volume[small] < 0.9 * volume[large]
    far, near = flow[0, large][flow[0, large] >= 0][:2]
    arc = np.flatnonzero((flow[0, small] >= 0) & (flow[0, small] != flow[0, large]))[-1]
    little, in_failure = flow[0, small, arc], flow[1, large].max()

    def choice(values, **more):
        return LargestDemand().branch(point_with(formulation, values, **more), None)

    assert choice({far: 0.3, near: 0.7, little: 0.8}) == near
    assert choice({in_failure: 0.8, little: 0.5}) == little
    assert choice({near: 0.8, little: 0.5}, tight_rows=formulation.capacity_rows[0, [arc, arc ^ 1]]) == little
    assert choice({near: 1}) is None


def test_components_are_chosen_at_every_third_depth_by_capacity():
    formulation = Formulation(network_of(SCENARIOS["cost"]), [0])
    capacity, counts = formulation.network.catalogue.capacity, formulation.columns.counts
    values = {counts[capacity.argmin()]: 0.5, counts[capacity.argmax()]: 0.1}
    rule = Components(Components.Options(every=3))
    chosen = [rule.branch(point_with(formulation, values, depth), None) for depth in range(4)]
    assert chosen == [counts[capacity.argmax()], None, None, counts[capacity.argmax()]]


def test_a_dive_follows_the_pause_and_ends_at_a_leaf_or_a_plan():
    inner, leaf, plan = TreeState(True, True, False), TreeState(False, True, False), TreeState(True, True, True)
    for end in (leaf, plan):
        selector = Dives(Dives.Options(pause=2))
        chosen = [selector.select(state) for state in (inner, inner, inner, inner, end, inner, inner)]
        assert chosen == ["best", "best", "child", "child", "best", "best", "child"]
