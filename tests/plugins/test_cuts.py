"""Every bundled cut against all designs of tiny networks, and the helper that holds it there."""

import itertools
import math

import numpy as np
import pytest

from netdesign.backbone.model.formulation import Formulation
from netdesign.backbone.testing.enumeration import Designs
from netdesign.backbone.tree.point import Point
from netdesign.scenario import build_scenario
from netdesign.sdk import Row
from netdesign.sdk.backbone import Separator
from netdesign.sdk.testing import check_separator
from netdesign.solving.task import allowance
from netdesign_plugins.separators import Connectivity, CutSets, InducedCovers, ResourceCovers
from netdesign_plugins.separators.induced_covers import unavoidable
from tests.plugins.support import SCENARIOS, TREE_PLUGINS, designs, network_of
from tests.tiny import enumerated_optimum, tiny_scenario

SEPARATORS = [plugin for plugin in TREE_PLUGINS if issubclass(plugin, Separator)]


@pytest.mark.parametrize("separator", SEPARATORS, ids=lambda plugin: plugin.name)
def test_each_separator_is_valid_and_cuts_off_a_fractional_point(separator):
    assert check_separator(separator) > 0


def test_hardware_cuts_hold_with_cards_licences_budgets_and_load_groups():
    mixed = (tiny_scenario(seed) for seed in range(60))
    small = [
        scenario
        for scenario in mixed
        if scenario.routing.symmetric
        and 1 < np.prod((catalogue := network_of(scenario).catalogue).most - catalogue.least + 1) <= 2000
    ][:8]
    cuts = [check_separator(separator, small) for separator in (ResourceCovers, CutSets, Connectivity, InducedCovers)]
    assert all(cuts)


class SharedArc(Separator):
    """Claims, wrongly, that no two demands share an arc."""

    name = "shared-arc"

    def separate(self, point, task):
        yield Row(point.columns.flow[0, :, 0], upper=1)


class BelowTheTarget(Separator):
    """Forgets that a design may meet the target exactly."""

    name = "below-the-target"

    def separate(self, point, task):
        if point.target < math.inf:
            yield Row(point.columns.utilization[-1:], upper=0.999 * point.target / point.columns.utilization_unit)


class OneModule(Separator):
    name = "one-module"

    def separate(self, point, task):
        yield Row(point.columns.counts[:1], upper=1)


@pytest.mark.parametrize(
    ("separator", "scenario", "term"),
    [
        (SharedArc, "full mesh of demands", "flow"),
        (BelowTheTarget, "ecmp", "utilization"),
        (OneModule, "cost", "counts"),
    ],
)
def test_the_helper_names_an_invalid_row_and_the_design_that_it_cuts_off(separator, scenario, term):
    with pytest.raises(
        AssertionError, match=rf"(?s){separator.name} is not valid on the scenario '{scenario}'.*{term}"
    ):
        check_separator(separator, [SCENARIOS[scenario]])


def test_the_helper_refuses_a_network_that_it_cannot_enumerate():
    links = [{"ends": pair, "capacity": 1} for pair in itertools.combinations("ABCDEFG", 2)]
    demands = [{"from": "A", "to": "B", "volume": 1}]
    with pytest.raises(ValueError, match="too large to enumerate"):
        check_separator(SharedArc, [build_scenario({"nodes": list("ABCDEFG"), "links": links, "demands": demands})])


@pytest.mark.parametrize("name", [name for name in SCENARIOS if "cost" not in name and "hardware" not in name])
def test_more_weights_find_no_more_routings(name):
    assert len(Designs(designs(name).network, trials=200_000).weights) == len(designs(name).weights)


@pytest.mark.parametrize(("seed", "mode"), [(5, "ecmp"), (8, "single-path"), (12, "ecmp")])
def test_the_enumeration_agrees_with_the_plain_one(seed, mode):
    scenario = tiny_scenario(seed, routing={"mode": mode, "symmetric": True, "max_weight": 3})
    assert Designs(network_of(scenario)).objective.min(initial=math.inf) == pytest.approx(enumerated_optimum(scenario))


def _line_with_a_detour():
    """A - B - C - D, and B - E - C. The arc from B to C is arc 2."""
    links = [{"ends": list(ends), "capacity": 10} for ends in ("AB", "BC", "CD", "BE", "EC")]
    demands = [{"from": source, "to": target, "volume": 3} for source, target in ("AD", "AC", "BD", "BC")]
    data = {"nodes": list("ABCDE"), "links": links, "demands": demands, "routing": {"symmetric": False}}
    data["failures"] = {}
    return network_of(build_scenario(data))


def test_nodes_that_a_path_must_pass_before_an_arc():
    passed = unavoidable(_line_with_a_detour(), 0, 2)
    assert np.flatnonzero(passed[0]).tolist() == [0, 1]
    assert np.flatnonzero(passed[4]).tolist() == [1, 4]


def test_one_demand_is_a_cover_with_those_that_it_implies():
    network = _line_with_a_detour()
    formulation = Formulation(network, [0])
    values = np.zeros(len(formulation.model.cost))
    values[formulation.columns.flow[0, :, 2]] = 0.5
    point = Point(formulation, values, target=1.0)  # 3 of 10 fit easily, but A to D brings 12 along
    (row,) = InducedCovers().separate(point, allowance(1))
    (longest,) = np.flatnonzero((network.commodities.source == 0) & (network.commodities.target == 3))
    assert (list(row.columns), row.upper) == ([formulation.columns.flow[0, longest, 2]], 0)
