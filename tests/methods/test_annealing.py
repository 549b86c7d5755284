"""The annealer's exchange of links, its smoothed cost and its pool."""

import itertools
import math
import random

import numpy as np
import pytest

import netdesign
from netdesign.network import compile_network
from netdesign.scenario import build_scenario
from netdesign_plugins.methods.annealing.pool import Pool
from netdesign_plugins.methods.annealing.score_kernel import Tuning, score
from netdesign_plugins.methods.annealing.starts import move_rules
from netdesign_plugins.methods.annealing.tables import Tables
from netdesign_plugins.methods.annealing.walker import Walker
from tests.networks import random_network


def cities(seed, count):
    """Any link can be built and carries all traffic, so the cheapest ring is a design that survives every failure."""
    rng = random.Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(count)]
    lengths = {
        pair: round(100 * math.dist(*(points[end] for end in pair))) for pair in itertools.combinations(range(count), 2)
    }
    fibre = {"at": "link", "capacity": 1000, "cost": 500, "cost_per_length": 1}
    data = {
        "nodes": [f"n{node}" for node in range(count)],
        "links": [{"ends": [f"n{a}", f"n{b}"], "length": length} for (a, b), length in lengths.items()],
        "demands": [{"from": "n0", "to": f"n{node}", "volume": 1} for node in range(1, count)],
        "hardware": {"components": {"fibre": fibre}},
        "failures": {"links": "all"},
    }

    def cost(tour):
        return sum(500 + lengths[min(pair), max(pair)] for pair in itertools.pairwise((0, *tour, 0)))

    return build_scenario(data), cost


@pytest.mark.parametrize("exchanges", [0.0, 0.6])
def test_only_exchanges_lead_from_one_ring_to_the_cheapest(exchanges):
    scenario, cost = cities(0, 7)
    network = compile_network(scenario)
    steps = np.abs(network.graph.tail - network.graph.head)
    ring = np.where((steps == 1) | (steps == 6), 1000.0 + np.arange(network.arcs) // 2 * 37 % 101, np.inf)
    rules = move_rules(network, 65534, 0.0)._replace(exchanges=exchanges, least_degree=2)
    walker = Walker(network)
    walker.start(rules, ring, -1, np.inf)
    # One long call, in which rounding noise builds up. Screening would need the failures ranked anew.
    walker.advance(rules, Tuning(1, 1.0, 0.0, 10.0, screening=0.0), 0.004, 10**7, 0)
    cheapest = min(map(cost, itertools.permutations(range(1, 7))))
    assert (walker.walk.best.evaluation[0] == cheapest) == bool(exchanges)


def test_the_smoothed_cost_meets_the_true_one_at_full_modules_and_falls_fastest_near_empty_ones():
    module = {"at": "link", "capacity": 10, "cost": 8}
    data = {"nodes": ["A", "B"], "links": [{"ends": ["A", "B"]}], "demands": [{"from": "A", "to": "B", "volume": 40}]}
    tables = Tables(compile_network(build_scenario(data | {"hardware": {"components": {"module": module}}})), (), 1.0)

    def scores(load):
        peak, tuning = np.array([[load, 0.0], [0, 0]]), Tuning(1, 1.0, 1.0, 1.0, 0.0)
        return score(tables.options, tables.parts, tables.goal, tuning, tables.new_sizing(), peak, 0)[:2]

    expected = [(0, 0), (16, 16), (16 + 8 * 0.19, 24), (16 + 8 * 0.75, 24), (24, 24)]
    assert np.array([scores(load) for load in (0, 20, 21, 25, 30)]) == pytest.approx(np.array(expected), abs=1e-4)


def test_the_pool_keeps_the_best_of_each_design():
    position = Walker(compile_network(cities(0, 3)[0])).walk.best
    pool = Pool(2)
    for design, objective, penalty in [(1, 50, 0), (1, 40, 0), (2, 10, 1), (3, 60, 0), (4, 70, 0), (1, 45, 0)]:
        position.chosen[:] = design
        position.evaluation[:2] = objective, penalty
        pool.add(position)
    rng = np.random.default_rng(0)
    assert pool.best.evaluation[0] == 40
    assert {pool.draw(rng, 0.5).evaluation[0] for _ in range(50)} == {40, 60}


@pytest.mark.parametrize("seed", range(2))
def test_the_search_finds_the_shortest_tour(seed):
    scenario, cost = cities(seed, 8)
    plan = netdesign.solve(scenario, "backbone", method="search", work_limit=1, threads=1, prefer="none").backbone
    assert plan.objective <= min(map(cost, itertools.permutations(range(1, 8))))


@pytest.mark.parametrize("seed", range(3))
def test_limits_that_only_the_fastest_paths_meet_get_a_plan(seed):
    scenario = random_network(seed, 30, 60, failures="none")
    links = [link.model_copy(update={"delay": link.length + 1}) for link in scenario.links]
    timed = scenario.replace(links=links, routing={"max_stretch": 1.01})
    assert netdesign.solve(timed, method="search", work_limit=0.2, threads=1).backbone.found
