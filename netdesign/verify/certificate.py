"""Recomputes the bound of a backbone certificate, with shortest paths and sums alone."""

import math
from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from typing import TypeVar

import numpy as np

from netdesign.plan import BackbonePlan
from netdesign.plan.certificate import BackboneCertificate, Evidence, GroupEvidence, Inequality, Lengths
from netdesign.scenario import Scenario
from netdesign.verify.claims import CERTIFICATE, certified_bound_faults
from netdesign.verify.demands import Demands
from netdesign.verify.distances import volume_times_distance
from netdesign.verify.drained import bypassed_links
from netdesign.verify.hardware import SLACK, could_be_built
from netdesign.verify.options import Options
from netdesign.verify.reach import usable_directions
from netdesign.verify.states import operating_states
from netdesign.verify.traffic import Router

Name = TypeVar("Name")
Found = TypeVar("Found")
_ROUNDING = 1e-9  # of the terms of a sum
_LEAST_REST = 1e-7  # of an inequality's right side: less than this may be all rounding error
_LEAST_FRACTION = 1e-3  # so close to a whole number, a rounding error could decide which way it is rounded


class _Unsound(Exception):
    """The evidence proves nothing, for this reason."""


def certificate_faults(router: Router, plan: BackbonePlan) -> list[str]:
    if plan.certificate is None:
        return []
    try:
        replayed = replayed_bound(router, plan.certificate)
    except _Unsound as reason:
        return [f"{CERTIFICATE} {reason}"]
    return list(certified_bound_faults(plan, plan.certificate, replayed))


def replayed_bound(router: Router, certificate: BackboneCertificate) -> float:
    scenario = router.scenario
    by_cost = scenario.goal == "cost"
    if certificate.load_groups if by_cost else (certificate.inequalities or certificate.resource_prices):
        raise _Unsound(f"has evidence that does not bear on the {scenario.goal}")
    replay = _Replay(scenario, router.simulation.demands)
    return replay.cost(certificate) if by_cost else replay.utilization(certificate)


class _Replay:
    def __init__(self, scenario: Scenario, demands: Demands) -> None:
        self._scenario, self._options = scenario, Options(scenario)
        self._nodes = {node.id: number for number, node in enumerate(scenario.nodes)}
        self._links = {link.name: number for number, link in enumerate(scenario.links)}
        self._states = {state.name: (number, state) for number, state in enumerate(operating_states(scenario))}
        self._ends = np.array([[self._nodes[end] for end in link.ends] for link in scenario.links], int).reshape(-1, 2)
        self._buildable = np.array([could_be_built(scenario, link) for link in scenario.links], bool)
        self._usable = usable_directions(scenario.links).reshape(-1, 2)
        self._transit = np.array([node.transit for node in scenario.nodes])
        self._least = self._options.capacities(self._options.least)
        self._demands, self._matrices = demands, {name: number for number, name in enumerate(scenario.traffic)}
        self._working, self._thinned = cache(self._read_working), cache(self._read_thinned)
        self._groups, self._limits = cache(self._read_groups), cache(self._read_limits)

    def utilization(self, certificate: BackboneCertificate) -> float:
        """The sum of weight x least utilization over the load groups."""
        named = {group.name: (number, group.weight) for number, group in enumerate(self._scenario.load_groups)}
        _refuse_repeats((evidence.group for evidence in certificate.load_groups), "a load group")
        bound = 0.0
        for evidence in certificate.load_groups:
            group, weight = _look_up(named or {"all": (0, 1.0)}, evidence.group, "load group")
            if not weight:
                raise _Unsound(f"has evidence for load group {evidence.group}, which does not count")
            bound += weight * self._least_utilization(group, evidence)
        return bound

    def _least_utilization(self, group: int, evidence: GroupEvidence) -> float:
        most = self._options.capacities(self._options.most)  # [link, direction]
        for link in self._thinned(evidence.state):
            most[link] = self._options.most_less_a_member(link)
        most[~self._working(evidence.state)[:, None] | ~self._usable] = 0
        counted = np.array([group in sure for sure, _ in self._groups(_kind(evidence))], bool)
        if evidence.demand is not None and evidence.lengths is None:
            return self._for_one_demand(
                evidence, evidence.demand, np.where(counted[:, None] | (most == 0), most, np.inf)
            )
        if evidence.lengths is None or evidence.demand is not None:
            raise _Unsound(f"needs either lengths or a demand for load group {evidence.group}")

        lengths = self._lengths(evidence.lengths)
        priced = lengths > 0
        if priced[~counted].any() or priced[most == 0].any():
            raise _Unsound(f"has a length on a link that is down, or need not be in load group {evidence.group}")
        return self._carried(evidence, lengths, most > 0) / (lengths[priced] @ most[priced])

    def _read_thinned(self, name: str) -> list[int]:
        """The links that lose a member in this state, or in one with the same loads. Those loads fit on them all."""
        _, own = _look_up(self._states, name, "operating state")
        if own.member_of is None:
            return []
        alike = (state for _, state in self._states.values() if (state.links, state.nodes) == (own.links, own.nodes))
        return [self._links[state.member_of] for state in alike if state.member_of]

    def _for_one_demand(self, evidence: Evidence, demand: tuple[str, str], capacity: np.ndarray) -> float:
        """capacity[link, direction] is infinite outside the load group."""
        if self._scenario.routing.mode == "ecmp":
            raise _Unsound("takes a demand to stay on one path, but routing is ECMP")
        source, target = (_look_up(self._nodes, name, "node") for name in demand)
        one = np.zeros((len(self._nodes),) * 2)
        one[source, target] = 1
        working = np.where(self._working(evidence.state)[:, None] & self._usable, 1.0, np.inf)
        if not volume_times_distance(self._ends, working, one, self._transit):
            raise _Unsound(f"names a demand that need not be carried in state {evidence.state}")
        out_of, into = capacity[self._ends == source].max(), capacity[self._ends[:, ::-1] == target].max()
        return self._volume(evidence)[source, target] / (min(out_of, into) or math.inf)

    def cost(self, certificate: BackboneCertificate) -> float:
        """The least, over all counts, of the cost less multiplier x surplus of each inequality and balance."""
        options = self._options
        bound = options.price @ (options.least - options.installed)
        reduced = options.price.copy()  # [option]: what one more unit adds to that
        magnitude = options.price.copy()
        for inequality in certificate.inequalities:
            credit = inequality.multiplier * self._factors(inequality)
            bound += inequality.multiplier
            reduced -= credit
            magnitude += credit

        _refuse_repeats(((own.resource, own.place) for own in certificate.resource_prices), "a resource at one place")
        for own in certificate.resource_prices:
            involved, net, free = _look_up(options.balances, (own.resource, own.place), "resource and place")
            bound -= own.price * (free + net @ options.least[involved])
            reduced[involved] -= own.price * net
            magnitude[involved] += own.price * np.abs(net)

        spare = options.allowed - options.least
        gains = (reduced < 0) & (np.isfinite(spare) | (reduced < -_ROUNDING * magnitude))
        if np.isinf(spare[gains]).any():
            raise _Unsound("values a component without a `max` above its price, and so proves nothing")
        return float(bound + reduced[gains] @ spare[gains])

    def _factors(self, inequality: Inequality) -> np.ndarray:
        """[option]: factors @ (counts - least) >= 1 in every valid design."""
        options, lengths, working = self._options, self._lengths(inequality.lengths), self._working(inequality.state)
        if lengths[~working].any():
            raise _Unsound(f"has a length on a link that does not work in state {inequality.state}")
        worth = lengths * self._limits(_kind(inequality))[:, None]  # [link, direction]: of a unit of capacity
        need = self._carried(inequality, lengths, working[:, None])
        in_place = self._least.copy()
        for link in self._thinned(inequality.state):  # no purchase adds more than its own capacity to this
            in_place[link] = options.least_less_a_member(link)
        rest = need * (1 - SLACK) - (worth * in_place).sum()
        if not rest > _LEAST_REST * need:
            raise _Unsound("has an inequality that the hardware in place already meets")
        adds = np.append(worth.sum(axis=1), 0)[options.link] * options.capacity
        if inequality.unit is None:
            return np.minimum(adds / rest, 1)

        # Mixed-integer rounding: sum of (floor(a) + min(1, fraction of a / fraction of b)) x count >= ceil(b).
        if not inequality.unit or not np.isclose(adds, inequality.unit, rtol=_ROUNDING, atol=0).any():
            raise _Unsound("rounds an inequality to a unit that is no component's")
        units, needed = np.minimum(adds, rest) / inequality.unit, rest / inequality.unit
        if not (_LEAST_FRACTION < needed % 1 < 1 - _LEAST_FRACTION and needed < 1 / _LEAST_REST):
            raise _Unsound("rounds an inequality whose right side is too close to a whole number")
        return (np.floor(units) + np.minimum(1, units % 1 / (needed % 1))) / math.ceil(needed)

    def _carried(self, evidence: Evidence, lengths: np.ndarray, usable: np.ndarray) -> float:
        lengths = np.where(usable & self._usable, lengths, np.inf)
        return volume_times_distance(self._ends, lengths, self._volume(evidence), self._transit)

    def _lengths(self, stated: Lengths) -> np.ndarray:
        """[link, direction]"""
        lengths = np.zeros(self._ends.shape)
        for name, pair in stated.items():
            lengths[_look_up(self._links, name, "link")] = pair
        if not abs(lengths.sum() - 1) <= _ROUNDING or lengths.min() < 0:
            raise _Unsound("has lengths that do not sum to 1")
        return lengths

    def _volume(self, evidence: Evidence) -> np.ndarray:
        """[from, to]"""
        number, _ = _look_up(self._states, evidence.state, "operating state")
        return self._demands.volume_in(number)[:, :, _look_up(self._matrices, evidence.matrix, "traffic matrix")].T

    def _read_working(self, name: str) -> np.ndarray:
        """[link]: whether it could be built, survives the state, and is not drained with a way round."""
        _, state = _look_up(self._states, name, "operating state")
        idle = {link for link, (bypassed,) in bypassed_links(self._scenario, [state]).items() if bypassed}
        lost = [state.hits(link) or link.name in idle for link in self._scenario.links]
        return self._buildable & ~np.array(lost, bool)

    def _read_groups(self, states: str) -> list[tuple[set[int], set[int]]]:
        return [self._options.groups(link, states) for link in range(len(self._links))]

    def _read_limits(self, states: str) -> np.ndarray:
        """[link]: under the cost objective, no valid design has a higher utilization there."""
        limits = [1 if group.max is None else group.max for group in self._scenario.load_groups] + [1]
        return np.array(
            [
                min(limits[group] for group in sure) if sure else max((limits[group] for group in possible), default=0)
                for sure, possible in self._groups(states)
            ]
        )


def _kind(evidence: Evidence) -> str:
    return "normal" if evidence.state == "normal" else "failures"


def _look_up(known: Mapping[Name, Found], name: Name, what: str) -> Found:
    if name not in known:
        raise _Unsound(f"names the {what} {name}, which the scenario does not have")
    return known[name]


def _refuse_repeats(names: Iterable[Hashable], what: str) -> None:
    listed = list(names)
    if len(set(listed)) < len(listed):
        raise _Unsound(f"counts {what} twice")
