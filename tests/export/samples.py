"""Plans for the tests of exports and reports, and routing by NetworkX to hold them against."""

import csv
from functools import cache

import networkx as nx

from netdesign import Plan, solve
from netdesign.scenario import build_scenario

# A cube with a doubled edge, and one more link that is not in service yet.
EDGES = ["ab", "bc", "cd", "da", "ef", "fg", "gh", "he", "ae", "bf", "cg", "dh", "ab", "ce"]
PLACES = dict(
    zip("abcdefgh", [(6, 53), (14, 53), (14, 48), (6, 48), (8, 52), (12, 51), (12, 49), (8, 50)], strict=True)
)
HOSTILE = [
    "</script><img src=x onerror=window.injected=1>",
    "=SUM(A1:A2)",
    "one\nhostname injected\rend",
    "../../outside",
    "/abs/olute",
    "[bold]\x1b[31m{{ 7*7 }}&amp;",
    "Köln Ê?",
    "köln ê?",
]


def planned(data, **flags):
    return solve(build_scenario(data), **{"method": "search", "work_limit": 0.1, "threads": 1} | flags)


def cube(mode="single-path", names="abcdefgh", parallel=True):
    name = dict(zip("abcdefgh", names, strict=True))
    links = [
        {"id": f"L{n}", "ends": [name[a], name[b]], "capacity": 100, "weight": 3 + n * n % 11, "delay": 1}
        | {"interfaces": [f"eth{n}{a}", f"eth{n}{b}"], "components": []}
        for n, (a, b) in enumerate(EDGES if parallel else [*EDGES[:-2], "df", EDGES[-1]])
    ]
    links[-1] |= {"capacity": 0, "weight": None, "components": {"wave": {"min": 1, "max": 1}}}
    links[4]["srlgs"] = links[9]["srlgs"] = ["duct"]
    demands = [
        {"from": name[a], "to": name[b], "volume": 90 if a + b == "ag" else 1 + (3 * ord(a) + ord(b)) % 5}
        for a in name
        for b in name
        if a != b
    ]
    return {
        "name": "cube",
        "units": {"traffic": "Gbit/s", "cost": "kEUR"},
        "nodes": [{"id": name[node], "lon": lon, "lat": lat} for node, (lon, lat) in PLACES.items()],
        "links": links,
        "demands": demands,
        "matrices": [{"name": "night", "demands": [{"from": name["h"], "to": name["b"], "volume": 140}]}],
        "hardware": {"components": {"wave": {"at": "link", "capacity": 100, "cost": 7}}},
        "objective": "utilization",
        "routing": {"mode": mode, "symmetric": mode != "ecmp", "max_weight": 200},
    }


@cache
def cube_plan(mode="single-path", parallel=True):
    return planned(cube(mode, parallel=parallel))


@cache
def hostile_plan():
    data = cube(names=HOSTILE)
    for link, name in zip(data["links"], HOSTILE, strict=False):
        link["id"] = name
    data |= {"name": HOSTILE[0] + HOSTILE[2], "units": {"traffic": HOSTILE[0], "cost": HOSTILE[0]}}
    data["matrices"][0]["name"] = HOSTILE[0]
    data["hardware"]["components"][HOSTILE[0]] = {"at": "node", "min": 1, "max": 1, "cost": 1}
    return planned(data)


@cache
def two_phase_plan(phase="all"):
    """Three hubs with two towns each, and a spur that no link can protect."""
    hubs, towns = ["H0", "H1", "H2"], [f"t{n}" for n in range(6)]
    connections = [{"from": town, "to": hubs[n // 2], "cost": 1 + n} for n, town in enumerate(towns)]
    data = {
        "nodes": [*hubs, *towns, {"id": "Spur", "backbone": True}],
        "links": [{"ends": ends} for ends in (("H0", "H1"), ("H1", "H2"), ("H2", "H0"), ("H2", "Spur"))],
        "demands": [{"from": town, "to": "Spur", "volume": 4} for town in towns],
        "failures": {"links": "all"},
        "hardware": {
            "resources": {"ports": "node", "keys": "global"},
            "components": {
                "10G": {"at": "link", "capacity": 10, "cost": 5, "uses": {"ports": 1}},
                "dear": {"at": "link", "capacity": 10, "cost": 500},
                "card": {"at": "node", "cost": 3, "provides": {"ports": 2}, "uses": {"keys": 1}},
                "licence": {"at": "global", "cost": 2, "provides": {"keys": 4}},
            },
        },
        "access": {
            "stages": {"small": {"cost": 11, "provides": {"traffic": 20}}},
            "levels": [{"name": "core", "sites": {hub: ["small"] for hub in hubs}, "connections": connections}],
        },
    }
    return planned(data, phase=phase)


def given_plan(links, demands, objective, **sections):
    """A plan as another tool might write it. `links` are (ends, weight), each with a capacity of 100."""
    rows = [{"id": f"L{n}", "ends": list(ends), "capacity": 100} for n, (ends, _) in enumerate(links)]
    for row, extra in zip(rows, sections.pop("extras", ()), strict=False):
        row |= extra
    scenario = {
        "nodes": sorted({end for ends, _ in links for end in ends}),
        "links": rows,
        "demands": [{"from": source, "to": target, "volume": volume} for source, target, volume in demands],
        "failures": "none",
    }
    weights = {f"L{n}": {"weight": [weight, weight]} for n, (_, weight) in enumerate(links)}
    backbone = {"status": "feasible", "objective": objective, "links": weights}
    return Plan(scenario=build_scenario(scenario | sections), backbone=backbone)


def detour_plan(*extras):
    """Today A reaches B, next door, directly. The plan sends that traffic round by C."""
    extras = [{"weight": 1} | extra for extra in extras or ({"delay": 0.5}, {"delay": 3}, {"delay": 4})]
    links = [("AB", 9), ("AC", 1), ("CB", 1)]
    sections = {"extras": extras, "failures": {"links": "all"}, "units": {"delay": "ms", "length": "km"}}
    return given_plan(links, [("A", "B", 10), ("A", "C", 30)], 0.4, **sections)


def weights_of(plan):
    return {name: link.weight for name, link in plan.backbone.links.items()}


def failed_links(scenario, state):
    kind, _, name = state.partition(":")
    named = {"link": lambda link: [link.name], "node": lambda link: link.ends, "srlg": lambda link: link.srlgs}
    return {link.name for link in scenario.links if name and name in named[kind](link)}


def next_hops(scenario, weights, state="normal"):
    """{(router, destination): the links that start a shortest path}"""
    graph, down = nx.MultiDiGraph(), failed_links(scenario, state)
    for link in scenario.links:
        if weights.get(link.name) and link.name not in down:
            graph.add_edge(*link.ends, link.name, weight=weights[link.name][0])
            graph.add_edge(*link.ends[::-1], link.name, weight=weights[link.name][1])
    distance = dict(nx.all_pairs_dijkstra_path_length(graph))
    return {
        (router, target): {
            link
            for _, after, link, weight in graph.out_edges(router, keys=True, data="weight")
            if weight + distance[after][target] == length
        }
        for router, lengths in distance.items()
        for target, length in lengths.items()
        if target != router
    }


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))
