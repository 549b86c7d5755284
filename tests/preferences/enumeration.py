"""Tiny networks in service, and their best plan in the order of the preferences, by trying every design."""

import itertools
import math
import random

from tests.tiny import _Enumeration, tiny_scenario

ORDERS = [
    ["overload", "changes", "delay"],
    ["overload", "changes", "delay"],
    ["intact", "changes"],
    ["delay", "changes"],
    ["changes", "intact", "overload"],
]


def in_service(seed):
    """With weights today, enough traffic for overloads, and so few weights that all can be tried."""
    rng = random.Random(seed)
    data = tiny_scenario(seed, rng.choice(["single-path", "ecmp"]), matrices=[]).to_data()
    highest = data["routing"]["max_weight"] = 3 if data["routing"]["symmetric"] else 2
    for link in data["links"]:
        if rng.random() < 0.9:
            link["weight"] = rng.randint(1, highest)
    if data["objective"] == "utilization":
        for demand in data["demands"]:
            demand["volume"] *= rng.choice([1, 3])
    return tiny_scenario(seed, **{"matrices": []} | data, prefer=rng.choice(ORDERS), slack=rng.choice([0, 0, 0.3]))


def counted(scenario, figures):
    """The figures that the scenario's preferences name, in their order."""
    names = [part for name in scenario.prefer for part in ["intact_overload"] * (name == "overload") + [name]]
    return tuple(round(figures[name], 7) for name in names)


def enumerated_best(scenario):
    """(the least objective, the best figures within the slack of it); None if no design is valid."""
    designs = list(_designs(scenario))
    if not designs:
        return None
    least = min(objective for objective, _ in designs)
    ceiling = least * (1 + scenario.slack) * (1 + 1e-9)
    return least, min(counted(scenario, figures) for objective, figures in designs if objective <= ceiling)


def _routings(tiny, built):
    """For each set of peak loads, the fewest changes that give it."""
    routing, fewest = tiny.scenario.routing, {}
    values = range(1, routing.max_weight + 1)
    pairs = [(w, w) for w in values] if routing.symmetric else list(itertools.product(values, repeat=2))
    for chosen in itertools.product(pairs, repeat=len(built)):
        if routed := tiny.route(dict(zip(built, chosen, strict=True))):
            changes = sum(tiny.links[i].weight not in (None, own) for i, own in zip(built, chosen, strict=True))
            fewest[routed[0]] = min(changes, fewest.get(routed[0], changes))
    return fewest


def _designs(scenario):
    tiny, routings = _Enumeration(scenario, None), {}
    links, groups, by_cost = scenario.links, scenario.load_groups, scenario.goal == "cost"
    stated = [group.max for group in groups] + [None]
    hard = [(1 if by_cost else math.inf) if most is None else most for most in stated]
    factors = [group.weight for group in groups] + [0 if groups else 1]
    volume = sum(demand.volume for demand in scenario.demands)
    offers = [scenario.offered(link) for link in links]
    options = [
        [
            dict(zip(offer, units, strict=True))
            for units in itertools.product(*(range(c.installed, c.max + 1) for c in offer.values()))
        ]
        for offer in offers
    ]
    for counts in itertools.product(*options):
        cost = tiny.cheapest_rest(counts) + sum(
            (units - offer[name].installed) * (offer[name].cost + offer[name].cost_per_length * link.length)
            for link, offer, own in zip(links, offers, counts, strict=True)
            for name, units in own.items()
        )
        if cost > (scenario.hardware.budget or 1e9):
            continue
        added = [sum(n * offer[c].capacity for c, n in own.items()) for offer, own in zip(offers, counts, strict=True)]
        built = tuple(i for i, link in enumerate(links) if added[i] or any(link.capacity))
        member = {(kind, i): tiny.groups(links[i], counts[i], kind) for kind in (0, 1) for i in built}
        if built not in routings:
            routings[built] = _routings(tiny, built)
        for peak, changes in routings[built].items():
            used = {key: load / (links[key[1]].capacity[key[2]] + added[key[1]]) for key, load in peak}
            highest = [max((u for key, u in used.items() if j in member[key[:2]]), default=0) for j in range(len(hard))]
            if any(u > most + 1e-9 for u, most in zip(highest, hard, strict=True)):
                continue
            over = {key: max(0, u - min(stated[j] or 1 for j in member[key[:2]])) for key, u in used.items()}
            figures = {
                "intact_overload": max((x for key, x in over.items() if key[0] == 0), default=0),
                "overload": sum(
                    max(over.get((kind, i, way, False), 0) for kind in (0, 1)) for i in built for way in (0, 1)
                ),
                "intact": max((u for key, u in used.items() if key[0] == 0), default=0),
                "changes": changes,
                "delay": sum(load * links[i].delay for (kind, i, *_), load in peak if kind == 0) / volume,
            }
            yield (cost if by_cost else sum(f * u for f, u in zip(factors, highest, strict=True))), figures
