"""Seeded random networks, of any size."""

import itertools
import math
import random

from netdesign.scenario import build_scenario


def random_network(seed, nodes, links, *, density=1.0, link=None, **sections):
    """A ring through random points, plus the shortest of some random chords, with gravity traffic."""
    rng = random.Random(seed)
    points = [(rng.random() - 0.5, rng.random() - 0.5) for _ in range(nodes)]
    points.sort(key=lambda point: math.atan2(*point))
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    chords = [pair for pair in itertools.combinations(range(nodes), 2) if 1 < pair[1] - pair[0] < nodes - 1]
    chords.sort(key=lambda pair: math.dist(*(points[end] for end in pair)) * rng.uniform(1, 8))
    size = [rng.randint(1, 4) for _ in range(nodes)]
    data = {
        "nodes": [f"n{node}" for node in range(nodes)],
        "links": [
            {"ends": [f"n{a}", f"n{b}"], "length": round(100 * math.dist(points[a], points[b]))}
            | ({"capacity": 100} if link is None else link)
            for a, b in (ends + chords)[:links]
        ],
        "demands": [
            {"from": f"n{a}", "to": f"n{b}", "volume": size[a] * size[b] + rng.randint(0, 3)}
            for a, b in itertools.permutations(range(nodes), 2)
            if rng.random() < density or (a, b) == (0, 1)
        ],
    }
    return build_scenario(data | sections)


def modules(**more):
    """Sections for `random_network` that leave all capacity to be bought."""
    small = {"at": "link", "capacity": 15, "cost": 10, "cost_per_length": 0.2}
    large = {"at": "link", "capacity": 62, "cost": 25, "cost_per_length": 0.5}
    return {"link": {}, "hardware": {"components": {"small": small, "large": large}}} | more
