"""Seeded small networks that are in service, and what their weights do by listing every path."""

import functools
import itertools
import math
import random

import numpy as np

import netdesign
from netdesign.scenario import build_scenario
from tests.data import DATA
from tests.tiny import _Enumeration


def live_scenario(seed, mode=None, plain=False, **routing):
    """`plain` leaves out whatever could make all weights invalid."""
    rng = random.Random(seed)
    nodes = list("ABCDE")
    rng.shuffle(nodes)
    mode, symmetric = mode or rng.choice(["ecmp", "single-path"]), rng.random() < 0.5
    ends = [(nodes[i], nodes[(i + 1) % 5]) for i in range(5 - (rng.random() < 0.2))]
    ends += [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(2, 3))]
    highest = 7 if not symmetric else 24
    links = []
    for number, pair in enumerate(ends):
        weight = [rng.randint(1, highest * 2 // 3) for _ in pair]
        link = {"id": f"l{number}", "ends": pair, "capacity": rng.choice([10, 12, 20, [20, 10]]), "delay": 1}
        link |= {"weight": weight[0] if symmetric else weight, "pinned": not plain and rng.random() < 0.15}
        links.append(link | {"srlgs": ["duct"] * (number in (0, 5))})

    def demands():
        pairs = rng.sample(list(itertools.permutations(nodes, 2)), rng.randint(4, 9))
        rows = [{"from": source, "to": target, "volume": rng.choice([1, 2, 3, 5, 2.5])} for source, target in pairs]
        if not plain and rng.random() < 0.3:
            rows[0] |= rng.choice([{"max_hops": 2}, {"max_hops_on_failure": 3}, {"max_delay": 2}])
        return rows

    data = {
        "nodes": sorted(nodes),
        "links": links,
        "demands": demands(),
        "matrices": [{"name": "night", "demands": demands()}] * (rng.random() < 0.4),
        "routing": {"mode": mode, "symmetric": symmetric, "max_weight": highest} | routing,
        "failures": rng.choice([{}, {}, {"links": "all"}, {"links": ["l1"], "nodes": "all", "srlgs": "all"}]),
    }
    if not plain and rng.random() < 0.3:
        data["load_groups"] = [
            {"name": "first", "states": "normal", "max": rng.choice([0.8, 2])} | rng.choice([{}, {"links": ["l0"]}]),
            {"name": "second", "weight": 0.5},
        ]
    return build_scenario(data)


def swap(**routing):
    """The large demand is on the thin path and the small one on the thick. To swap them, both must share one."""
    links = [
        ("big-thin", "big", "thin", 99, 1),
        ("big-thick", "big", "thick", 99, 2),
        ("small-thin", "small", "thin", 99, 2),
        ("small-thick", "small", "thick", 99, 1),
        ("thin-sink", "thin", "sink", 10, 1),
        ("thick-sink", "thick", "sink", 12, 1),
    ]
    data = {
        "nodes": ["big", "small", "thin", "thick", "sink"],
        "links": [{"id": name, "ends": ends, "capacity": c, "weight": w} for name, *ends, c, w in links],
        "demands": [{"from": "big", "to": "sink", "volume": 9}, {"from": "small", "to": "sink", "volume": 6}],
        "routing": {"max_changes": 2} | routing,
        "failures": "none",
    }
    return build_scenario(data)


def crowded(seed, mode, changes, failures):
    """Five routers with few weights to choose from, and enough traffic for changes to get in each other's way."""
    rng = random.Random(seed)
    ends = [*itertools.pairwise("ABCDEA"), ("A", "C"), ("B", "D")]
    links = [{"ends": pair, "capacity": rng.choice([10, 14, 20]), "weight": rng.randint(1, 4)} for pair in ends]
    pairs = rng.sample(list(itertools.permutations("ABCDE", 2)), 6)
    return build_scenario(
        {
            "nodes": list("ABCDE"),
            "links": links,
            "demands": [{"from": source, "to": target, "volume": rng.randint(2, 9)} for source, target in pairs],
            "routing": {"mode": mode, "max_weight": 4, "max_changes": changes, "safe_rollout": True},
            "failures": {"links": ["A-C", "D-E"]} if failures else "none",
        }
    )


def best_with_and_without_safety(scenario):
    """The least utilization over all weights with a safe order of their steps, and over all weights."""
    routing = scenario.routing
    strict, splitting = Judge(scenario), Judge(scenario.replace(routing={"mode": "ecmp"}))

    @functools.cache
    def levels(changes):
        used = splitting.used(strict.today | dict(changes))
        return np.array([max(value for key, value in used.items() if key[0] == 0), max(used.values())])

    def is_safe(order):
        stages = np.array([levels(frozenset(order[:made])) for made in range(len(order) + 1)])
        return (stages <= np.maximum(stages[0], stages[-1]) + 1e-9).all()

    options = [
        [(link, (weight, weight)) for weight in range(1, routing.max_weight + 1) if weight != today[0]]
        for link, today in strict.today.items()
    ]
    plans = sorted(
        (strict.objective(strict.today | dict(changes)), changes)
        for count in range(routing.max_changes + 1)
        for links in itertools.combinations(options, count)
        for changes in itertools.product(*links)
    )
    return next(value for value, changes in plans if any(map(is_safe, itertools.permutations(changes)))), plans[0][0]


class Judge:
    def __init__(self, scenario):
        self.scenario, self.paths = scenario, _Enumeration(scenario, None)
        self.today = {number: link.weight for number, link in enumerate(scenario.links)}

    def used(self, weights):
        """Utilization by (state class, link, direction); None if the weights break a routing rule."""
        routed = self.paths.route(weights)
        return routed and {key[:3]: load / self.scenario.links[key[1]].capacity[key[2]] for key, load in routed[0]}

    def objective(self, weights):
        if (used := self.used(weights)) is None:
            return math.inf
        groups = self.scenario.load_groups
        highest = [0] * (len(groups) + 1)
        for (state_class, link, _), value in used.items():
            for group in self.paths.groups(self.scenario.links[link], {}, state_class):
                highest[group] = max(highest[group], value)
        if any(group.max and value > group.max + 1e-12 for group, value in zip(groups, highest, strict=False)):
            return math.inf
        return sum(g.weight * value for g, value in zip(groups, highest, strict=False)) if groups else highest[0]

    def best(self, changes):
        """The least objective over every way to give at most so many links any weights."""
        routing = self.scenario.routing
        values = range(1, routing.max_weight + 1)
        pairs = [(w, w) for w in values] if routing.symmetric else list(itertools.product(values, repeat=2))
        free = [number for number, link in enumerate(self.scenario.links) if not link.pinned]
        return min(
            self.objective(self.today | dict(zip(links, chosen, strict=True)))
            for links in itertools.combinations(free, min(changes, len(free)))
            for chosen in itertools.product(pairs, repeat=len(links))
        )


def abilene():
    """With the capacity that is in place, twelve measured matrices and no failures."""
    scenario = netdesign.load(DATA / "sndlib" / "abilene.txt", demands=DATA / "sndlib" / "matrices" / "abilene")
    links = [link.model_copy(update={"components": None}) for link in scenario.links]
    return scenario.replace(links=links, hardware={}, failures="none", objective="utilization")


def worst_case(scenario, plan):
    """The utilization of a plan's weights under all of the scenario's matrices."""
    return netdesign.evaluate(plan.model_copy(update={"scenario": scenario})).peak_utilization
