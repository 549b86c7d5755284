"""Roadmaps of tiny networks against every sequence of hardware and weights."""

import itertools
import math
import os
import random

import pytest

import netdesign
from netdesign.api.planning import new_registry
from netdesign.roadmap.horizon import Horizon
from netdesign.roadmap.terms import Terms
from netdesign.scenario import build_scenario
from netdesign.scenario.growth import grown
from tests.tiny import _Enumeration

SEEDS = range(*map(int, os.environ.get("ROADMAP_SEEDS", "0 4").split()))
PAIRS = [("A", "B"), ("B", "C"), ("C", "A")]


def tiny_job(seed):
    """A triangle and a parallel link that may be built, with the years' scenarios and the money."""
    rng = random.Random(seed)
    links = [{"ends": ends, "capacity": rng.choice([6, 8, 10]), "weight": rng.randint(1, 2)} for ends in PAIRS]
    links.append({"ends": rng.choice(PAIRS), "components": ["small"]})
    for number, link in enumerate(links):
        link |= {"id": f"l{number}", "length": rng.randint(1, 6)}
    links[0]["components"] = ["small"]

    def demands():
        pairs = rng.sample(list(itertools.permutations("ABC", 2)), 4)
        return [{"from": source, "to": target, "volume": rng.randint(2, 5)} for source, target in pairs]

    components = {
        "small": {"at": "link", "capacity": 5, "cost": 4, "cost_per_length": 0.5, "max": 2},
        "big": {"at": "link", "capacity": 18, "cost": 10, "max": 1},
    }
    routing = {"mode": rng.choice(["ecmp", "single-path"]), "max_weight": 3, "max_changes": rng.choice([None, 0, 1])}
    today = build_scenario(
        {
            "nodes": list("ABC"),
            "links": links,
            "demands": demands(),
            "hardware": {"components": components},
            "routing": routing,
            "failures": rng.choice([{}, {"links": ["l0"]}, {"links": "all"}]),
        }
    )
    years = [grown(today, 1.5**year) for year in (1, 2, 3)]
    if rng.random() < 0.3:  # traffic that shifts, and may fall
        years = [grown(today.replace(demands=demands()), rng.choice([1.5, 2, 3])) for _ in years]
    money = {"discount": rng.choice([0, 0.08, 0.6]), "price_fall": rng.choice([0, 0.2])}
    return today, years, money | {"budget": [rng.choice([None, None, 8, 14]) for _ in years]}


def designs(scenario):
    """Each (units by link and component, weights by link) that carries the traffic."""
    router, links = _Enumeration(scenario, None), scenario.links
    offers = [list(scenario.offered(link).values()) for link in links]
    routings = {}
    for built in (3, 4):
        for weights in itertools.product((1, 2, 3), repeat=built):
            if routed := router.route({link: (weight, weight) for link, weight in enumerate(weights)}):
                routings[weights] = routed[0]
    for units in itertools.product(*(itertools.product(*(range(c.max + 1) for c in own)) for own in offers)):
        added = [sum(n * c.capacity for n, c in zip(*own, strict=True)) for own in zip(units, offers, strict=True)]
        capacity = [link.capacity[0] + more for link, more in zip(links, added, strict=True)]
        for weights, peaks in routings.items():
            fits = all(load <= capacity[link] + 1e-9 for (_, link, *_), load in peaks if link < len(weights))
            if fits and len(weights) == 3 + bool(capacity[3]):
                yield sum(units, ()), weights


def least_totals(today, years, discount, price_fall, budget):
    """The best total of the first year, of the first two, and so on for as long as there is one."""
    prices = [c.cost + c.cost_per_length * link.length for link in today.links for c in today.offered(link).values()]
    most_changes = today.routing.max_changes
    reached = {(0,) * len(prices): {tuple(link.weight[0] for link in today.links[:3]): 0.0}}
    for number, scenario in enumerate(years):
        valid, following = {}, {}
        for units, weights in designs(scenario):
            valid.setdefault(units, []).append(weights if most_changes is not None else ())
        for (before, totals), (units, choices) in itertools.product(reached.items(), valid.items()):
            bought = [now - then for now, then in zip(units, before, strict=True)]
            spending = sum(n * price for n, price in zip(bought, prices, strict=True)) * (1 - price_fall) ** number
            if min(bought) < 0 or spending > (budget[number] or math.inf) + 1e-9:
                continue
            for weights, (old, total) in itertools.product(set(choices), totals.items()):
                if sum(a != b for a, b in zip(old, weights, strict=False)) <= (most_changes or 0):
                    own = following.setdefault(units, {})
                    own[weights] = min(own.get(weights, math.inf), total + spending / (1 + discount) ** number)
        if not (reached := following):
            return
        yield min(min(totals.values()) for totals in reached.values())


def cheapest(scenario):
    return netdesign.solve(scenario, threads=1, prefer="none").backbone.objective


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_lies_between_the_bound_and_the_total(seed):
    today, years, money = tiny_job(seed)
    roadmap = netdesign.plan_roadmap(today, forecasts=years, threads=1, work_limit=200, **money)
    optima = list(least_totals(today, years, **money))

    assert len(roadmap.years) == len(optima)
    assert roadmap.unmet_year == (len(optima) + 1 if len(optima) < 3 else None)
    if optima:
        assert roadmap.bound <= optima[-1] + 1e-9
        assert roadmap.total == pytest.approx(optima[-1])
    for simple in (roadmap.year_after_year, roadmap.last_year_first):
        assert simple is None or roadmap.total <= simple + 1e-9
    for year in roadmap.years:  # each plan's own bound is one on its own scenario
        assert year.plan.backbone.bound <= cheapest(year.plan.scenario) + 1e-9

    # The stated bound is never above the total, which would hide a false one wherever the total is the optimum.
    terms = Terms(money["discount"], money["price_fall"], tuple(money["budget"]))
    horizon = Horizon(years, terms, new_registry(), threads=1)
    least = [cheapest(horizon.relaxation(year.year)) for year in roadmap.years]
    for count, optimum in enumerate(optima, start=1):
        held = zip(terms.holding_costs(count), itertools.accumulate(least, max), strict=False)
        assert sum(cost * price for cost, price in held) <= optimum + 1e-9
