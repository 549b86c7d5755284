"""Stored tables keep their meaning, whether a scenario names them or the arguments of `load` do."""

from pathlib import Path

import netdesign

TABLES = Path(__file__).parent / "stored" / "tables"


def test_a_scenario_that_names_its_tables():
    scenario = netdesign.load(TABLES / "scenario.yaml")
    assert [(node.pop, node.transit, node.platform) for node in scenario.nodes] == [
        ("AMS", True, "junos"),
        ("AMS", True, "junos"),
        ("BRU", False, "iosxr"),
    ]
    assert scenario.node("ams1").failover == ("ams2",)
    assert [(link.capacity[0], link.drained) for link in scenario.links] == [(200, False), (100, False), (100, True)]
    assert scenario.links[0].members == 2
    assert [(row.volume, row.max_hops) for row in scenario.demands] == [(40, 2)]
    wave, card = scenario.hardware.components.values()
    assert (wave.cost, wave.cost_per_length, wave.uses, card.provides) == (18, 0.03, {"ports": 1}, {"ports": 4})


def test_a_folder_with_arguments():
    scenario = netdesign.load(
        TABLES,
        prices=TABLES / "prices.csv",
        limits=TABLES / "limits.csv",
        columns={"capacity": "Size"},
        max_utilization="60%",
        max_utilization_on_failure=0.9,
    )
    named = netdesign.load(TABLES / "scenario.yaml")
    assert (scenario.links, scenario.demands, scenario.hardware) == (named.links, named.demands, named.hardware)
    assert [(group.states, group.max) for group in scenario.load_groups] == [("normal", 0.6), ("failures", 0.9)]
