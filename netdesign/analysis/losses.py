"""What each failure loses: the sites that go down with a router, their traffic, and what is cut off."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from netdesign.access.handover import roots_of
from netdesign.network import compile_network
from netdesign.network.failover import heirs_of
from netdesign.network.states import outages, single_outages
from netdesign.plan import AccessPlan, BackbonePlan
from netdesign.plan.loss import Loss
from netdesign.scenario import Demand, Scenario

_DIGITS = 12  # losses that agree in so many are equal


class _End(NamedTuple):
    """A site, and the routers of the backbone through which its traffic can enter."""

    site: str
    routers: frozenset[str]


class _Traffic(NamedTuple):
    ends: list[_End]
    sent: csr_array
    """[end, other end x matrices + matrix]"""
    received: csr_array
    """The same, the other way."""
    total: np.ndarray
    """[matrix]"""


class Sites:
    """The sites of a scenario, on the routers of its backbone. Without an `access` plan, each router is a site."""

    def __init__(self, scenario: Scenario, access: AccessPlan | None = None) -> None:
        self._scenario = scenario
        self._matrices = list(scenario.traffic)
        self._roots: dict[str, tuple[str, str | None]] = {
            node.id: (node.id, None) for node in scenario.nodes if not node.lan
        }
        if access is not None:
            self._roots = {site: root for site, root in roots_of(scenario, access).items() if site in self._roots}
        routers = {node.id for node in scenario.nodes if not access or node.backbone}
        self._routers = routers.union(access.levels[-1].stages if access else ())
        self._heirs = heirs_of(scenario)
        self._known: dict[frozenset[str], tuple[tuple[str, ...], np.ndarray]] = {}

    def loss(self, state: str, down: Iterable[str], cut_off: np.ndarray) -> Loss | None:
        """Of a state with these routers down, which cuts off the traffic cut_off[matrix]. None if it loses nothing."""
        sites, traffic = self._lost_with(frozenset(down))
        total = traffic + cut_off
        if not sites and not total.any():
            return None
        worst = int(total.argmax())
        return Loss(
            state=state,
            sites=sites,
            traffic=traffic[worst],
            cut_off=cut_off[worst],
            share=min(total[worst] / (self._traffic.total[worst] or 1), 1),
            matrix=self._matrices[worst] if len(self._matrices) > 1 else None,
        )

    def _lost_with(self, down: frozenset[str]) -> tuple[tuple[str, ...], np.ndarray]:
        """The sites, failed routers first, and the traffic[matrix]."""
        matrices = len(self._matrices)
        if not down:
            return (), np.zeros(matrices)
        if down not in self._known:
            ends, sent, received, _ = self._traffic
            lost = np.array([end.routers <= down for end in ends])
            out, into = sent[lost], received[lost]
            from_others = into.data * ~lost[into.indices // matrices]
            traffic = np.bincount(out.indices % matrices, out.data, matrices)
            traffic = traffic + np.bincount(into.indices % matrices, from_others, matrices)
            sites = {ends[end].site for end in np.flatnonzero(lost)}
            listed = [node.id for node in self._scenario.nodes if node.id in sites]
            self._known[down] = tuple(sorted(listed, key=lambda site: site not in down)), traffic
        return self._known[down]

    def _end(self, site: str, failover: Sequence[str] | None) -> _End:
        """As in the hand-over: a backup comes first, and a demand's own failover counts only at a router."""
        root, standby = self._roots[site]
        if standby is not None:
            failover = [standby]
        elif failover is None or site != root:
            failover = self._heirs[root]
        return _End(site, frozenset([root, *self._routers.intersection(failover)]))

    @cached_property
    def _traffic(self) -> _Traffic:
        numbers: dict[_End, int] = {}
        by_key: dict[tuple[str, Sequence[str] | None], int] = {}

        def numbered(rows: Sequence[Demand], end: str) -> np.ndarray:
            keys = list(map(attrgetter(end, f"{end}_failover"), rows))
            for key in dict.fromkeys(keys).keys() - by_key.keys():
                by_key[key] = numbers.setdefault(self._end(*key), len(numbers))
            return np.array([by_key[key] for key in keys], int)

        columns = []
        for matrix, demands in enumerate(self._scenario.traffic.values()):
            rows = [row for row in demands if row.volume and row.source != row.target]
            volume = np.array([row.volume for row in rows], float)
            columns.append((numbered(rows, "source"), numbered(rows, "target"), np.full(len(rows), matrix), volume))
        source, target, matrix_of, volume = map(np.concatenate, zip(*columns, strict=True))
        for site in self._roots.keys() - {end.site for end in numbers}:  # those without traffic
            numbers[self._end(site, None)] = len(numbers)

        matrices = len(self._matrices)
        shape = len(numbers), len(numbers) * matrices
        sent = coo_array((volume, (source, target * matrices + matrix_of)), shape=shape).tocsr()
        received = coo_array((volume, (target, source * matrices + matrix_of)), shape=shape).tocsr()
        return _Traffic(list(numbers), sent, received, np.bincount(matrix_of, volume, matrices))


def rank(total: float) -> float:
    """A key that puts the largest loss first, and does not tell losses apart by rounding."""
    return -float(f"{total:.{_DIGITS}g}")


def planned_losses(sites: Sites, scenario: Scenario, plan: BackbonePlan) -> tuple[Loss, ...]:
    """For a valid plan of the backbone `scenario`, which cuts off only what is unprotectable. The worst comes first."""
    cut_off, nothing = _unprotectable_traffic(scenario, plan), np.zeros(len(scenario.traffic))
    found = (
        sites.loss(outage.name, (scenario.nodes[node].id for node in outage.nodes), cut_off.get(outage.name, nothing))
        for outage in outages(scenario)
    )
    return tuple(sorted(filter(None, found), key=lambda loss: rank(loss.total)))


def _unprotectable_traffic(scenario: Scenario, plan: BackbonePlan) -> dict[str, np.ndarray]:
    """By state: [matrix]."""
    if not (names := {entry.state for entry in plan.unprotectable}):
        return {}
    network = compile_network(scenario, [outage for outage in outages(scenario) if outage.name in names])
    return {
        state.name: state.traffic.volume[state.offered & ~state.required].sum(axis=0)
        for state in network.operating_states[1:]
    }


def single_point_of_failure(scenario: Scenario, losses: Iterable[Loss]) -> Loss | None:
    """The first of the ranked losses that has traffic and one cause."""
    single = {outage.name for outage in single_outages(scenario)}
    return next((loss for loss in losses if loss.state in single and loss.total), None)
