"""Seeded tiny scenarios that mix every backbone feature, and their optimum by plain enumeration."""

import itertools
import math
import random
from functools import cache

from netdesign.scenario import build_scenario
from netdesign.scenario.base import NEVER_USED
from tests.failures.twins import demands_without


def tiny_scenario(seed, mode="single-path", **changes):
    rng = random.Random(seed)
    nodes = list("ABCD")
    rng.shuffle(nodes)
    symmetric = rng.random() < 0.65
    ends = [(nodes[i], nodes[(i + 1) % 4]) for i in range(4 - (rng.random() < 0.15))]
    ends += [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(1, 2) if symmetric else 1)]  # may be parallel
    with_hardware, goal = rng.random() < 0.65, rng.choice(["cost", "utilization"])
    links = []
    for number, pair in enumerate(ends):
        link = {"id": f"l{number}", "ends": pair, "delay": rng.randint(1, 3), "length": rng.randint(1, 4)}
        if not with_hardware or rng.random() < 0.3:
            link["capacity"] = rng.choice([8, 12, 20, [20, 10]])
        if with_hardware:
            link["components"] = rng.choice(
                [["small"], ["big"], {"small": {"max": 1}, "big": {}}, {"small": {"installed": 1}}]
            )
        if rng.random() < 0.3:
            link["srlgs"] = ["duct"]
        links.append(link)

    def demands():
        rows = []
        for source, target in rng.sample(list(itertools.permutations(nodes, 2)), rng.randint(3, 7)):
            row = {"from": source, "to": target, "volume": rng.choice([1, 2, 3, 4, 5, 2.5])}
            if rng.random() < 0.15:
                row |= rng.choice(
                    [{"max_hops": 2}, {"max_delay": 4}, {"max_hops_on_failure": 2}, {"max_delay_on_failure": 7}]
                )
            rows.append(row)
        return rows

    data = {
        "nodes": sorted(nodes),
        "links": links,
        "demands": demands(),
        "routing": {
            "mode": mode,
            "symmetric": symmetric,
            "max_weight": rng.choice([3 if symmetric else 2, 65534, 65534]),
        },
        "failures": rng.choice(
            [{}, {}, {"links": "all"}, {"nodes": "all"}, {"links": ["l0"], "nodes": ["A"], "srlgs": "all"}]
        ),
        "objective": goal if with_hardware else "utilization",
    }
    if rng.random() < 0.2:
        data["matrices"] = [{"name": "night", "demands": demands()}]
    if with_hardware:
        data["hardware"] = _hardware(rng, goal)
    if rng.random() < 0.45:
        first = {"name": "first", "states": rng.choice(["normal", "all"]), "max": rng.choice([0.8, 1, 2])}
        first |= rng.choice([{}, {"links": ["l0", "l2"]}, {"components": ["big"]} if with_hardware else {}])
        data["load_groups"] = [first, {"name": "second", "states": rng.choice(["failures", "all"]), "weight": 0.5}]
    return build_scenario(data | changes)


def _hardware(rng, goal):
    components = {
        "small": {"at": "link", "capacity": 7, "cost": 3, "cost_per_length": 0.5, "max": 2},
        "big": {"at": "link", "capacity": 20, "cost": 9, "max": 1},
    }
    hardware = {"components": components, "resources": {}}
    if rng.random() < 0.6:
        hardware["resources"]["ports"] = rng.choice(["node", "node", "link"])
        components["small"]["uses"], components["big"]["uses"] = {"ports": 1}, {"ports": 2}
        components["card"] = {"at": "node", "cost": 2, "provides": {"ports": 3}, "max": 2}
    if rng.random() < 0.3:
        hardware["resources"]["licences"] = "global"
        components["big"]["uses"] = components["big"].get("uses", {}) | {"licences": 1}
        components["pack"] = {"at": "global", "cost": 4, "provides": {"licences": 2}, "max": 1}
    if rng.random() < (0.7 if goal == "utilization" else 0.15):
        hardware["budget"] = rng.randint(25, 60)
    return hardware


def enumerated_optimum(scenario, accept=lambda weights, counts, paths: True):
    """The best objective over all hardware and all weights up to 3 (2 if asymmetric); infinity if none is valid."""
    return _Enumeration(scenario, accept).best()


class _Enumeration:
    def __init__(self, scenario, accept):
        self.scenario, self.accept, self.links = scenario, accept, scenario.links
        self.lans = {n.id for n in scenario.nodes if n.lan}
        self.states = [(set(), set())]
        for kind, names in (
            ("links", [x.id for x in self.links]),
            ("nodes", [n.id for n in scenario.nodes]),
            ("srlgs", ["duct"]),
            ("pops", sorted({n.pop for n in scenario.nodes if n.pop})),
        ):
            chosen = getattr(scenario.failures, kind)
            for name in {"all": names, "none": []}.get(chosen, chosen):
                dead = {n.id for n in scenario.nodes if name in (n.id, n.pop)}
                down = {i for i, x in enumerate(self.links) if name == x.id or dead & set(x.ends) or name in x.srlgs}
                if down or dead:
                    self.states.append((down, dead))
        singles, maintained = list(self.states), scenario.failures.maintenance
        for i, link in enumerate(self.links):
            if maintained == "all" or (maintained != "none" and link.id in maintained):
                self.states += [state for down, dead in singles if (state := (down | {i}, dead)) not in self.states]
        self.thinning = self.member_failures()
        self.demands = [
            [demands_without(scenario, rows, dead) for rows in scenario.traffic.values()] for _, dead in self.states
        ]
        self.paths, self.hops = cache(self.paths), cache(self.hops)
        self.peaks = cache(self.peaks)

    def member_failures(self):
        """Adds their states, and returns the link that loses a member in each."""
        failures, thinning = self.scenario.failures, {}
        out = [i for i, x in enumerate(self.links) if failures.maintenance == "all" or x.id in failures.maintenance]
        for i, link in enumerate(self.links):
            most = link.members * any(link.capacity) + sum(c.max for c in self.scenario.offered(link).values())
            if most > 1 and (failures.members == "all" or link.id in failures.members):
                for down in (set(), *({j} for j in out if j != i)):
                    thinning[len(self.states)] = i
                    self.states.append((down, set()))
        return thinning

    def capacity(self, i, way, units, thinned):
        link = self.links[i]
        members = [link.capacity[way] / link.members] * link.members * any(link.capacity)
        members += [self.scenario.hardware.components[c].capacity for c, n in units.items() for _ in range(n)]
        return sum(sorted(members)[:-1] if thinned and len(members) > 1 else members)

    def paths(self, source, target, usable, seen=()):
        if source == target:
            return [()]
        if seen and not self.scenario.node(source).transit:
            return []
        return [
            ((i, way), *rest)
            for i in usable
            for way in (0, 1)
            if self.links[i].ends[way] == source and self.links[i].ends[1 - way] not in seen
            if (self.links[i].weight or (1, 1))[way] != NEVER_USED
            for rest in self.paths(self.links[i].ends[1 - way], target, usable, (*seen, source))
        ]

    def peaks(self, built):
        """The peak loads[state class, link, direction] of each valid choice of weights, and such weights."""
        routing = self.scenario.routing
        values = range(1, min(routing.max_weight, 3 if routing.symmetric else 2) + 1)
        pairs = [(w, w) for w in values] if routing.symmetric else list(itertools.product(values, repeat=2))
        links = [self.links[i] for i in built]
        choices = [[x.weight] if x.pinned or x.drained else self.choices(x, pairs) for x in links]
        found = {}
        for chosen in itertools.product(*choices):
            weights = dict(zip(built, chosen, strict=True))
            changes = sum(self.links[i].weight not in (None, weights[i]) for i in built)
            if (routing.max_changes is None or changes <= routing.max_changes) and (routed := self.route(weights)):
                found[routed] = weights
        return found

    def choices(self, link, pairs):
        today = link.weight or pairs[0]
        fixed = [
            0 if end in self.lans else w if w == NEVER_USED else None for end, w in zip(link.ends, today, strict=True)
        ]
        return {
            tuple(w if own is None else own for w, own in zip(pair, fixed, strict=True)) for pair in (*pairs, today)
        }

    def hops(self, path):
        """From router to router: the two steps across a LAN are one hop."""
        starts = [k for k, (i, way) in enumerate(path) if self.links[i].ends[way] not in self.lans]
        return tuple(path[start:end] for start, end in itertools.pairwise([*starts, None]))

    def route(self, weights):
        peak, used = {}, set()
        for number, (down, _) in enumerate(self.states):
            for demands in self.demands[number]:
                load = {}
                for demand in demands:
                    paths = self.paths(demand.source, demand.target, tuple(i for i in weights if i not in down))
                    if not paths:
                        every = tuple(set(range(len(self.links))) - down)
                        if not number or self.paths(demand.source, demand.target, every):
                            return None
                        continue
                    lengths = [sum(weights[i][way] for i, way in path) for path in paths]
                    shortest = [path for path, length in zip(paths, lengths, strict=True) if length == min(lengths)]
                    if len(shortest) > 1 and self.scenario.routing.mode != "ecmp":
                        return None
                    hops = demand.max_hops_on_failure if number else demand.max_hops
                    delay = demand.max_delay_on_failure if number else demand.max_delay
                    routes = [self.hops(path) for path in shortest]
                    for path, own in zip(shortest, routes, strict=True):
                        if len(own) > (hops or 9) or sum(self.links[i].delay for i, _ in path) > (delay or 99):
                            return None
                        splits = math.prod(len({p[k] for p in routes if p[:k] == own[:k]}) for k in range(len(own)))
                        for step in path:
                            load[step] = load.get(step, 0) + demand.volume / splits
                            used |= set() if number else {(demand.source, demand.target, self.links[step[0]].id)}
                for step, amount in load.items():
                    key = (min(number, 1), *step, self.thinning.get(number) == step[0])
                    peak[key] = max(peak.get(key, 0), amount)
        return tuple(sorted(peak.items())), frozenset(used if self.scenario.constraints else ())

    def cheapest_rest(self, counts):
        """The least cost of cards and licences for these link components."""
        scenario, parts = self.scenario, self.scenario.hardware.components
        need = lambda i, resource: sum(n * parts[c].uses.get(resource, 0) for c, n in counts[i].items())  # noqa: E731
        licences = sum(need(i, "licences") for i in range(len(counts)))
        cost = math.inf if licences > 2 else 4 * (licences > 0)
        if "card" not in parts:
            return cost
        names = [node.id for node in scenario.nodes]
        if scenario.hardware.resources["ports"] == "node":
            cards = [
                math.ceil(sum(need(i, "ports") for i, x in enumerate(self.links) if n in x.ends) / 3) for n in names
            ]
            return cost + (2 * sum(cards) if max(cards) <= 2 else math.inf)
        return cost + 2 * min(
            sum(cards)
            for cards in itertools.product(range(3), repeat=len(names))
            if all(need(i, "ports") <= 3 * sum(cards[names.index(e)] for e in x.ends) for i, x in enumerate(self.links))
        )

    def groups(self, link, counts, state_class):
        kinds = [name for name, units in counts.items() if units] + [None] * any(link.capacity)
        states, groups = ("all", ("normal", "failures")[state_class]), self.scenario.load_groups
        return {
            next(
                (
                    j
                    for j, g in enumerate(groups)
                    if g.states in states and link.id in (g.links or [link.id]) and kind in (g.components or [kind])
                ),
                len(groups),
            )
            for kind in kinds
        }

    def best(self):
        scenario, best = self.scenario, math.inf
        by_cost, groups = scenario.goal == "cost", scenario.load_groups
        default = 1 if by_cost else math.inf
        limits = [default if g.max is None else g.max for g in groups] + [default]
        factors = [g.weight for g in groups] + [0 if groups else 1]
        offers = [scenario.offered(link) for link in self.links]
        options = [
            [
                dict(zip(offer, units, strict=True))
                for units in itertools.product(*(range(c.installed, c.max + 1) for c in offer.values()))
            ]
            for offer in offers
        ]
        for counts in itertools.product(*options):
            cost = self.cheapest_rest(counts) + sum(
                (n - offer[c].installed) * (offer[c].cost + offer[c].cost_per_length * link.length)
                for link, offer, own in zip(self.links, offers, counts, strict=True)
                for c, n in own.items()
            )
            if cost > (scenario.hardware.budget or 1e9) or (by_cost and cost >= best):
                continue
            added = [
                sum(n * offer[c].capacity for c, n in own.items()) for offer, own in zip(offers, counts, strict=True)
            ]
            built = tuple(i for i, link in enumerate(self.links) if added[i] or any(link.capacity))
            member = {(k, i): self.groups(self.links[i], counts[i], k) for k in (0, 1) for i in built}
            capacity = {
                (i, way, thinned): self.capacity(i, way, counts[i], thinned)
                for i, way, thinned in itertools.product(built, (0, 1), (False, True))
            }
            for (peak, used), weights in self.peaks(built).items():
                highest = [0] * len(limits)
                for (state_class, i, way, thinned), load in peak:
                    for j in member[state_class, i]:
                        highest[j] = max(highest[j], load / capacity[i, way, thinned])
                if all(u <= limit + 1e-9 for u, limit in zip(highest, limits, strict=True)) and self.accept(
                    weights, counts, used
                ):
                    best = min(best, cost if by_cost else sum(f * u for f, u in zip(factors, highest, strict=True)))
        return best


def assert_agrees(plan, optimum):
    """The solver proves a value no worse than enumeration's, and the same where that tried every weight."""
    result = plan.backbone
    if result.status == "infeasible":
        assert optimum == math.inf
        assert result.reason
        return
    assert result.status == "optimal"
    assert result.bound <= result.objective <= optimum + 1e-9
    if plan.scenario.routing.max_weight <= 3:
        assert math.isclose(result.objective, optimum, abs_tol=1e-9)
