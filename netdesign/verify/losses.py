"""Checks what a plan states about the sites and the traffic that each failure loses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from netdesign.errors import InputError
from netdesign.plan import Plan
from netdesign.plan.loss import Loss
from netdesign.scenario import Scenario
from netdesign.verify.figures import differs, repeated
from netdesign.verify.handover import roots_in_turn
from netdesign.verify.traffic import Router

_ROUNDING = 1e-7
_MOST_FAULTS = 10


def loss_faults(plan: Plan, router: Router) -> list[str]:
    """For a plan that is valid otherwise. `router` has the scenario of its backbone."""
    if plan.backbone is None or plan.backbone.losses is None:
        return []
    return list(islice(_faults(_Reader(plan, router.scenario), router, plan.backbone.losses), _MOST_FAULTS))


def _faults(reader: "_Reader", router: Router, stated: Sequence[Loss]) -> Iterator[str]:
    by_state = {loss.state: loss for loss in stated}
    yield from (f"the loss in state {name} is listed twice" for name in repeated(loss.state for loss in stated))
    cut_off, lost_with = _cut_off(router), cache(reader.lost_with)
    for state in router.simulation.states:
        sites, traffic = lost_with(state.nodes)
        cut = cut_off.get(state.name, np.zeros(len(traffic)))
        loses = bool(sites) or (traffic + cut).any()
        if loss := by_state.pop(state.name, None):
            yield from _figure_faults(reader, loss, sites, traffic, cut) if loses else [f"{state.name} loses nothing"]
        elif loses:
            yield f"the loss in state {state.name} is not listed"
    yield from (f"a loss is listed for {name}, which is no operating state" for name in by_state)
    if any(one.total < other.total * (1 - _ROUNDING) for one, other in pairwise(stated)):
        yield "the losses are not ranked from the largest down"


def _figure_faults(
    reader: "_Reader", loss: Loss, sites: set[str], traffic: np.ndarray, cut: np.ndarray
) -> Iterator[str]:
    where, total = f"in state {loss.state}", traffic + cut
    if sorted(loss.sites) != sorted(sites):
        yield f"the sites lost {where} are stated as {list(loss.sites)}, but are {sorted(sites)}"
    names: list[str | None] = [*reader.matrices] if len(reader.matrices) > 1 else [None]
    if loss.matrix not in names or total[matrix := names.index(loss.matrix)] < total.max() * (1 - _ROUNDING):
        yield f"the matrix that loses most {where} is stated as {loss.matrix}, but is {names[total.argmax()]}"
        return
    yield from differs(f"the traffic lost {where}", loss.traffic, traffic[matrix])
    yield from differs(f"the traffic cut off {where}", loss.cut_off, cut[matrix])
    yield from differs(f"the share lost {where}", loss.share, min(1, total[matrix] / (reader.total[matrix] or 1)))


def _cut_off(router: Router) -> dict[str, np.ndarray]:
    """By state: the unprotectable traffic[matrix]."""
    simulation = router.simulation
    node = {name: number for number, name in enumerate(simulation.names)}
    pairs = defaultdict(list)
    for state, source, target in simulation.unprotectable:
        pairs[state].append((node[target], node[source]))
    return {
        state.name: simulation.demands.volume_in(number)[tuple(np.transpose(pairs[state.name]))].sum(axis=0)
        for number, state in enumerate(simulation.states)
        if state.name in pairs
    }


class _End(NamedTuple):
    """A site's demands that have the same failover there."""

    site: str
    ways_in: set[str]
    rows: np.ndarray


class _Reader:
    def __init__(self, plan: Plan, backbone: Scenario) -> None:
        self._whole = whole = plan.scenario
        self._access, self._backbone = plan.access, {node.id: node for node in backbone.nodes}
        self._by_pop = backbone.failures.failover == "pop"
        self.matrices: list[str | None] = list(whole.traffic)
        self.total = [sum(row.volume for row in rows if row.source != row.target) for rows in whole.traffic.values()]

    def _roots(self, site: str) -> list[str]:
        """The routers that it hangs on, the one in use first; none for a node that the access design does without."""
        try:
            return roots_in_turn(self._whole, self._access, site) if self._access else [site]
        except InputError:
            return []

    def _ways_in(self, site: str, own: tuple[str, ...] | None) -> set[str]:
        """The routers that must all be down for the site's traffic to be lost."""
        first, *backups = self._roots(site)
        if backups:
            return {first, backups[0]}
        router = self._backbone[first]
        others = list(router.failover)
        if own is not None and site == first:
            others = list(own)
        elif not others and self._by_pop and router.pop:
            others = [node.id for node in self._backbone.values() if node.pop == router.pop and not node.lan]
        return {first, *(name for name in others if name in self._backbone)}

    @cached_property
    def _demands(self) -> tuple[list[_End], np.ndarray, np.ndarray]:
        """Their ends, matrix[row] and volume[row]."""
        rows_at: defaultdict[tuple[str, tuple[str, ...] | None], list[int]] = defaultdict(list)
        matrices: list[int] = []
        volumes: list[float] = []
        for matrix, rows in enumerate(self._whole.traffic.values()):
            for row in rows:
                if row.volume > 0 and row.source != row.target:
                    rows_at[row.source, row.source_failover].append(len(volumes))
                    rows_at[row.target, row.target_failover].append(len(volumes))
                    matrices.append(matrix)
                    volumes.append(row.volume)
        busy = {site for site, _ in rows_at}
        for node in self._whole.nodes:
            if node.id not in busy and not node.lan and self._roots(node.id):
                rows_at[node.id, None] = []
        ends = [_End(site, self._ways_in(site, own), np.array(rows, int)) for (site, own), rows in rows_at.items()]
        return ends, np.array(matrices, int), np.array(volumes)

    def lost_with(self, down: frozenset[str]) -> tuple[set[str], np.ndarray]:
        """The sites, and the traffic[matrix]."""
        lost = [end for end in self._demands[0] if end.ways_in <= down] if down else []
        if not lost:
            return set(), np.zeros(len(self.matrices))
        _, matrix, volume = self._demands
        rows = np.unique(np.concatenate([end.rows for end in lost]))
        return {end.site for end in lost}, np.bincount(matrix[rows], volume[rows], len(self.matrices))
