"""Seeded scenarios with given capacities and few demands, which every method supports."""

import itertools
import random

import netdesign
from netdesign.scenario import build_scenario


def few_demands(seed, nodes=5, chords=1, demands=4, **routing):
    """A ring with chords, which may be parallel to a link; some demands have hop or delay limits."""
    rng = random.Random(seed)
    names = [f"n{number}" for number in range(nodes)]
    rng.shuffle(names)
    ends = [(names[i - 1], names[i]) for i in range(nodes)] + [rng.sample(names, 2) for _ in range(chords)]
    links = [
        {
            "id": f"l{k}",
            "ends": pair,
            "capacity": rng.choice([8, 10, 10, [12, 6]]),
            "delay": rng.randint(1, 3),
            "length": 1,
        }
        for k, pair in enumerate(ends)
    ]
    rows = [
        {"from": source, "to": target, "volume": rng.choice([2, 3, 4, 5, 2.5])}
        | rng.choice([{}, {"max_hops": nodes // 2 + 1}, {"max_delay": nodes + rng.randint(0, 3)}])
        for source, target in rng.sample(list(itertools.permutations(names, 2)), demands)
    ]
    routing = {"symmetric": rng.random() < 0.5} | routing
    return build_scenario({"nodes": sorted(names), "links": links, "demands": rows, "routing": routing, "failures": {}})


def solved(scenario, method, **settings):
    """The plan, in which no plugin may have failed."""
    plan = netdesign.solve(scenario, "backbone", method=method, **{"threads": 1, "work_limit": 60} | settings)
    assert not [record.error for record in plan.backbone.plugins.values() if record.error]
    return plan
