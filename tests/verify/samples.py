"""Small plans that between them give every field of the plan format a value."""

import json
from functools import cache

import netdesign
from netdesign.scenario import build_scenario
from tests.access.instances import random_scenario, site_and_direct
from tests.data import ROOT

STORED = ROOT / "tests" / "release" / "stored"


def square(**sections):
    """A ring with a chord and a stub. Today's weights send all traffic from A to C and from B to D through B-C."""
    today = {"AB": 1, "BC": 2, "CD": 4, "DA": 8, "AC": 16, "DE": 1}
    return {
        "nodes": list("ABCDE"),
        "links": [{"ends": list(ends), "capacity": 10, "weight": weight, "delay": 1} for ends, weight in today.items()],
        "demands": [{"from": a, "to": b, "volume": volume} for a, b, volume in ("AC7", "BD5", "BC3", "EA1")],
        "failures": {"links": ["D-E", "D-A"]},
    } | sections


def with_hardware():
    """Today's weights are valid with more hardware. The idle link must hold a part that has no capacity."""
    data = square(load_groups=[{"name": "intact", "states": "normal", "max": 0.7}])
    data["links"].append({"ends": ["B", "E"], "components": {"lease": {"min": 1}}})
    data["hardware"] = {
        "resources": {"ports": "node", "licences": "global"},
        "components": {
            "line": {"at": "link", "capacity": 10, "cost": 3, "uses": {"ports": 1}},
            "lease": {"at": "link", "cost": 1},
            "card": {"at": "node", "cost": 2, "provides": {"ports": 4}, "uses": {"licences": 1}},
            "pack": {"at": "global", "cost": 1, "provides": {"licences": 9}},
        },
    }
    return data


def one_demand(**sections):
    """On two parallel links. Its bounds have the kinds of evidence that the square's lack."""
    links = [{"ends": ["A", "B"], "capacity": 4}, {"ends": ["A", "B"], "capacity": 3}]
    return {"nodes": ["A", "B"], "links": links, "demands": [{"from": "A", "to": "B", "volume": 19}]} | sections


def two_thin_links():
    links = [{"ends": ["A", "B"], "capacity": capacity} for capacity in (10, 8)]
    matrices = [
        {"name": name, "demands": [{"from": "A", "to": "B", "volume": volume}]}
        for name, volume in (("day", 12), ("night", 3))
    ]
    return {"nodes": ["A", "B"], "links": links, "matrices": matrices, "failures": "none"}


def with_direct_homing():
    """The large town passes the lower level."""
    lower = {"name": "lower", "sites": {"x": ["hub"]}, "connect": {"cost": 1, "unit_cost": {"traffic": 1}}}
    upper = {"name": "upper", "sites": {"y": ["hub"]}, "connect": {"cost": 1}}
    upper["direct"] = [{"from": "large", "to": "y", "cost": 1}]
    needs = {"small": {"traffic": 1}, "large": {"traffic": 8}}
    stages = {"hub": {"cost": 5, "provides": {"traffic": 10}}}
    return {"nodes": [*needs, "x", "y"], "access": {"needs": needs, "stages": stages, "levels": [lower, upper]}}


# Each is a scenario and arguments of `solve`.
SOLVED = {
    "new weights": (square(matrices=[{"name": "night", "demands": [{"from": "C", "to": "A", "volume": 2}]}]), {}),
    "a target": (square(), {"target_utilization": 1.0}),
    "a demand that cannot be split": (two_thin_links(), {}),
    "hardware": (with_hardware(), {}),
    "one demand": (one_demand(), {"failures": "none"}),
    "purchases": (one_demand(hardware=with_hardware()["hardware"]), {"failures": "links"}),
    "access": (with_direct_homing(), {}),
    "two backups of one place": (site_and_direct(), {}),
    "access prices": (random_scenario(13).to_data(), {}),  # its certificate has every kind of price
}
NAMES = [*SOLVED, *(file.name for file in sorted(STORED.glob("*.json")))]


@cache
def sample_text(name):
    """The plan as its file holds it."""
    if name not in SOLVED:
        return (STORED / name).read_text()
    data, arguments = SOLVED[name]
    plan = netdesign.solve(build_scenario(data), threads=1, work_limit=5, **arguments)
    return plan.model_dump_json(exclude_none=True)


def sample(name):
    return json.loads(sample_text(name))
