"""An LP over fractional counts, under the resources and rounded metric inequalities. Its duals are a certificate.

It is stated on the scenario's own catalogue, without the limits that the solver derives, which `verify` cannot know.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.sdk import LinearModel, Row
from netdesign.sdk.backbone import BackboneCertificate, BackboneTask, Inequality, Network, ResourcePrice
from netdesign_plugins.bounds.lengths import by_link, least_carried, normalized, state_volume
from netdesign_plugins.bounds.rounding import RowStore, divisors, rounded

_OVERLOAD = 1e-9  # the share by which a valid plan may exceed a capacity, for rounding
_LEAST_REST = 1e-5  # of an inequality's traffic: if less is left to be bought, the inequality is dropped
_NEGLIGIBLE = 1e-6  # of the LP's value: a smaller multiplier is left out
_NOISE = 1e-10  # of the terms of a reduced cost
_MARGINS = (1e-9, 1e-6, 1e-3)  # shares of the duals to give up, in turn, until the solver's errors are covered
_IDLE_ROUNDS = 3  # after which a row without a dual leaves the LP


class Metric(NamedTuple):
    """In one state and matrix, lengths @ load[arcs] >= traffic."""

    state: int
    matrix: int
    arcs: np.ndarray
    lengths: np.ndarray
    traffic: float

    def dense(self, arcs: int) -> np.ndarray:
        return np.bincount(self.arcs, self.lengths, arcs)


def metric(task: BackboneTask, state: int, matrix: int, lengths: np.ndarray) -> Metric:
    alive = task.network.state(state).alive
    lengths = normalized(lengths * alive)
    volume = state_volume(task.network, state, matrix)
    task.spend(5e-5 + 5e-9 * task.network.traffic.volume.size)
    arcs = np.flatnonzero(lengths)
    return Metric(state, matrix, arcs, lengths[arcs], least_carried(task, lengths, alive, volume))


class Relaxation:
    """Its variables are the units of each item beyond the least."""

    def __init__(self, network: Network) -> None:
        self._network, catalogue = network, network.catalogue
        items = len(catalogue.items)
        self.limit = np.repeat(network.loosest_limit, 2, axis=1)
        """[state class, arc]: the share of the capacity that may be used."""
        self._in_place = network.capacity(catalogue.least)
        self._thinned = network.bundles.capacity(catalogue.least)  # no purchase adds more than its capacity to this
        self._spare = _allowed(network) - catalogue.least
        self._paid = catalogue.cost(catalogue.least)
        carriers = np.flatnonzero(catalogue.capacity > 0)
        per_link = (catalogue.capacity[carriers], (catalogue.link[carriers], carriers))
        self._adds = sparse.csr_array(per_link, shape=(len(network.links), items))[np.arange(network.arcs) // 2]

        self._store = RowStore(items)
        self._origins: list[tuple[Metric, float | None]] = []  # of each stored row: its metric, and its rounding unit
        self._in_lp: dict[int, int] = {}  # stored rows, and for how many rounds each has been idle
        self.point = np.zeros(items)
        self.value = 0.0
        self.binding: list[Metric] = []

    def room(self, point: np.ndarray) -> np.ndarray:
        """[state class, arc]: the most load that these units allow."""
        room = self.limit * (self._in_place + self._adds @ point)
        if self._network.bundles.same_loads[0]:
            room[0] = np.minimum(room[0], self.limit[1] * (self._thinned + self._adds @ point))
        return room

    def add(self, metrics: Sequence[Metric]) -> None:
        """Store each metric's inequality and its roundings."""
        if not metrics:
            return
        classes, bundles = self._network.class_of_state, self._network.bundles
        with_twins = [own for own in metrics if bundles.same_loads[own.state] and not bundles.states[own.state]]
        metrics = [*metrics, *(own._replace(state=int(bundles.twin[own.state])) for own in with_twins)]
        starts = np.cumsum([0, *(len(own.arcs) for own in metrics)])
        factors = np.concatenate([own.lengths * self.limit[classes[own.state], own.arcs] for own in metrics])
        arcs = np.concatenate([own.arcs for own in metrics])
        worth = sparse.csr_array((factors, arcs, starts), shape=(len(metrics), self._network.arcs))

        traffic = np.array([own.traffic for own in metrics])
        thinned = bundles.states[[own.state for own in metrics]]
        rest = traffic * (1 - _OVERLOAD) - np.where(thinned, worth @ self._thinned, worth @ self._in_place)
        kept = np.flatnonzero(rest > _LEAST_REST * traffic)
        rest, metrics = rest[kept], [metrics[number] for number in kept.tolist()]
        rows = sparse.csr_array(sparse.diags_array(1 / rest) @ worth[kept] @ self._adds)
        rows.data = np.minimum(rows.data, 1)
        self._store.add(rows)
        self._origins += [(own, None) for own in metrics]
        for divisor in divisors(rows):
            numbers, results = rounded(rows, divisor)
            self._store.add(results)
            self._origins += [(metrics[number], float(divisor[number] * rest[number])) for number in numbers]

    def take_violated(self, most: int) -> int:
        """Put stored rows that `point` violates into the LP, and say how many."""
        new = [row for row in self._store.violated(self.point, most).tolist() if row not in self._in_lp]
        self._in_lp |= dict.fromkeys(new, 0)
        return len(new)

    def solve(self, task: BackboneTask) -> bool:
        """Solve the LP and certify its bound. False if it has no optimum in time."""
        catalogue, model = self._network.catalogue, LinearModel()
        priced = catalogue.price[catalogue.price > 0]
        cost_unit = float(np.median(priced)) if len(priced) else 1.0
        model.add_columns(len(self._spare), upper=self._spare, cost=catalogue.price / cost_unit)

        numbers = np.array(list(self._in_lp), int)
        rows = self._store.rows[numbers]
        scales = [1 / np.abs(balance.net).min() for balance in catalogue.balances]
        for balance, scale in zip(catalogue.balances, scales, strict=True):
            surplus = balance.free + balance.net @ catalogue.least[balance.items]
            model.add_row(balance.items, balance.net * scale, lower=-surplus * scale)
        for first, last in zip(rows.indptr[:-1], rows.indptr[1:], strict=True):
            scales.append(scale := 1 / max(rows.data[first:last].max(initial=0), 1e-12))
            model.rows.append(Row(rows.indices[first:last], rows.data[first:last] * scale, lower=scale))
        if not model.rows:
            self._certify(task, numbers, np.zeros(0), np.zeros(0))
        if not model.rows or (outcome := model.solve_relaxation(task)).duals is None or outcome.values is None:
            return False

        duals = np.maximum(outcome.duals, 0) * scales * cost_unit
        prices, multipliers = np.split(duals, [len(catalogue.balances)])
        self.point, self.value = outcome.values, outcome.objective * cost_unit + self._paid
        multipliers[multipliers < _NEGLIGIBLE * self.value] = 0
        self.binding = [self._origins[number][0] for number in numbers[multipliers > 0]]
        for number, surplus in zip(numbers.tolist(), (rows @ self.point - 1).tolist(), strict=True):
            self._in_lp[number] = self._in_lp[number] + 1 if surplus > _NEGLIGIBLE else 0
        self._in_lp = {number: idle for number, idle in self._in_lp.items() if idle < _IDLE_ROUNDS}
        self._certify(task, numbers[multipliers > 0], multipliers[multipliers > 0], prices)
        return True

    def _certify(self, task: BackboneTask, numbers: np.ndarray, multipliers: np.ndarray, prices: np.ndarray) -> None:
        network = self._network
        for margin in _MARGINS:
            multipliers, prices = multipliers * (1 - margin), prices * (1 - margin)
            if (bound := self._lagrangian(numbers, multipliers, prices)) > 0:
                break
        else:
            return
        matrices = list(network.scenario.traffic)
        inequalities = tuple(
            Inequality(
                state=network.state_names[own.state],
                matrix=matrices[own.matrix],
                lengths=by_link(network, own.dense(network.arcs)),
                unit=unit,
                multiplier=multiplier,
            )
            for (own, unit), multiplier in zip(map(self._origins.__getitem__, numbers), multipliers, strict=True)
        )
        resource_prices = tuple(
            ResourcePrice(resource=balance.resource, place=_place(balance.where), price=price)
            for balance, price in zip(network.catalogue.balances, prices, strict=True)
            if price
        )
        task.spend(5e-5 * len(inequalities))
        task.certify(BackboneCertificate(bound=bound, inequalities=inequalities, resource_prices=resource_prices))

    def _lagrangian(self, numbers: np.ndarray, multipliers: np.ndarray, prices: np.ndarray) -> float:
        """What the duals prove, whatever the solver's errors: the least of cost - dual x surplus over all counts."""
        catalogue = self._network.catalogue
        credit = multipliers @ self._store.rows[numbers]  # [item]
        bound, reduced, magnitude = self._paid + multipliers.sum(), catalogue.price - credit, catalogue.price + credit
        for balance, price in zip(catalogue.balances, prices, strict=True):
            bound -= price * (balance.free + balance.net @ catalogue.least[balance.items])
            reduced[balance.items] -= price * balance.net
            magnitude[balance.items] += price * np.abs(balance.net)
        gains = (reduced < 0) & (np.isfinite(self._spare) | (reduced < -_NOISE * magnitude))
        return float(bound + reduced[gains] @ self._spare[gains])


def _allowed(network: Network) -> np.ndarray:
    """[item]: the scenario's own `max`."""
    scenario = network.scenario
    places: dict[str, Sequence] = {"link": scenario.links, "node": scenario.nodes, "global": [None]}
    parts = (scenario.offered(places[item.at][item.place])[item.component] for item in network.catalogue.items)
    return np.array([np.inf if part.max is None else part.max for part in parts], float)


def _place(where: str) -> str | None:
    """The name in a balance's `where`."""
    kind, name = where.split(" ", 1)
    return name if kind in ("node", "link") else None
