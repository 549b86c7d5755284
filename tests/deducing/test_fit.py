"""The deduced matrix, and the readings that are named."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netdesign
from tests.data import DATA, needs_data
from tests.deducing.measuring import demand_error, load_error, measure, with_equal_weights
from tests.deducing.test_range import network


@needs_data
@pytest.mark.parametrize(("name", "error"), [("abilene", 0.0018), ("geant", 0.0047), ("nobel-us", 0.0246)])
def test_loads_in_failures_are_close(name, error):
    truth = with_equal_weights(netdesign.load(DATA / "sndlib" / f"{name}.txt"), 1000)
    assert load_error(truth, netdesign.deduce(truth, *measure(truth)).scenario) < 1.1 * error


def test_gravity_traffic_is_found_again():
    plain = network(0, 9, 14)
    size = {node.id: 1 + number % 4 for number, node in enumerate(plain.nodes)}
    rows = [row.model_copy(update={"volume": size[row.source] * size[row.target] ** 2}) for row in plain.demands]
    truth = plain.replace(demands=rows)
    assert demand_error(truth, netdesign.deduce(truth, *measure(truth)).scenario) < 1e-4


@settings(max_examples=12, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), step=st.integers(1, 12), scale=st.sampled_from([1e-6, 1, 1e11]), totals=st.booleans())
def test_exact_counters_are_met_however_unlike_gravity(seed, step, scale, totals):
    plain = network(seed, 7, 10)
    rows = [row.model_copy(update={"volume": scale * row.volume**3}) for row in plain.demands[::step]]
    truth = plain.replace(demands=rows)
    counters, at_nodes = measure(truth)
    found = netdesign.deduce(truth, counters, at_nodes if totals else None)

    assert not found.contradictions
    assert found.tolerance < 1e-5
    loads = [row["load"] for row in counters]
    assert [row["load"] for row in measure(found.scenario)[0]] == pytest.approx(loads, abs=1e-5 * max(loads))
    peak = found.peak_utilization
    assert peak.at_least <= netdesign.evaluate(truth).peak_utilization <= peak.at_most
    assert peak.at_least <= peak.estimate <= peak.at_most


@pytest.mark.parametrize("factor", [0, 0.7, 1.5, 1000])
def test_a_wrong_counter_is_named_and_does_no_harm(factor):
    truth = network(4, 10, 16)
    counters, totals = measure(truth)
    wrong = max(counters, key=lambda row: row["load"])
    right = wrong["load"]
    wrong["load"] *= factor
    found = netdesign.deduce(truth, counters, totals)

    (named,) = found.contradictions
    assert (named.kind, named.link, named.source) == ("counter", wrong["link"], wrong["from"])
    assert named.expected == pytest.approx(right, rel=1e-4)
    peak = found.peak_utilization
    assert peak.at_least <= netdesign.evaluate(truth).peak_utilization <= peak.at_most


def test_a_wrong_total_is_named():
    truth = network(4, 10, 16)
    counters, totals = measure(truth)
    totals[3]["received"] *= 3
    (named,) = netdesign.deduce(truth, counters, totals).contradictions
    assert (named.kind, named.target) == ("received", "n3")


def test_a_link_that_the_network_lacks_shows_at_its_ends():
    truth = network(4, 10, 16)
    counters, totals = measure(truth)
    lacking = max(counters, key=lambda row: row["load"])
    known = truth.replace(links=[link for link in truth.links if link.name != lacking["link"]])
    named = netdesign.deduce(known, [row for row in counters if row["link"] != lacking["link"]], totals).contradictions
    assert {named[0].source, named[0].target} & {lacking["from"], lacking["to"]}


def test_load_on_a_link_that_no_path_takes_is_named_without_totals():
    truth = network(4, 10, 16)
    counters, _ = measure(truth)
    busiest = max(counters, key=lambda row: row["load"])["link"]
    links = [link.model_copy(update={"weight": (99, 99)}) if link.name == busiest else link for link in truth.links]
    named = netdesign.deduce(truth.replace(links=links), counters).contradictions
    assert (named[0].link, named[0].expected) == (busiest, 0)


def test_noise_sets_the_tolerance_and_is_no_contradiction():
    truth = network(6, 16, 26)
    found = netdesign.deduce(truth, *measure(truth, noise=0.03))
    assert not found.contradictions
    assert 0.05 < found.tolerance < 0.15
    assert found.peak_utilization.at_least <= netdesign.evaluate(truth).peak_utilization
    assert load_error(truth, found.scenario) < 0.04


def test_a_tolerance_of_0_finds_no_fault_in_exact_counters():
    plain = network(27, 8, 12)
    truth = plain.replace(demands=plain.demands[::9])
    assert not netdesign.deduce(truth, *measure(truth), tolerance=0).contradictions


def test_an_idle_network_has_no_demands():
    truth = network(0)
    found = netdesign.deduce(truth, [row | {"load": 0} for row in measure(truth)[0]])
    assert not found.scenario.demands
    assert found.peak_utilization.at_least == found.peak_utilization.estimate == 0
    assert found.peak_utilization.at_most < 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_idle_links_are_not_blamed_for_the_noise_of_busy_ones(seed):
    plain = network(seed, 10, 16).replace(failures="none")
    rows = [row for row in plain.demands[::3] if row.source not in ("n2", "n5", "n9")]
    truth = plain.replace(demands=[row.model_copy(update={"volume": row.volume**2}) for row in rows])
    assert not netdesign.deduce(truth, *measure(truth, noise=0.03, seed=seed)).contradictions
