"""Tiny scenarios that together have every feature of the backbone model."""

import itertools
from typing import Any

from netdesign.scenario import Scenario, build_scenario

_HOUSE = ["AB", "BC", "CD", "DE", "EA", "BE"]
_WHEEL = ["AB", "BC", "CD", "DA", "AC", "BD"]
_KITE = ["AB", "BC", "CD", "DA", "AC"]
_RING = ["AB", "BC", "CD", "DA"]
_TWIN = ["AB", "AB", "BC", "CA", "CD"]  # parallel links, and a bridge
_FAILURES = {"links": "all", "nodes": "all"}
_HARDWARE = {
    "resources": {"ports": "node"},
    "components": {
        "small": {"at": "link", "capacity": 9, "cost": 3, "max": 2, "uses": {"ports": 2}},
        "big": {"at": "link", "capacity": 25, "cost": 7, "max": 1, "uses": {"ports": 3}},
    },
}


def tiny_scenarios() -> list[Scenario]:
    """Single paths and ECMP; both objectives; failures, asymmetry, sparse demands, path limits and two matrices."""
    ecmp, asymmetric = {"mode": "ecmp"}, {"symmetric": False}
    night = [{"name": "night", "demands": _demands("EDCBA", 3)}]
    groups = [{"name": "normal", "states": "normal"}, {"name": "failures", "states": "failures", "weight": 0.5}]
    return [
        _scenario("full mesh of demands", _HOUSE, 1),
        _scenario("asymmetric", _RING, 1, asymmetric),
        _scenario("sparse demands", _WHEEL, 3, {"max_hops": 2}),
        _scenario("sparse and asymmetric", _RING, 2, asymmetric),
        _scenario("failures", _KITE, 1, failures=_FAILURES, load_groups=groups),
        _scenario("parallel links", _TWIN, 2, failures=_FAILURES),
        _scenario("two matrices", _HOUSE, 4, matrices=night, failures={"links": ["l5"], "nodes": ["C"]}),
        _scenario("cost", _KITE, 2, goal="cost"),
        _scenario("cost with failures", _KITE, 3, goal="cost", failures=_FAILURES),
        _scenario("utilization with hardware", _KITE, 2, goal="utilization"),
        _scenario("ecmp", _KITE, 1, ecmp | {"symmetric": True}),
        _scenario("ecmp, asymmetric", _RING, 3, ecmp | asymmetric),
        _scenario("ecmp with failures", _TWIN, 2, ecmp | {"symmetric": True}, failures={"links": ["l0", "l2"]}),
        _scenario("ecmp and cost", _KITE, 2, ecmp | {"symmetric": True}, goal="cost"),
    ]


def _demands(nodes: str, step: int) -> list[dict[str, Any]]:
    pairs = list(itertools.permutations(nodes, 2))[::step]
    return [{"from": source, "to": target, "volume": 1 + 3 * k % 7} for k, (source, target) in enumerate(pairs)]


def _scenario(
    name: str, ends: list[str], step: int, routing: dict[str, Any] | None = None, goal: str | None = None, **more: Any
) -> Scenario:
    """Every `step`-th pair of nodes has a demand. With a `goal` there is hardware to choose."""
    names = "".join(sorted(set("".join(ends))))
    nodes: list[dict[str, Any]] = [{"id": node} for node in names]
    links: list[dict[str, Any]] = [{"id": f"l{k}", "ends": list(pair)} for k, pair in enumerate(ends)]
    if goal:
        more |= {"objective": goal, "hardware": _HARDWARE}
        nodes = [node | {"provides": {"ports": 9}} for node in nodes]
        offers = [["small", "big"], ["small"], ["big"], ["small"], ["small", "big"]]
        links = [link | {"components": offer} for link, offer in zip(links, offers, strict=True)]
        links[1]["capacity"] = [4, 2]
    else:
        links = [link | {"capacity": [20, 20, 15, [20, 12]][k % 4]} for k, link in enumerate(links)]
    routing, more = {"symmetric": True} | (routing or {}), {"failures": {}} | more
    return build_scenario(
        {"name": name, "nodes": nodes, "links": links, "demands": _demands(names, step), "routing": routing} | more
    )
