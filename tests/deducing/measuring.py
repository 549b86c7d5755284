"""Counters and totals as a network with known traffic would show them, and how far a deduction is off."""

import random
from collections import Counter

import netdesign


def measure(scenario, *, noise=0.0, missing=0.0, seed=0):
    """The rows of both tables. `noise` is the standard deviation of each reading, `missing` a share of the counters."""
    rng = random.Random(seed)

    def read(value):
        return value * (1 + rng.gauss(0, noise))

    directions = netdesign.evaluate(scenario, failures="none").directions
    counters = [{"from": way.source, "to": way.target, "link": way.link, "load": read(way.load)} for way in directions]
    lost = set(rng.sample(range(len(counters)), round(missing * len(counters))))

    sent, received = Counter(), Counter()
    for row in scenario.demands:
        sent[row.source] += row.volume
        received[row.target] += row.volume
    routers = [node.id for node in scenario.nodes if not node.lan]
    totals = [{"node": node, "sent": read(sent[node]), "received": read(received[node])} for node in routers]
    return [row for number, row in enumerate(counters) if number not in lost], totals


def load_error(truth, guess):
    """The mean error of each direction's worst load over the failures, as a share of the largest."""
    real, found = ([way.peak_load for way in netdesign.evaluate(each).directions] for each in (truth, guess))
    return sum(abs(one - other) for one, other in zip(real, found, strict=True)) / len(real) / max(real)


def demand_error(truth, guess):
    """The summed error of the single demands, as a share of all traffic."""
    difference = Counter()
    for sign, scenario in ((1, truth), (-1, guess)):
        for row in scenario.demands:
            difference[row.source, row.target] += sign * row.volume
    return sum(map(abs, difference.values())) / sum(row.volume for row in truth.demands)


def with_equal_weights(scenario, capacity):
    links = [{"id": link.name, "ends": link.ends, "capacity": capacity, "weight": 1} for link in scenario.links]
    return scenario.replace(links=links, hardware={}, routing={"mode": "ecmp"}, failures={"links": "all"})
