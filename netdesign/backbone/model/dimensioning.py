"""The hardware half of the model: components, resources, load groups and the objective."""

import math
from collections.abc import Sequence

import numpy as np

from netdesign.backbone.model.members import CERTAIN, Members, add_members
from netdesign.backbone.model.scaling import (
    LEAST_FACTOR,
    MOST_FACTOR,
    is_wide,
    narrowed,
    scaled_prices,
    scaled_weights,
    utilization_unit,
    visible,
)
from netdesign.backbone.model.side_rows import SideRow
from netdesign.network import FAILURE, NORMAL, Network
from netdesign.routing.loads import Routing
from netdesign.solving.linear import LinearModel
from netdesign.solving.task import Task

_FAR = 300  # times the utilization of all traffic on the widest link


class Dimensioning:
    """Adds the hardware to a model. What routes traffic then only has to keep each arc's load within `room`.

    Loads are in multiples of `traffic_unit` and the objective in multiples of `objective_unit`, so that the solver
    sees the same numbers whatever units the user chose. Designs with an objective above `cutoff` may be left out.
    """

    def __init__(
        self, model: LinearModel, network: Network, side_rows: Sequence[SideRow] = (), cutoff: float = math.inf
    ) -> None:
        self._model, self._network, self._cutoff = model, network, cutoff
        catalogue, groups = network.catalogue, network.groups
        self.traffic_unit = float(network.moved.volume.max(initial=network.traffic.volume.max())) or 1.0
        self._total = network.total_traffic / self.traffic_unit
        self._fixed = network.fixed_capacity / self.traffic_unit
        self._fixed_member = network.bundles.member_capacity / self.traffic_unit
        self._capacity = catalogue.capacity / self.traffic_unit
        self.cost_unit, self._prices = scaled_prices(network)
        self.utilization_unit = 1.0
        weight_unit, weights = scaled_weights(network)
        self.objective_unit = self.cost_unit
        if network.objective.counts_utilization:
            self.utilization_unit = utilization_unit(network, self.traffic_unit)
            self.objective_unit = self.utilization_unit * weight_unit

        cost = self._prices * network.objective.counts_cost
        self.counts = model.add_columns(len(cost), lower=catalogue.least, upper=catalogue.most, cost=cost, integer=True)
        """[item]"""
        if paid := float(cost @ catalogue.installed):
            model.add_columns(1, lower=1, upper=1, cost=-paid)
        self.built = model.add_columns(
            len(network.links), lower=network.always_built, upper=network.candidate, integer=True
        )
        """[link]"""
        self.room = np.full((2, network.arcs), -1)
        """[state class, arc]: the load that the arc may carry."""
        classes = len(network.state_classes)
        self.room[:classes] = model.add_columns((classes, network.arcs), upper=self._total)
        self._thinned_room = self._add_thinned_room()
        self.utilization = np.full(len(groups.names), -1)
        """[group]: for the groups that count in the objective."""
        self._far, self._beyond = _FAR * max(self._total, 1), np.full(len(groups.names), -1)
        if network.objective.counts_utilization:
            for group in np.flatnonzero(groups.weight).tolist():
                self._add_utilization(group, weights[group])
        self._products: dict[tuple[int, int], tuple[list[int], list[float]]] = {}
        self._losses: dict[tuple[int, int], int] = {}
        self._resources()
        possible = network.membership(catalogue.most)
        for link in range(len(network.links)):
            carriers = np.array([item for item in catalogue.carriers(link) if catalogue.most[item] > 0], int)
            self._building(link, carriers)
            members = None
            if network.bundles.links[link]:
                members = add_members(model, network, link, carriers, self.counts[carriers])
            for group, state_class in np.argwhere(possible[:, :, link]).tolist():
                in_group = self._load_group(group, state_class, link, carriers)
                if members and state_class == FAILURE:
                    for arc in (2 * link, 2 * link + 1):
                        self._thinned_limit(group, arc, carriers, members, in_group)
                        self._thinned_utilization(group, arc, carriers, members, in_group)
        for row in side_rows:
            if not row.uses:
                model.add_row([*self.counts, *self.built], [*row.items, *row.links], upper=row.limit)

    def _add_thinned_room(self) -> np.ndarray:
        """[arc]: the load that it may carry when a member fails:  normal room <= thinned room <= room in failures.

        Such a failure has the normal loads, so it needs no flows of its own.
        """
        bundles, room = self._network.bundles, self.room[FAILURE].copy()
        for arc in np.flatnonzero(np.repeat(bundles.links, 2)):
            room[arc] = self._model.add_columns(1, upper=self._total)[0]
            self._model.add_row([room[arc], self.room[FAILURE, arc]], [1, -1], upper=0)
        if bundles.same_loads[0]:
            for normal, thinned in zip(self.room[NORMAL], room, strict=True):
                self._model.add_row([normal, thinned], [1, -1], upper=0)
        return room

    def _add_utilization(self, group: int, weight: float) -> None:
        """Its highest value is a big M in `_product`, and SCIP's bounds are wrong if that is too big.

        So the model is exact up to `far` only:  utilization >= far x beyond, and `beyond` waives the group's rows.
        """
        model, highest = self._model, self._highest(group)
        capped = highest > self._far and not self._network.fixed_hardware
        self.utilization[group] = model.add_columns(1, upper=math.inf if capped else highest, cost=weight)[0]
        if capped:
            self._beyond[group] = model.add_columns(1, upper=1, integer=True)[0]
            model.add_row([self.utilization[group], self._beyond[group]], [1, -self._far], lower=0)

    def _highest(self, group: int) -> float:
        network = self._network
        capacities = np.concatenate(
            [self._fixed, self._capacity, self._fixed_member[np.repeat(network.bundles.links, 2)]]
        )
        overfull = self._total / capacities[capacities > 0].min(initial=math.inf)
        highest = min(network.groups.limit[group], self._cutoff / network.groups.weight[group], overfull)
        return float(highest / self.utilization_unit)

    def _resources(self) -> None:
        """What is provided - what is used >= 0, equations (10) to (12); and cost <= budget."""
        catalogue = self._network.catalogue
        for balance in catalogue.balances:
            if is_wide(balance.net):
                self._wide_row(balance.items, balance.net, balance.free)
            else:
                scale = np.abs(balance.net).min()
                self._model.add_row(self.counts[balance.items], balance.net / scale, lower=-balance.free / scale)
        if not math.isfinite(catalogue.budget):
            return
        if is_wide(catalogue.price):
            allowed = catalogue.budget + catalogue.price @ catalogue.installed
            self._wide_row(np.arange(len(self.counts)), -catalogue.price, allowed)
        else:
            allowed = catalogue.budget / self.cost_unit + self._prices @ catalogue.installed
            self._model.add_row(self.counts, self._prices, upper=allowed)

    def _wide_row(self, items: np.ndarray, net: np.ndarray, free: float) -> None:
        catalogue = self._network.catalogue
        factors, spare = narrowed(net, free, catalogue.least[items], catalogue.most[items])
        self._model.add_row(self.counts[items], factors, lower=-spare)

    def _building(self, link: int, carriers: np.ndarray) -> None:
        """count / most <= built <= sum of counts;  room <= all traffic x built."""
        model, counts = self._model, self.counts[carriers]
        if not self._network.always_built[link]:
            model.add_row([self.built[link], *counts], [1] + [-1] * len(counts), upper=0)
            self._indicate(self.built[link], carriers)
        for arc in (2 * link, 2 * link + 1):
            if self._fixed[arc] == 0:
                for room in self.room[: len(self._network.state_classes), arc]:
                    model.add_row([room, *counts], [1] + [-self._total] * len(counts), upper=0)

    def _indicate(self, indicator: int, items: np.ndarray) -> None:
        for item in items:
            if math.isfinite(most := self._network.catalogue.most[item]):  # leaving a row out only relaxes the model
                self._model.add_row([self.counts[item], indicator], [1, -most], upper=0)

    def _load_group(self, group: int, state_class: int, link: int, carriers: np.ndarray) -> int:
        """room <= limit x capacity, and room <= utilization x capacity, if the link has capacity in the group.

        These take the place of (15) and (30) to (32). Returns the column that says if it has; -1 if that is sure.
        """
        model, network = self._model, self._network
        member, waiver = -1, 0.0
        if not network.sure_membership[group, state_class, link]:
            member, waiver = model.add_columns(1, upper=1, integer=True)[0], self._total
            self._indicate(member, carriers[network.groups.of_item[state_class, carriers] == group])
        limit = network.groups.limit[group]
        for arc in (2 * link, 2 * link + 1):
            lead = [self.room[state_class, arc], member]
            if math.isfinite(limit):
                usable = visible(np.minimum(limit * self._capacity[carriers], self._total))
                upper = waiver + limit * self._fixed[arc]
                model.add_row([*lead, *self.counts[carriers]], [1, waiver, *-usable], upper=upper)
            if self.utilization[group] >= 0:
                columns, factors = self._utilization_times_capacity(group, arc, carriers)
                usable = visible(factors * self.utilization_unit)
                if usable.max() <= MOST_FACTOR:  # otherwise the link is as good as unlimited
                    row = [*lead, self._beyond[group], *columns]
                    model.add_row(row, [1, waiver, -self._total, *-usable], upper=waiver)
        return member

    def _utilization_times_capacity(self, group: int, arc: int, carriers: np.ndarray) -> tuple[list[int], np.ndarray]:
        """Columns and factors. The first column is the utilization itself, for the capacity that is certain."""
        certain = self._fixed[arc] + self._capacity[carriers] @ self._network.catalogue.least[carriers]
        columns, factors = [self.utilization[group]], [certain]
        for item in carriers:
            products, units = self._product(group, item)
            columns += products
            factors += [unit * self._capacity[item] for unit in units]
        return columns, np.array(factors)

    def _thinned_limit(self, group: int, arc: int, carriers: np.ndarray, members: Members, in_group: int) -> None:
        """thinned room <= limit x (capacity - member x loss), for each kind of member."""
        if math.isinf(limit := self._network.groups.limit[group]):
            return
        # No member need count for more than all traffic.
        sizes = visible(np.minimum(limit * np.append(self._capacity[carriers], self._fixed_member[arc]), self._total))
        size_of = dict(zip([*carriers.tolist(), None], sizes, strict=True))
        waiver = self._total * (in_group >= 0)
        fixed = size_of[None] * self._network.bundles.fixed_members[arc // 2]
        for column, item in members.losses:
            row = [self._thinned_room[arc], in_group, column, *members.counts]
            upper = waiver + fixed - size_of[item] * (column == CERTAIN)
            self._model.add_row(row, [1, waiver, size_of[item], *-sizes[:-1]], upper=upper)

    def _thinned_utilization(self, group: int, arc: int, carriers: np.ndarray, members: Members, in_group: int) -> None:
        """thinned room <= utilization x (capacity - member x loss), for each kind of member."""
        if self.utilization[group] < 0:
            return
        waiver = self._total * (in_group >= 0)
        for column, item in members.losses:
            columns, factors = self._utilization_times_capacity(group, arc, carriers)
            size = self._fixed_member[arc] if item is None else self._capacity[item]
            if column == CERTAIN:
                factors[0] = max(factors[0] - size, 0)
            usable = visible(factors * self.utilization_unit)
            if usable.max() <= MOST_FACTOR:
                row = [self._thinned_room[arc], in_group, self._beyond[group], self._lost(group, column), *columns]
                self._model.add_row(
                    row, [1, waiver, -self._total, size * self.utilization_unit, *-usable], upper=waiver
                )

    def _lost(self, group: int, loss: int) -> int:
        """A column that is at least utilization x loss; -1 for a certain loss, which needs none."""
        if loss != CERTAIN and (group, loss) not in self._losses:
            highest = np.clip(self._highest(group), LEAST_FACTOR, self._far)
            self._losses[group, loss] = product = int(self._model.add_columns(1)[0])
            self._model.add_row([self.utilization[group], loss, product], [1, highest, -1], upper=highest)
        return self._losses.get((group, loss), -1)

    def _product(self, group: int, item: int) -> tuple[list[int], list[float]]:
        """Columns and factors that sum to at most utilization x (count - least), through the count's binary digits."""
        if (group, item) not in self._products:
            model, catalogue = self._model, self._network.catalogue
            units = [2.0**digit for digit in range(int(catalogue.most[item] - catalogue.least[item]).bit_length())]
            digits = model.add_columns(len(units), upper=1, integer=True)
            products = model.add_columns(len(units))
            least = catalogue.least[item]
            model.add_row([self.counts[item], *digits], [1, *(-unit for unit in units)], lower=least, upper=least)
            highest = np.clip(self._highest(group), LEAST_FACTOR, self._far)
            for digit, product in zip(digits, products, strict=True):
                model.add_row([product, self.utilization[group]], [1, -1], upper=0)
                model.add_row([product, digit], [1, -highest], upper=0)
            self._products[group, item] = products.tolist(), units
        return self._products[group, item]


def fit_hardware(
    routing: Routing, side_rows: Sequence[SideRow], task: Task, cutoff: float, thrifty: bool = False
) -> np.ndarray | None:
    """The best counts for the loads of a routing, if any beat the cutoff.

    `thrifty` asks for the cheapest counts within the cutoff, which under `utilization` is another matter.
    """
    network, peak, model = routing.network, routing.peak, LinearModel()
    hardware = Dimensioning(model, network, side_rows, cutoff)
    for state_class, arc in np.argwhere(peak > 0).tolist():
        room = hardware.room[state_class, arc]
        model.lower[room] = min(peak[state_class, arc] / hardware.traffic_unit, model.upper[room])
    for arc in np.flatnonzero(routing.thinned_peak).tolist():
        room = hardware._thinned_room[arc]
        model.lower[room] = min(routing.thinned_peak[arc] / hardware.traffic_unit, model.upper[room])
    for link in np.flatnonzero(peak.reshape(2, -1, 2).any(axis=(0, 2))):
        model.lower[hardware.built[link]] = 1
    limit = cutoff / hardware.objective_unit
    if thrifty:
        model.add_row(np.arange(len(model.cost)), model.cost, upper=limit)
        costs = np.zeros(len(model.cost))
        costs[hardware.counts] = hardware._prices + 1e-3  # nothing idle, even if free
        model.cost, limit = costs.tolist(), math.inf
    values = model.solve(task, cutoff=limit).values
    return None if values is None else np.rint(values[hardware.counts]).astype(int)


def load_ceiling(network: Network, objective: float, *, thinned: bool = False) -> np.ndarray:
    """[state class, arc]: the most that an arc carries in any design with an objective of at most `objective`.

    With `thinned`, the row for failures is for those with `Bundles.same_loads`.
    """
    by_group = network.objective.most_utilization(network, objective)
    by_link = np.where(network.sure_membership, by_group[:, None, None], np.inf).min(axis=0)  # [state class, link]
    highest = np.repeat(np.minimum(network.loosest_limit, by_link), 2, axis=1)
    capacity = network.capacity(network.catalogue.most)
    capacity = np.stack([capacity, network.bundles.most_capacity if thinned else capacity])
    usable = np.multiply(highest, capacity, out=np.zeros(highest.shape), where=(highest > 0) & (capacity > 0))
    return np.minimum(usable, network.total_traffic) * (1 + 1e-9)
