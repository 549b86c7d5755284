"""Access scenarios for tests and benchmarks, and the optimum of a tiny one by enumeration."""

import functools
import itertools
import math
import random

from netdesign.access import solve_access
from netdesign.registry import Registry
from netdesign.scenario import build_scenario
from netdesign.scenario.topology import distance_km
from netdesign.solving.settings import Settings
from netdesign.verify.access import access_faults
from netdesign.verify.access_certificate import access_certificate_faults
from tests.data import DATA


def solve(scenario, *, extra=(), no_plugins=False, disable=(), **settings):
    """A plan that has passed the checker."""
    registry = Registry(extra)
    registry.configure({}, no_plugins=no_plugins, disable=disable)
    plan = solve_access(scenario, Settings(**settings), registry)
    assert access_faults(scenario, plan) == []
    assert access_certificate_faults(scenario, plan) == []
    return plan


def holmberg(number):
    """Instance p<number> as a one-level scenario, and its published optimum."""
    optimum = float((DATA / "holmberg" / "os").read_text().split()[number - 1])
    return facility_location(DATA / "holmberg" / f"p{number}"), optimum


def facility_location(path):
    """A file in Holmberg's layout as a one-level scenario."""
    values = iter(path.read_text(errors="ignore").replace("\0", " ").split())
    sites, nodes = ([f"{prefix}{index}" for index in range(int(next(values)))] for prefix in "sc")
    stages = {
        site: {"hub": {"provides": {"traffic": float(next(values))}, "cost": float(next(values))}} for site in sites
    }
    needs = {node: {"traffic": float(next(values))} for node in nodes}
    connections = [{"from": node, "to": site, "cost": float(next(values))} for site in sites for node in nodes]
    level = {"name": "hubs", "sites": stages, "connections": connections}
    access = {"needs": needs, "stages": {"hub": {}}, "levels": [level]}
    return build_scenario({"nodes": sites + nodes, "access": access})


def three_hubs(**level):
    """a and b have the parent x, and different backups. c has the parent y."""
    homes = [("a", "x", 1), ("a", "y", 2), ("b", "x", 1), ("b", "z", 2), ("c", "y", 1), ("c", "z", 2)]
    connections = [{"from": node, "to": site, "cost": cost} for node, site, cost in homes]
    core = {"name": "core", "homing": 2, "sites": {site: ["hub"] for site in "xyz"}, "connections": connections}
    return {
        "nodes": list("abcxyz"),
        "links": [{"ends": list(ends)} for ends in ("xy", "xz", "yz")],
        "demands": [{"from": "a", "to": "b", "volume": 25}, {"from": "a", "to": "c", "volume": 5}],
        "hardware": {"components": {"line": {"at": "link", "capacity": 10, "cost": 1}}},
        "failures": {"nodes": "all"},
        "access": {"stages": {"hub": {"cost": 10, "provides": {"traffic": 60}}}, "levels": [core | level]},
    }


def site_and_direct():
    """The town p passes the lower level, whose site at p serves q."""
    homes = [("p", "x", 1), ("p", "y", 2)], [("p", "x", 1), ("p", "z", 2)]
    uplinks, direct = ([{"from": one, "to": site, "cost": cost} for one, site, cost in rows] for rows in homes)
    lower = {"name": "lower", "sites": {"p": ["hub"]}, "connections": [{"from": "q", "to": "p"}]}
    data = three_hubs(connections=uplinks, direct=direct)
    data["access"]["levels"].insert(0, lower)
    return data | {"nodes": list("pqxyz"), "demands": [{"from": "p", "to": "q", "volume": 25}]}


def random_scenario(seed, nodes=4, sites=3):
    """One to three levels, with each feature of the format present by chance."""
    rng = random.Random(seed)
    names = [f"n{index}" for index in range(nodes + 1)]
    resources = ["traffic", "ports"][: rng.randint(1, 2)]
    whole, room = rng.random() < 0.5, nodes / sites * 0.75

    def chance(probability):
        return rng.random() < probability

    def amount(low, high):
        return rng.randint(round(low), round(high)) if whole else round(rng.uniform(low, high), 3)

    def amounts(low, high, probability=1.0):
        return {name: amount(low, high) for name in resources if chance(probability)}

    def prices():
        return {"cost": amount(0, 20), "unit_cost": amounts(0, 2, 0.4 * flow_costs)}

    def rule():
        return prices() | {"nearest": rng.choice([None, 2, max(1, sites // 2)]), "cost_per_length": 0.05 * chance(0.6)}

    def listed(members, targets, probability):
        return [{"from": one, "to": to} | prices() for one in members for to in targets if chance(probability)]

    def passing():
        factors = {name: rng.choice([0, 0.5, 0.8]) for name in resources if chance(0.4)}
        return {"local": amounts(0, 5, 0.4), "compression": factors}

    needs = {name: amounts(0, 6, 0.9) for name in names[:nodes]}
    stages = {
        "small": {"cost": amount(0, 20), "provides": amounts(4 * room, 9 * room)},
        "large": {"cost": amount(15, 45), "provides": amounts(8 * room, 20 * room)},
    }
    depth, flow_costs, levels, below, homed = rng.randint(1, 3), chance(0.5), [], list(needs), set()
    for index in range(depth):
        here = rng.sample(names, sites if index == 0 else max(2, sites // 2))
        level = {"name": f"level{index}", "sites": {}}
        for site in here:
            special = [{}, {}, {"cost": amount(0, 30)}, {"provides": amounts(5 * room, 25 * room)}]
            level["sites"][site] = {stage: rng.choice(special) for stage in rng.sample(list(stages), rng.randint(1, 2))}
        if chance(0.4):
            level["connect"] = rule()
        level["connections"] = listed(below, here, 0.25 if "connect" in level else 0.85)
        if index and chance(0.4):
            level |= {"connect_direct": rule()} if chance(0.2) else {"direct": listed(needs, here, 0.25)}
        for key, most in (("open", len(here)), ("children", max(4, nodes // 2))):
            if chance(0.35):
                least = rng.choice([0, 0, 1, 2])
                level[key] = {"min": least, "max": rng.choice([None, rng.randint(max(1, least), most)])}
        if index < depth - 1 and chance(0.5):
            level |= passing() | {"per_site": {site: passing() for site in here if chance(0.3)}}
        if chance(0.4):
            built = {site: rng.choice(list(level["sites"][site])) for site in here if chance(0.6)}
            parents = {member: rng.choice(here) for member in below if chance(0.6)}
            direct = {node: rng.choice(here) for node in needs if index and node not in homed and chance(0.15)}
            homed |= set(direct if index else parents)
            level["today"] = {"stages": built, "parents": parents, "direct": direct, "paid": chance(0.6)}
            close = rng.choice([None, amount(0, 40)])
            level["change_cost"] = {"stage": amount(0, 15), "homing": amount(0, 8), "close": close}
        levels.append(level)
        below = here
    places = [{"id": name, "lon": rng.uniform(6, 10), "lat": rng.uniform(48, 51)} for name in names]
    return build_scenario({"nodes": places, "access": {"needs": needs, "stages": stages, "levels": levels}})


def dual_homed(scenario, seed):
    """A random scenario with dual homing on some levels, and with the room and connections that this takes."""
    rng, data = random.Random(seed), scenario.to_data()
    access = data["access"]
    levels, below, copies = access["levels"], list(access["needs"]), 1
    chosen = rng.sample(range(len(levels)), rng.randint(1, len(levels)))
    for index, level in enumerate(levels):
        sites = list(level["sites"])
        level["sites"] = {
            site: {name: dict(own) for name, own in scenario.access.levels[index].sites[site].items()} for site in sites
        }
        if index in chosen:
            level["homing"], copies = 2, 2 * copies
            for key, lift in (("open", 1), ("children", 2)):
                if level.get(key, {}).get("max"):
                    level[key]["max"] += lift
            rows = level["connections"] = list(level.get("connections", ()))
            for member in below:
                listed = {row["to"] for row in rows if row["from"] == member}
                new = [site for site in rng.sample(sites, 2) if site not in listed]
                rows += [{"from": member, "to": site, "cost": rng.randint(0, 20)} for site in new]
            today = level.get("today", {})
            homes = today.get("direct", {}) | today.get("parents", {})
            twice = {node: site for node, site in today.get("direct", {}).items() if node in today.get("parents", {})}
            for key, homed in (("backups", homes), ("direct_backups", twice)):
                others = {member: rng.choice(sites) for member in homed}
                today[key] = {member: site for member, site in others.items() if site != homed[member]}
        for stages in level["sites"].values():
            for name, own in stages.items():
                provides = own["provides"] or access["stages"][name].get("provides", {})
                own["provides"] = {key: amount * copies for key, amount in provides.items()}
        below = sites
    return build_scenario(data)


def enumerated_optimum(scenario):
    """The least cost over every forest, straight from the format's description; infinity if there is none."""
    access = scenario.access
    levels = access.levels

    def ways(member, index, direct, fee):
        level = levels[index]
        rule = level.connect_direct if direct else level.connect
        parent = (level.today.direct if direct else level.today.parents).get(member)
        today = {parent, level.today.backups_of(direct).get(member)} - {None} if parent else set()
        length = {site: distance_km(scenario.node(member), scenario.node(site)) for site in level.sites}
        offers = dict.fromkeys(sorted(today), (0, {}))
        if rule:
            for site in {*sorted(length, key=length.get)[: rule.nearest], *offers}:
                offers[site] = (rule.cost + rule.cost_per_length * length[site], rule.unit_cost)
        for row in level.direct if direct else level.connections:
            if row.source == member:
                offers[row.target] = (row.cost, row.unit_cost)
        single = [
            (index, site, cost * (not level.today.paid) if site in today else cost + fee, unit)
            for site, (cost, unit) in offers.items()
        ]
        return list(itertools.combinations(single, level.homing))

    def stage_cost(level, site, load):
        today, costs = level.today.stages.get(site), [math.inf]
        for name, special in level.sites[site].items():
            stage = access.stages[name].model_copy(update=special.model_dump(exclude_none=True))
            if all(amount <= stage.provides.get(key, 0) * (1 + 1e-9) for key, amount in load.items()):
                fee = level.change_cost.stage if today not in (None, name) else 0
                costs.append(0 if name == today and level.today.paid else stage.cost + fee)
        return min(costs)

    def finish(index, hung):
        """The least cost from this level up, given for each member its one or two ways and the flow on each."""
        if index == len(levels):
            return 0
        level, best = levels[index], math.inf
        arriving = [(way, flow) for taken, flow in hung for way in taken if way[0] == index]
        paid = sum(way[2] + sum(way[3].get(key, 0) * flow[key] for key in flow) for way, flow in arriving)
        used = {way[1] for way, _ in arriving}
        idle = [site for site in level.sites if site not in used]
        for extra in itertools.chain.from_iterable(itertools.combinations(idle, n) for n in range(len(idle) + 1)):
            opened, cost, options = [*used, *extra], paid, []
            fee = level.change_cost.stage if level.change_cost.close is None else level.change_cost.close
            cost += fee * len(set(level.today.stages) - set(opened)) + outside(len(opened), level.open)
            for site in opened:
                flows = [flow for way, flow in arriving if way[1] == site]
                load = {key: sum(flow.get(key, 0) for flow in flows) for key in ("traffic", "ports")}
                cost += stage_cost(level, site, load) + outside(len(flows), level.children)
                if index + 1 < len(levels):
                    own, above = level.per_site.get(site, level), levels[index + 1]
                    local, factor = level.local | own.local, level.compression | own.compression
                    flow = {key: factor.get(key, 1) * max(0, load[key] - local.get(key, 0)) for key in load}
                    fee = above.change_cost.homing * (site in above.today.parents)
                    options.append([(way, flow) for way in upwards(site, index + 1, False, fee)])
            if cost < best:
                for choice in itertools.product(*options):
                    best = min(best, cost + finish(index + 1, [*hung, *choice]))
        return best

    def outside(count, limit):
        return 0 if limit.min <= count <= (math.inf if limit.max is None else limit.max) else math.inf

    upwards = functools.cache(ways)
    options = []
    for node, need in access.needs.items():
        homes = [levels[0].today.parents, *(level.today.direct for level in levels[1:])]
        fee = sum(level.change_cost.homing for level, home in zip(levels, homes, strict=True) if node in home)
        options.append([(way, need) for index in range(len(levels)) for way in ways(node, index, index > 0, fee)])
    return min((finish(0, choice) for choice in itertools.product(*options)), default=math.inf)
