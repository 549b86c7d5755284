"""Random tiny scenarios over all backbone features, solved by every method and judged by enumeration.

A seed gives one scenario and several cases on it. A case is one solve: a method, its plugins, units, preferences and
perhaps a start. A new feature goes into `_features`, and into `_spelled_out` or `tests/tiny.py` for the enumeration.
"""

import copy
import math
import random
from dataclasses import dataclass, field
from typing import NamedTuple

import networkx as nx
import numpy as np

import netdesign
from netdesign.api.planning import new_registry
from netdesign.scenario import build_scenario
from netdesign.scenario.base import NEVER_USED
from netdesign.sdk import Options
from netdesign.sdk.backbone import Constraint, Heuristic, Method, Rule, Uses
from tests.failures.twins import with_failover, with_maintenance
from tests.tiny import enumerated_optimum, tiny_scenario

METHODS = ["auto", *sorted(method.name for method in new_registry().of_kind(Method))]
HEURISTICS = [heuristic.name for heuristic in new_registry().of_kind(Heuristic)]
CASES_PER_SEED = 10
WORK = 0.1
TOLERANCE = 2e-6  # twice the gap within which a plan is called optimal


class KeepOff(Constraint):
    name = "keep-off"

    class Options(Options):
        source: str
        target: str
        link: str

    def rules(self, scenario):
        yield Rule("keep off", {Uses(self.options.source, self.options.target, self.options.link): 1}, at_most=0)


class Earlier(NamedTuple):
    plan: netdesign.Plan
    objective: float
    """In the units of the enumeration."""
    restricted: bool
    """Whether it has a safe roll-out."""


@dataclass
class Verdict:
    """Of all the cases of one seed."""

    statuses: list = field(default_factory=list)
    """The method and the status of each case."""
    faults: list = field(default_factory=list)


def _features(rng, seed):
    """A scenario as plain data."""
    data = tiny_scenario(seed, rng.choice(["single-path", "ecmp"])).to_data()
    routing, links = data["routing"], data["links"]
    if rng.random() < 0.25:  # the one kind that every method takes
        data = {key: data[key] for key in ("nodes", "links", "demands", "routing")} | {"failures": {}}
        routing["mode"] = "single-path"
        for link in links:
            link.pop("components", None)
            link.setdefault("capacity", rng.choice([8, 12]))
    if rng.random() < 0.6:  # enumeration then tries every weight
        routing["max_weight"] = 3 if routing["symmetric"] else 2
    if rng.random() < 0.55:
        most = min(routing["max_weight"], 3)
        for link in links:
            forward = rng.randint(1, most)
            link["weight"] = [forward, forward if routing["symmetric"] else rng.randint(1, most)]
            link["pinned"] = rng.random() < 0.1
        if rng.random() < 0.4:
            routing["max_changes"] = rng.randint(0, 2)
    if rng.random() < 0.15:
        routing["max_stretch"] = rng.choice([1, 1.7, 2.6])
    if rng.random() < 0.1:
        routing[rng.choice(["max_hops", "max_hops_on_failure"])] = 2
    if rng.random() < 0.15:
        demand = rng.choice(data["demands"])
        ban = {"source": demand["from"], "target": demand["to"], "link": rng.choice(links)["id"]}
        data["constraints"] = [{"plugin": KeepOff.name} | ban]
    return data


def _drain_a_link(rng, data):
    """At a weight that costs it out, or at one just above the others, which paths may still prefer."""
    rng.choice(data["links"]).update(drained=True, weight=rng.choice([65535, 65535, 16777214, 4]))


def refuse_transit(rng, data):
    rng.choice([node for node in data["nodes"] if not node.get("lan")])["transit"] = False


def add_a_lan(rng, data):
    """Three links become its attachments, so that the enumeration does not grow."""
    first, second, *_, last = data["links"]
    routers = dict.fromkeys([*first["ends"], *second["ends"]])
    for link, router in zip((first, second, last), routers, strict=True):
        link["ends"] = rng.sample([router, "L"], 2)
        if link.get("weight"):
            link["weight"] = [0 if end == "L" else int(np.max(link["weight"])) for end in link["ends"]]
    data["nodes"].append({"id": "L", "lan": True})


def close_a_direction(rng, data):
    link = rng.choice(data["links"])
    weights = np.broadcast_to(link.get("weight") or 1, 2).tolist()
    closed = rng.choice([[0], [1], [0], [1], [0, 1]])
    link["weight"] = [
        0 if end == "L" else NEVER_USED if way in closed else weights[way] for way, end in enumerate(link["ends"])
    ]


def _fail_members(rng, data):
    for link in data["links"]:
        if link.get("capacity"):
            link["members"] = rng.choice([1, 2, 4])
    names = [link["id"] for link in data["links"]]
    data["failures"] = data["failures"] | {"members": rng.choice(["all", "all", rng.sample(names, 2)])}


def _all_demands(data):
    return [row for matrix in (data, *data.get("matrices", ())) for row in matrix["demands"]]


def _in_service(scenario, link):
    return any(link.capacity) or any(part.installed for part in scenario.offered(link).values())


def _least_delay(scenario, links, source, target):
    """None if there is no path."""
    graph = nx.MultiDiGraph()
    graph.add_node(source)
    for link in links:
        for tail, head, weight in zip(link.ends, link.ends[::-1], link.weight or (1, 1), strict=True):
            if weight != NEVER_USED and (head == target or scenario.node(head).transit):
                graph.add_edge(tail, head, delay=link.delay)
    return nx.single_source_dijkstra_path_length(graph, source, weight="delay").get(target)


def _must_be_idle(scenario, link):
    """Whether it is costed out, and has a way round in the intact network."""
    if not link.drained or not 65535 <= min(link.weight) < NEVER_USED:
        return False
    ordinary = [x for x in scenario.links if _in_service(scenario, x) and max(x.weight or [1]) < min(link.weight)]
    return _least_delay(scenario, ordinary, *link.ends) is not None


def _spelled_out(data):
    """The same scenario with all path limits on the demands, which is where the enumeration reads them."""
    scenario, data = build_scenario(data), copy.deepcopy(data)
    links = [link for link in scenario.links if not _must_be_idle(scenario, link)]
    in_service = [link for link in links if _in_service(scenario, link)]
    for row in _all_demands(data):
        ends = row["from"], row["to"]
        for key in ("max_hops", "max_hops_on_failure"):
            row.setdefault(key, data["routing"].get(key))
        if stretch := data["routing"].get("max_stretch"):
            least = _least_delay(scenario, in_service, *ends) or _least_delay(scenario, links, *ends) or 99
            row["max_delay"] = min(row.get("max_delay", 99), stretch * least)
    return build_scenario(data)


def _enumerated(data):
    bans = {(entry["source"], entry["target"], entry["link"]) for entry in data.get("constraints", ())}
    return enumerated_optimum(_spelled_out(data), lambda weights, counts, used: not bans & used)


def _in_other_units(data, traffic, money, resource):
    factors = dict.fromkeys(("volume", "capacity"), traffic) | dict.fromkeys(("uses", "provides"), resource)
    factors |= dict.fromkeys(("cost", "cost_per_length", "budget"), money)

    def visit(value, factor=None):
        if isinstance(value, dict):
            return {key: visit(item, factors.get(key, factor)) for key, item in value.items()}
        if isinstance(value, list):
            return [visit(item, factor) for item in value]
        return value * factor if factor else value

    return build_scenario(visit(data))


def _settings(rng, method, scenario):
    settings = {"method": method, "seed": rng.randrange(100), "no_plugins": rng.random() < 0.25}
    if method != "auto" and settings["seed"] % 2:  # heuristics mostly find the optimum first, which hides a false cut
        settings["disable"] = HEURISTICS
    settings["prefer"] = rng.choice(["none", "none", None, "intact,changes", "delay"])
    settings["slack"] = rng.choice([0, 0, 0.2]) if settings["prefer"] != "none" else 0
    in_service = [link for link in scenario.links if _in_service(scenario, link)]
    if in_service and all(link.weight for link in in_service) and rng.random() < 0.2:
        settings["safe_rollout"] = True
    return settings


def _with_newer_features(data, seed, always):
    optional = {"drained": _drain_a_link, "failover": with_failover, "maintenance": with_maintenance}
    optional |= {"transit": refuse_transit, "lan": add_a_lan, "unused": close_a_direction}
    optional["members"] = _fail_members
    for name, add in optional.items():
        own = random.Random(f"{name} {seed}")
        if own.random() < 0.2 or name in always:
            add(own, data)
    return data


def judge(seed, cases=CASES_PER_SEED, always=()):
    """`always` names features that the scenario is to have, and not only by chance."""
    rng, verdict = random.Random(f"differential {seed}"), Verdict()
    data = _with_newer_features(_features(rng, seed), seed, always)
    optimum = _enumerated(data)
    exhaustive = data["routing"]["max_weight"] <= 3
    results, earlier = [], None
    while len(verdict.statuses) < cases:
        units = [1, 1, 1]
        if rng.random() < 0.3:
            units = [rng.choice(choices) for choices in ([1, 1e9, 1e-3], *[[1e-9, 1e-3, 1 / 7, 1e6, 1e15]] * 2)]
        scenario = _in_other_units(data, *units)
        unit = units[1] if scenario.goal == "cost" else 1
        method = rng.choice(METHODS) if verdict.statuses else "auto"
        settings = _settings(rng, method, scenario)
        start = earlier if rng.random() < 0.3 else None
        case = f"seed {seed}, case {len(verdict.statuses)} ({settings}, units {units}, start {start is not None})"
        try:
            plan = netdesign.solve(
                scenario, threads=1, work_limit=WORK, plugins=[KeepOff], start=start and start.plan, **settings
            )
        except Exception as error:
            if isinstance(error, netdesign.InputError) and "does not support" in str(error):
                continue
            verdict.statuses.append((method, "error"))
            verdict.faults.append(f"{case}: {type(error).__name__}: {error}")
            continue
        result = plan.backbone
        verdict.statuses.append((method, result.status))
        objective = result.objective / unit if result.found else math.inf
        bound = math.inf if result.status == "infeasible" else result.bound / unit
        faults = [f"{name} failed: {record.error}" for name, record in result.plugins.items() if record.error]
        faults += netdesign.verify_plan(plan, plugins=[KeepOff]) if result.found else []
        if exhaustive and objective < optimum * (1 - TOLERANCE):
            faults.append(f"the plan of {objective} is below the optimum of {optimum}")
        restricted = settings.get("safe_rollout", False)
        if start and (start.restricted or not restricted) and objective > start.objective * (1 + 1e-9):
            faults.append(f"the plan of {objective} is worse than its start of {start.objective}")
        verdict.faults += [f"{case}: {fault}" for fault in faults]
        results.append((case, objective, bound, restricted))
        if result.found:
            earlier = Earlier(plan, objective, restricted)

    # Where the enumeration leaves weights out, the methods still judge each other.
    for case, _, bound, restricted in results:
        rivals = [objective for _, objective, _, its in results if its or not restricted]
        best = min(rivals if restricted else [optimum, *rivals])
        if bound > best * (1 + TOLERANCE) + 1e-12:
            verdict.faults.append(f"{case}: the bound of {bound} is above a valid plan of {best}")
    return verdict
