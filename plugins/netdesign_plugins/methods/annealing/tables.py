"""The hardware catalogue as the tables that the score kernel reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netdesign.sdk.backbone import Network
from netdesign_plugins.methods.annealing.hardware_kernel import (
    GLOBAL,
    LINK,
    NODE,
    Goal,
    LinkOptions,
    Parts,
    Sizing,
    supply,
)
from netdesign_plugins.resource_prices import capacity_prices, full_prices, resource_prices

TYPICAL_SHARE = 0.1
"""`Goal.typical` as a share of one of every item's price, or of the first utilization: small beside any real plan."""

_MOST_OPTIONS = 600  # for one link; beyond it they are thinned, and the core's exact fit has the last word
_UNTHINNED = 300  # the smallest options all stay, as nearly every link takes one of them
_MOST_LISTED = 10**5  # more counts of one component than this are sampled without listing them first
_SAMPLED = 400
_PRICE_TIE_BREAK = 1e-9  # between equal burdens, the cheaper option stays


class Tables:
    """Traffic and capacity are divided by `unit`."""

    def __init__(self, network: Network, side_rows: Sequence[Any], unit: float) -> None:
        self.network, self.unit, self._side_rows = network, unit, side_rows
        catalogue = network.catalogue
        self._net = np.column_stack([catalogue.net, *(-row.items for row in side_rows)])
        self.exact = not self._net.any() and not side_rows
        """Whether the cheapest option for each link's load makes the cheapest hardware."""
        self._full_price = full_prices(network)
        self.parts = self._parts(resource_prices(network)[1])
        self._kinds: dict[bytes, int] = {}
        self._counts: list[tuple[np.ndarray, np.ndarray]] = []
        self.options = self._link_options()
        groups = network.groups
        member = np.array([np.frombuffer(kind, bool) for kind in self._kinds]).reshape(-1, len(groups.names))
        by_cost = network.objective.counts_cost
        self.goal = Goal(
            by_cost=by_cost,
            budget=float(catalogue.budget - catalogue.cost(catalogue.least)),
            typical=TYPICAL_SHARE * float(catalogue.price.sum() or 1) if by_cost else 0.0,
            member=member,
            weight=groups.weight,
            limit=groups.limit,
            classes=len(network.state_classes) + int(network.bundles.links.any()),
            choose=len(self.options.cost) > len(network.links),
        )

    def _parts(self, order: np.ndarray) -> Parts:
        network, catalogue = self.network, self.network.catalogue
        nodes = len(network.nodes)
        offset = {"node": 0, "global": nodes, "link": nodes + 1}
        place = np.array([offset[item.at] + item.place for item in catalogue.items], int)
        items = np.flatnonzero(catalogue.capacity == 0)
        self._part_items = items = items[np.argsort(place[items], kind="stable")]
        resources = network.scenario.hardware.resources
        scope = [{"node": NODE, "link": LINK, "global": GLOBAL}[scope] for scope in resources.values()]
        free = np.zeros((nodes + 1, self._net.shape[1]))
        free[:nodes, : len(scope)] = [
            [node.provides.get(name, 0) for name in resources] for node in network.scenario.nodes
        ]
        free[nodes, len(scope) :] = [row.limit for row in self._side_rows]
        uses = np.maximum(-self._net, 0)
        return Parts(
            first=np.searchsorted(place[items], np.arange(nodes + len(network.links) + 2)),
            price=catalogue.price[items],
            full_price=self._full_price[items],
            least=catalogue.least[items],
            most=catalogue.most[items],
            net=self._net[items],
            scope=np.array(scope + [GLOBAL] * len(self._side_rows), int),
            order=np.concatenate([order, len(scope) + np.arange(len(self._side_rows)), order]),
            free=free,
            unit=np.where(uses.any(axis=0), uses.max(axis=0, initial=0), 1.0),
        )

    def _link_options(self) -> LinkOptions:
        network, catalogue = self.network, self.network.catalogue
        resources, full_price = catalogue.net.shape[1], self._full_price
        tables = []  # for each link: the fields of `LinkOptions` that are by option
        first = [0]
        for link in range(len(network.links)):
            carriers = catalogue.carriers(link)
            carriers = carriers[catalogue.most[carriers] > 0]
            items, counts = self._with_supplies(link, carriers, self._combinations(link, carriers, full_price))
            capacity, net = counts @ catalogue.capacity[items], counts @ self._net[items]
            built = (capacity > 0) | network.always_built[link]
            net[:, resources:] -= np.outer(built, [row.links[link] for row in self._side_rows])
            cost = (counts - catalogue.least[items]) @ catalogue.price[items]
            merit = counts[:, : len(carriers)] @ full_price[carriers]
            kinds = [self._kind(link, carriers, state_class, counts[:, : len(carriers)]) for state_class in (0, 1)]
            best_buy = _suffix_best(merit)
            added = counts[:, : len(carriers)] - catalogue.least[carriers]
            full_cost = cost + added @ (full_price[carriers] - catalogue.price[carriers])
            kind = np.column_stack([*kinds, kinds[1]])
            members, largest = self._members(link, carriers, counts[:, : len(carriers)])
            lost = largest * (members > 1)[:, None] / self.unit
            bought = capacity / self.unit, cost, full_cost[best_buy], first[-1] + best_buy
            tables.append((*bought, kind, net, lost, full_cost))
            self._counts.append((items, counts))
            first.append(first[-1] + len(counts))
        fixed = network.fixed_capacity / self.unit
        ends = network.graph.tail.reshape(-1, 2)
        slope = np.nan_to_num(capacity_prices(network), posinf=0) * self.unit
        capacity, cost, full_cost, cheapest_from, kind, net, lost, own = map(np.concatenate, zip(*tables, strict=True))
        return LinkOptions(
            np.array(first), capacity, cost, full_cost, cheapest_from, kind, net, fixed, slope, ends, lost, own
        )

    def _members(self, link: int, carriers: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For counts[option, carrier]: how many members can fail, and the largest one[option, direction]."""
        bundles = self.network.bundles
        if not bundles.links[link]:
            return np.zeros(len(counts), int), np.zeros((len(counts), 2))
        largest = ((counts > 0) * self.network.catalogue.capacity[carriers]).max(axis=1, initial=0)
        fixed = bundles.member_capacity[2 * link : 2 * link + 2]
        return bundles.fixed_members[link] + counts.sum(axis=1), np.maximum(largest[:, None], fixed)

    def _families(self, link: int, carriers: np.ndarray, counts: np.ndarray) -> list[np.ndarray]:
        """The options among which more capacity is better: those that lose the same when a member fails."""
        if not self.network.bundles.links[link]:
            return [np.arange(len(counts))]
        members, largest = self._members(link, carriers, counts)
        family = np.unique(np.column_stack([np.minimum(members, 2), largest]), axis=0, return_inverse=True)[1].ravel()
        return [np.flatnonzero(family == own) for own in range(family.max() + 1)]

    def _combinations(self, link: int, carriers: np.ndarray, full_price: np.ndarray) -> np.ndarray:
        """[option, carrier]: for each capacity the cheapest counts, and those that spare each resource most."""
        network, catalogue = self.network, self.network.catalogue
        enough = network.ample_capacity
        enough += self._members(link, carriers, catalogue.most[carriers][None])[1].max()
        if network.objective.counts_utilization:  # no capacity is too much
            enough = np.inf
        capacity = catalogue.capacity[carriers]
        burdens = [full_price[carriers], *(-column for column in self._net[carriers].T if column.any())]
        if len(carriers) and np.ptp(network.groups.of_item[:, carriers], axis=1).any():
            burdens += list(np.eye(len(carriers)))  # doing without one kind may change the link's load group
        counts = catalogue.least[carriers][None]
        for position, item in enumerate(carriers):
            more = int(min(catalogue.most[item] - catalogue.least[item], np.ceil(enough / capacity[position])))
            steps = _increments(more)
            counts = np.repeat(counts, len(steps), axis=0)
            counts[:, position] += np.tile(steps, len(counts) // len(steps))

            total = np.minimum(counts @ capacity, enough)
            price = counts @ burdens[0]
            tie_break = _PRICE_TIE_BREAK * price / (price.max() or 1)
            fronts = [
                family[_front(total[family], counts[family] @ burden + tie_break[family])]
                for family in self._families(link, carriers, counts)
                for burden in burdens
            ]
            kept = np.unique(np.concatenate([[0], *fronts]))
            counts = counts[_thinned(kept[np.argsort(counts[kept] @ capacity, kind="stable")])]
            self.exact &= max(more + 1, len(kept)) <= _MOST_OPTIONS and len(burdens) == 1
        return counts

    def _with_supplies(self, link: int, carriers: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Add the link's other components, such as a fibre, that each option needs."""
        place = len(self.network.nodes) + 1 + link
        own = slice(self.parts.first[place], self.parts.first[place + 1])
        supplies = np.zeros((len(counts), own.stop - own.start), int)
        scratch = np.zeros(len(self._part_items), int)
        for option in range(len(counts) if supplies.size else 0):
            supply(self.parts, place, 1 << LINK, False, counts[option] @ self._net[carriers], scratch)
            supplies[option] = scratch[own]
        return np.concatenate([carriers, self._part_items[own]]), np.column_stack([counts, supplies])

    def _kind(self, link: int, carriers: np.ndarray, state_class: int, counts: np.ndarray) -> np.ndarray:
        """[option]: the number of its set of load groups."""
        groups = self.network.groups
        member = (counts > 0) @ (groups.of_item[state_class, carriers][:, None] == np.arange(len(groups.names)))
        member[:, groups.of_link[state_class, link]] |= self.network.fixed_capacity[2 * link : 2 * link + 2].any()
        starts_run = np.concatenate([[True], (member[1:] != member[:-1]).any(axis=1)])  # most options are alike
        kinds = [self._kinds.setdefault(row.tobytes(), len(self._kinds)) for row in member[starts_run]]
        return np.array(kinds)[np.cumsum(starts_run) - 1]

    def new_sizing(self) -> Sizing:
        """With no preference, and links sized for their limits."""
        network, resources = self.network, len(self.parts.scope)
        return Sizing(
            preferred=np.full(len(network.links), -1),
            design_utilization=np.full(len(network.groups.names), np.inf),
            chosen=np.zeros(len(network.links), int),
            fill=np.ones(len(network.links)),
            counts=np.zeros(len(self.parts.price), int),
            balance=np.zeros((len(network.nodes) + 2, resources)),
            side_use=np.zeros(resources),
            per_kind=np.zeros((4, len(self.goal.member))),
            congestion_history=np.ones(network.arcs),
        )

    def counts(self, chosen: np.ndarray, part_counts: np.ndarray) -> np.ndarray:
        """[item], from the kernel's choices."""
        counts = self.network.catalogue.least.copy()
        counts[self._part_items] = np.maximum(counts[self._part_items], part_counts)
        for (items, table), option in zip(self._counts, chosen - self.options.first[:-1], strict=True):
            counts[items] = table[option]
        return counts


def _front(capacity: np.ndarray, burden: np.ndarray) -> np.ndarray:
    """The entries that no other matches in capacity with less burden."""
    order = np.lexsort((burden, -capacity))
    lowest_so_far = np.concatenate([[np.inf], np.minimum.accumulate(burden[order])[:-1]])
    return order[burden[order] < lowest_so_far]


def _increments(most: int) -> np.ndarray:
    """The numbers of units, from 0 to `most`, that are worth a try."""
    if most < _MOST_LISTED:
        return _thinned(np.arange(most + 1))
    return np.unique(np.geomspace(1, most + 1, _SAMPLED).astype(int)) - 1


def _thinned(entries: np.ndarray) -> np.ndarray:
    """All of the first entries, and ever fewer of the later ones."""
    if len(entries) <= _MOST_OPTIONS:
        return entries
    later = np.geomspace(_UNTHINNED + 1, len(entries), _MOST_OPTIONS - _UNTHINNED)
    return np.concatenate([entries[:_UNTHINNED], entries[np.unique(np.rint(later).astype(int)) - 1]])


def _suffix_best(merit: np.ndarray) -> np.ndarray:
    """For each entry, the first one from there on with the least merit."""
    records = np.flatnonzero(merit == np.minimum.accumulate(merit[::-1])[::-1])
    return records[np.searchsorted(records, np.arange(len(merit)))]
