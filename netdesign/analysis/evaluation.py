"""How one design behaves in every operating state."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from netdesign.analysis.delay_states import delays_of
from netdesign.analysis.delays import Delays
from netdesign.analysis.findings import Finding, Inspector
from netdesign.analysis.losses import Sites, rank, single_point_of_failure
from netdesign.backbone.solution import matrix_utilization, peak_utilization, state_utilization
from netdesign.errors import InputError
from netdesign.plan.loss import Loss
from netdesign.routing.loads import Routing
from netdesign.scenario.names import unknown

_MOST_PAIRS = 20  # in the JSON; Python and the CSV export have them all


@dataclass(frozen=True)
class Direction:
    """One direction of a built link. With several traffic matrices, each load is the largest."""

    link: str
    source: str
    target: str
    weight: int
    capacity: float
    load: float
    utilization: float
    peak_load: float
    peak_utilization: float
    peak_state: str
    peak_matrix: str


@dataclass(frozen=True)
class StateSummary:
    """The highest utilization in one operating state, and what goes wrong in it."""

    state: str
    utilization: float
    link: str | None
    """The busiest link."""
    matrix: str
    cut_off: int
    """Demands without a path, other than those of a failed node."""
    cut_off_volume: float
    ties: int
    """(router, destination) pairs with several next hops, in single-path mode."""
    limits_broken: int
    lost_volume: float = 0.0
    """The traffic of `lost_sites`."""
    lost_sites: tuple[str, ...] = ()
    """The failed routers that none takes over from, and the access sites and demand nodes that hang on them."""
    lost_share: float = 0.0
    """What is lost and what is cut off together, as a share of all traffic."""


@dataclass(frozen=True)
class Hop:
    """One link direction on the paths of a demand."""

    link: str
    source: str
    target: str
    share: float
    """The part of the demand that takes this hop."""


class Evaluation:
    """Made by `evaluate`. In single-path mode traffic at a tie is split evenly, and the tie is reported."""

    def __init__(
        self, routing: Routing, counts: np.ndarray, *, planned: bool = False, _sites: Sites | None = None
    ) -> None:
        self._planned = planned
        self._routing, self._network = routing, routing.network
        self._sites = _sites or Sites(routing.network.scenario)
        self._counts, self._capacity = counts, self._network.capacity(counts)
        self._matrices = list(self._network.scenario.traffic)
        self._used = state_utilization(routing, counts)
        limit = np.where(np.isfinite(self._network.groups.limit), self._network.groups.limit, 1.0)
        self._limit = np.repeat(
            np.where(self._network.membership(counts), limit[:, None, None], np.inf).min(axis=0), 2, axis=1
        )
        self._inspector = Inspector(routing, self._used, self._limit)
        self.scenario = self._network.scenario
        """The backbone's scenario, after any hand-over from the access phase."""
        self.utilization = float(self._used[0].max(initial=0))
        """The largest in the normal state."""
        self.peak_utilization = float(self._used.max(initial=0))
        """The largest in any state."""
        each = matrix_utilization(routing, counts)
        self.matrices: dict[str, float] = dict(zip(self._matrices, each.tolist(), strict=True))
        """The largest in any state, under each traffic matrix."""
        self.worst_matrix: str = self._matrices[each.argmax()]

    @property
    def growth(self) -> float:
        """The factor by which all traffic can grow until some link, in some state, reaches its limit (by default 1)."""
        peak = peak_utilization(self._routing, self._counts)
        return float((self._limit[peak > 0] / peak[peak > 0]).min(initial=np.inf))

    @cached_property
    def delay(self) -> Delays:
        """Mean and worst delay in each state, and the demands by their stretch. For a plan, today's as well."""
        return delays_of(self._network, self._routing.weights, self.directions, planned=self._planned)

    @cached_property
    def directions(self) -> tuple[Direction, ...]:
        """In the order of the scenario's links, forward then backward."""
        network, load = self._network, self._routing.load
        worst = (self._used >= self._used.max(axis=0) * (1 - 1e-12)).argmax(axis=0)
        at_worst = load[worst, np.arange(network.arcs)]
        figures = np.column_stack(
            [self._capacity, load[0].max(axis=1), self._used[0], at_worst.max(axis=1), self._used.max(axis=0)]
        ).tolist()
        weights = network.stated(self._routing.weights).tolist()
        return tuple(
            Direction(
                *self._names(arc),
                weights[arc],
                *figures[arc],
                network.state_names[worst[arc]],
                self._matrices[at_worst[arc].argmax()],
            )  # type: ignore[call-arg]
            for arc in np.flatnonzero(self._routing.weights).tolist()
        )

    @cached_property
    def _losses(self) -> dict[str, Loss]:
        """By state, for those that lose anything."""
        names = np.array(self._network.nodes, object)
        found = (
            self._sites.loss(state.name, names[~state.routers_up], self._inspector.lost_volume(state).sum(axis=0))
            for state in self._network.operating_states
        )
        return {loss.state: loss for loss in found if loss}

    @cached_property
    def single_point_of_failure(self) -> Loss | None:
        """The failure with one cause that loses the most traffic; None if none loses any."""
        ranked = (self._losses[state.state] for state in self.states if state.state in self._losses)
        return single_point_of_failure(self.scenario, ranked)

    @cached_property
    def states(self) -> tuple[StateSummary, ...]:
        """The normal state, then the failures from the worst down: by all traffic lost, then by utilization."""
        routing, network, summaries = self._routing, self._network, []
        totals = {}
        for state, name in enumerate(network.state_names):
            busiest = int(self._used[state].argmax()) if self._used[state].any() else None
            lost = self._inspector.lost_volume(network.state(state))  # [demand, matrix]
            loss = self._losses.get(name) or Loss(state=name)
            totals[name] = loss.total
            summaries.append(
                StateSummary(
                    state=name,
                    utilization=float(self._used[state].max(initial=0)),
                    link=None if busiest is None else network.links[busiest // 2],
                    matrix=self._matrices[0 if busiest is None else routing.load[state, busiest].argmax()],
                    cut_off=len(lost),
                    cut_off_volume=float(lost.sum(axis=0).max()),
                    ties=0 if network.ecmp else int(routing.ties[state]),
                    limits_broken=int(routing.too_long[state]),
                    lost_volume=loss.traffic,
                    lost_sites=loss.sites,
                    lost_share=loss.share,
                )
            )
        return summaries[0], *sorted(summaries[1:], key=lambda s: (rank(totals[s.state]), -s.utilization))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What is wrong, state by state: at most 1000 of each sort. `states` has the full counts."""
        return self._inspector.findings()

    def loads(self, state: str = "normal") -> dict[str, tuple[float, float]]:
        """[forward, backward] on each built link, the largest over the traffic matrices."""
        load = (
            self._routing.load[_number("state", state, self._network.state_names)].max(axis=1).reshape(-1, 2).tolist()
        )
        return {
            name: tuple(load[link]) for link, name in enumerate(self._network.links) if self._routing.weights[2 * link]
        }

    def path(self, source: str, target: str, state: str = "normal") -> tuple[Hop, ...]:
        """The hops that traffic takes, from the source on; none if it is cut off."""
        network = self._network
        start, end = (_number("node", name, network.nodes) for name in (source, target))
        number = _number("state", state, network.state_names)
        tree, spread = self._routing.towards(end, number)
        arriving, hops = {start: 1.0}, []
        while arriving:
            node = max(arriving, key=tree.distance.__getitem__)
            passing = arriving.pop(node)
            for arc in np.flatnonzero(spread.fraction * (network.graph.tail == node)).tolist():
                head, share = int(network.graph.head[arc]), passing * float(spread.fraction[arc])
                arriving[head] = arriving.get(head, 0) + share
                hops.append(Hop(*self._names(arc), share))
        return tuple(hops)

    def _names(self, arc: int) -> tuple[str, str, str]:
        network = self._network
        return network.links[arc // 2], network.nodes[network.graph.tail[arc]], network.nodes[network.graph.head[arc]]

    def to_data(self) -> dict[str, Any]:
        """Plain data for JSON. Ends are called `from` and `to`, and an infinite figure is None."""
        figures = {"utilization": self.utilization, "peak_utilization": self.peak_utilization, "growth": self.growth}
        tables = {"directions": self.directions, "states": self.states, "findings": self.findings}
        head = {"routing": self.scenario.routing.mode} | _for_json(figures)
        head["worst_matrix"] = self.worst_matrix
        head["matrices"] = {name: None if used == np.inf else used for name, used in self.matrices.items()}
        head["single_point_of_failure"] = (loss := self.single_point_of_failure) and loss.model_dump(mode="json")
        head["delay"] = _delay_data(self.delay)
        return head | {name: [as_data(row) for row in rows] for name, rows in tables.items()}


def _delay_data(delays: Delays) -> dict[str, Any]:
    headlines = {"intact": delays.intact, "worst_by_mean": delays.worst_by_mean, "worst_by_pair": delays.worst_by_pair}
    tables: dict[str, Sequence[object]] = {
        "stretched": delays.stretched(_MOST_PAIRS),
        "stretched_on_failure": delays.stretched(_MOST_PAIRS, failures=True) if len(delays.states) > 1 else (),
        "slowed": delays.slowed(_MOST_PAIRS),
        "states": delays.states,
    }
    data: dict[str, Any] = {"measure": delays.measure, "unit": delays.unit, "all_failures": delays.all_failures}
    data |= {name: as_data(state) if state else None for name, state in headlines.items()}
    data |= {name: [as_data(row) for row in rows] for name, rows in tables.items()}
    return data | {"today": _delay_data(delays.today) if delays.today else None}


def as_data(row: Any) -> dict[str, Any]:
    return _for_json(asdict(row))


def _for_json(fields: dict[str, Any]) -> dict[str, Any]:
    renamed = {"source": "from", "target": "to"}
    return {renamed.get(key, key): None if value == np.inf else value for key, value in fields.items()}


def _number(kind: str, name: str, names: tuple[str, ...]) -> int:
    if name not in names:
        raise InputError(unknown(kind, name, names))
    return names.index(name)
