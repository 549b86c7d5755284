"""Corners in which a limit on changes must lose no plan."""

from dataclasses import replace

import numpy as np
import pytest

from netdesign.network import compile_network
from netdesign.routing.fitting import router_weights
from netdesign.routing.forwarding import forwarding_of
from netdesign.routing.loads import route
from netdesign.scenario import build_scenario
from netdesign.solving.task import allowance
from tests.methods.networks import few_demands, solved


@pytest.mark.parametrize("method", ["single-change", "auto"])
def test_a_link_that_the_budget_rules_out_is_no_shortcut(method):
    sizes = {"AC": 10, "CB": 10, "AD": 20, "DB": 20}
    links = [{"ends": list(ends), "capacity": size, "weight": size, "components": []} for ends, size in sizes.items()]
    links += [{"id": name, "ends": ["A", "B"], "weight": 1} for name in ("dear", "also-dear")]
    scenario = build_scenario(
        {
            "nodes": list("ABCD"),
            "links": links,
            "demands": [{"from": "A", "to": "B", "volume": 5}],
            "hardware": {"components": {"big": {"at": "link", "capacity": 100, "cost": 9, "max": 1}}, "budget": 1},
            "routing": {"max_changes": 1},
            "objective": "utilization",
            "failures": {},
        }
    )
    result = solved(scenario, method).backbone
    assert (result.status, result.objective) == ("optimal", 5 / 20)


@pytest.mark.parametrize(
    ("seed", "today", "other"),
    [
        (44, [9, 1, 7, 3, 7, 5, 3, 10, 7, 3, 11], {9: 7, 10: 7}),
        (360, [9, 10, 8, 8, 7, 11, 5, 9, 9, 6, 3], {4: 5, 9: 3}),
    ],
)
def test_no_change_hides_in_the_tolerance_of_wide_metrics(seed, today, other):
    """The dynamic program drops a routing once it has offered weights for it, so these must be legal."""
    scenario = few_demands(seed, nodes=7, chords=4, demands=8, symmetric=True, max_weight=2**24 - 2)
    network = replace(compile_network(scenario), today=np.repeat(today, 2), max_changes=2)
    wanted = route(network, np.repeat([other.get(link, weight) for link, weight in enumerate(today)], 2))
    weights = router_weights(network, forwarding_of(wanted), network.candidate, allowance(60))
    assert network.changed_links(weights).sum() <= 2
    assert np.allclose(route(network, weights).load, wanted.load)
