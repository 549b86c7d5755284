"""The proved range, against dense LPs on loads that `evaluate` gives for one demand at a time."""

import itertools
import random

import numpy as np
import pytest
from scipy.optimize import linprog

import netdesign
from netdesign.deducing import peak_range
from tests.deducing.measuring import measure
from tests.networks import random_network


def network(seed, nodes=6, links=9):
    """With ties, weights per direction, and a pop whose routers stand in for each other."""
    rng = random.Random(seed)
    failures = {"links": "all", "nodes": "all", "failover": "pop", "maintenance": ["n0-n1"]}
    plain = random_network(seed, nodes, links, routing={"mode": "ecmp", "symmetric": False})
    return plain.replace(
        nodes=[{"id": node.id, "pop": "P" if number < 3 else None} for number, node in enumerate(plain.nodes)],
        links=[
            {"ends": link.ends, "capacity": rng.choice((100, 250)), "weight": [rng.randint(1, 2), rng.randint(1, 2)]}
            for link in plain.links
        ],
        demands=[row.model_copy(update={"volume": rng.lognormvariate(1, 1)}) for row in plain.demands],
        failures=failures if seed % 2 else {"links": "all"},
    )


def exact_range(scenario, counters, totals):
    pairs = list(itertools.permutations([node.id for node in scenario.nodes if not node.lan], 2))
    ends = {link.name: link.ends for link in scenario.links}
    used, seen = [], []  # by pair
    for source, target in pairs:
        alone = netdesign.evaluate(scenario.replace(demands=[{"from": source, "to": target, "volume": 1}]))
        names = sorted(state.state for state in alone.states)
        by_state = {name: alone.loads(name) for name in names}
        used.append(
            [
                by_state[name][link.name][side] / capacity_in(name, link, side)
                for name in names
                for link in scenario.links
                for side in (0, 1)
            ]
        )
        seen.append(
            [by_state["normal"][row["link"]][ends[row["link"]].index(row["from"])] for row in counters]
            + [row["node"] == end for row in totals for end in (source, target)]
        )
    used, seen = np.unique(np.array(used).T, axis=0), np.array(seen, float).T
    values = [row["load"] for row in counters] + [row[key] for row in totals for key in ("sent", "received")]

    most = max(-linprog(-row, A_eq=seen, b_eq=values).fun for row in used)
    least = linprog(
        [0] * len(pairs) + [1],
        A_ub=np.column_stack([used, -np.ones(len(used))]),
        b_ub=np.zeros(len(used)),
        A_eq=np.column_stack([seen, np.zeros(len(seen))]),
        b_eq=values,
    ).fun
    return least, most


def capacity_in(state, link, side):
    return link.capacity[side] * (1 - (state == f"member:{link.name}") / link.members)


@pytest.mark.parametrize(("seed", "missing", "has_totals"), [(0, 0, True), (1, 0.2, True), (3, 0, False)])
def test_the_range_is_that_of_the_dense_lps(seed, missing, has_totals):
    truth = network(seed, 5, 7)
    counters, totals = measure(truth, missing=missing)
    totals = totals if has_totals else []
    found = netdesign.deduce(truth, counters, totals)
    least, most = exact_range(truth, counters, totals)

    peak = found.peak_utilization
    assert found.is_tight
    assert least * (1 - 1e-4) <= peak.at_least <= least <= most <= peak.at_most <= most * (1 + 1e-4)
    assert peak.at_least <= peak.estimate <= peak.at_most
    assert peak.estimate == pytest.approx(netdesign.evaluate(found.scenario).peak_utilization)


@pytest.mark.parametrize("effort", [0, 0.03, 0.3])
def test_a_range_from_less_work_is_wider_and_still_holds(monkeypatch, effort):
    truth = network(5, 8, 13)
    readings = measure(truth, missing=0.1)
    tight = netdesign.deduce(truth, *readings).peak_utilization
    for name, value in {"_WHOLE_LP": 0, "_MORE_READINGS": 8, "_EFFORT_ABOVE": effort, "_EFFORT_BELOW": effort}.items():
        monkeypatch.setattr(peak_range, name, value)
    found = netdesign.deduce(truth, *readings)
    assert not found.is_tight
    assert 0 < found.peak_utilization.at_least <= tight.at_least + 1e-7
    assert tight.at_most - 1e-7 <= found.peak_utilization.at_most < np.inf


def test_the_range_follows_lans_routers_without_transit_and_members():
    scenario = netdesign.Scenario.model_validate(
        {
            "nodes": ["a", "b", "c", "d", {"id": "e", "transit": False}, {"id": "lan", "lan": True}],
            "links": [
                *({"ends": [end, "lan"], "capacity": 60, "weight": [1, 0]} for end in "abc"),
                *({"ends": list(ends), "capacity": 50, "weight": 1} for ends in ("bd", "cd", "ae", "ed")),
                {"ends": ["a", "d"], "capacity": 20, "weight": 2, "members": 2},
            ],
            "demands": [
                {"from": one, "to": other, "volume": 1 + number % 7}
                for number, (one, other) in enumerate(itertools.permutations("abcde", 2))
            ],
            "routing": {"mode": "ecmp"},
            "failures": {"links": "all", "nodes": "all", "members": "all"},
        }
    )
    readings = measure(scenario)
    found = netdesign.deduce(scenario, *readings)
    peak = found.peak_utilization
    assert not found.contradictions
    assert (peak.at_least, peak.at_most) == pytest.approx(exact_range(scenario, *readings), rel=1e-4)


def test_a_tolerance_keeps_noisy_counters_from_excluding_the_truth():
    truth = network(2)
    counters, totals = measure(truth)
    low = [row | {"load": row["load"] * 0.96} for row in counters]
    real = netdesign.evaluate(truth.replace(failures="none")).peak_utilization
    assert netdesign.deduce(truth, low, failures="none").peak_utilization.at_most < real
    assert netdesign.deduce(truth, low, totals, failures="none", tolerance="5%").peak_utilization.at_most >= real


def test_traffic_that_nothing_measures_has_no_upper_limit():
    truth = network(0)
    counters, _ = measure(truth)
    busiest = max(counters, key=lambda row: row["load"])
    found = netdesign.deduce(truth, [row for row in counters if row is not busiest])
    assert found.peak_utilization.at_most == np.inf
    assert found.to_data()["peak_utilization"]["at_most"] is None
    assert found.unmeasured == 1


def test_with_no_lp_a_missing_counter_is_bounded_by_the_balance_at_its_ends(monkeypatch):
    monkeypatch.setattr(peak_range, "_EFFORT_ABOVE", 0)
    truth = network(2, 10, 17).replace(failures="none")
    counters, totals = measure(truth)
    fullest = max(netdesign.evaluate(truth).directions, key=lambda way: way.utilization)
    others = [row for row in counters if (row["link"], row["from"]) != (fullest.link, fullest.source)]
    at_most = netdesign.deduce(truth, others, totals).peak_utilization.at_most
    assert fullest.utilization <= at_most < fullest.utilization * 1.001
