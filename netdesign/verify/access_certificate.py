"""Replays the certificate of an access plan: sums, and a fractional knapsack for each site."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

from netdesign.plan.access import AccessCertificate, AccessPlan, SitePrices
from netdesign.scenario import Scenario
from netdesign.scenario.access import Access, Level
from netdesign.verify.access import Amounts, demand_needs, passing_rules, stage_provides
from netdesign.verify.access_offers import Offer, offers_to
from netdesign.verify.claims import CERTIFICATE, certified_bound_faults

_MARGIN = 2e-9  # relative: twice what the format lets a load pass a capacity by
_MOST_CANCELLATION = 1e8  # with terms this many times the bound, rounding could show in its eighth digit
_Uplink = tuple[float, list[float]]
"""The fixed price of a connection, and its price for each demand node that may pass over it."""


def access_certificate_faults(scenario: Scenario, plan: AccessPlan) -> list[str]:
    """What is wrong with the certificate of a valid design, if it has one."""
    certificate, section = plan.certificate, scenario.access
    if certificate is None or section is None:
        return []
    needs = demand_needs(scenario)
    if faults := list(_name_faults(section, needs, certificate)):
        return faults
    replay = _Replay(scenario, section, needs, certificate)
    faults = list(certified_bound_faults(plan, certificate, replay.bound()))
    if not faults and not replay.largest_term <= _MOST_CANCELLATION * certificate.bound:
        return [f"{CERTIFICATE} has prices so far above its bound that rounding decides it"]
    return faults


def _name_faults(section: Access, needs: dict[str, Amounts], certificate: AccessCertificate) -> Iterator[str]:
    def strangers(names: Iterable[str], known: Collection[str], what: str) -> Iterator[str]:
        return (f"{CERTIFICATE} prices {name!r}, which is no {what}" for name in names if name not in known)

    if len(certificate.levels) != len(section.levels):
        yield f"{CERTIFICATE} has {len(certificate.levels)} levels, the scenario {len(section.levels)}"
        return
    resources = {"traffic"}.union(*needs.values())
    yield from strangers(certificate.homing, needs, "demand node")
    for index, (level, prices) in enumerate(zip(section.levels, certificate.levels, strict=True)):
        yield from strangers(prices.sites, level.sites, f"site of level {level.name!r}")
        below = section.levels[index - 1].sites if index else {}
        for site in prices.sites.values():
            yield from strangers(site.capacity, resources, "resource that is needed")
            yield from strangers(site.links, below, f"site below level {level.name!r}")
            yield from strangers(site.passages, needs if index else {}, "demand node on its way up")


@dataclass
class _Site:
    """Amounts are by resource. The load is at least `factor` times the needs that pass through, less the `relief`."""

    prices: SitePrices
    stages: list[tuple[float, Amounts]]
    """What each costs and provides."""
    closing_cost: float
    local: Amounts
    compression: Amounts
    factor: Amounts
    relief: Amounts
    entries: list[Offer] = field(default_factory=list)
    """From demand nodes."""
    uplinks: list[Offer] = field(default_factory=list)
    link_income: float = 0.0


class _Replay:
    def __init__(
        self, scenario: Scenario, section: Access, needs: dict[str, Amounts], certificate: AccessCertificate
    ) -> None:
        self.section, self.needs, self.certificate = section, needs, certificate
        self.largest_term = 0.0
        resources = dict.fromkeys(name for need in needs.values() for name in need)
        self.total = {name: math.fsum(need.get(name, 0) for need in needs.values()) for name in resources}
        self.members = len(needs) + sum(len(level.sites) for level in section.levels)
        self.copies = [math.prod(level.homing for level in section.levels[:end]) for end in range(len(section.levels))]
        """By level: how often dual homing further down can bring one demand node to one site."""
        self.sites = [
            {name: self._site(level, name, prices.sites.get(name, SitePrices()), copies) for name in level.sites}
            for level, prices, copies in zip(section.levels, certificate.levels, self.copies, strict=True)
        ]
        self.last_entry = dict.fromkeys(needs, 0)
        """The highest level that each demand node has a connection to."""
        self._connect(scenario)

    def _site(self, level: Level, name: str, prices: SitePrices, copies: int) -> _Site:
        today, fee = level.today.stages.get(name), level.change_cost
        stages = []
        for stage, special in level.sites[name].items():
            cost = self.section.stages[stage].cost if special.cost is None else special.cost
            if stage == today and level.today.paid:
                cost = 0
            elif today not in (None, stage):
                cost += fee.stage
            provides = stage_provides(self.section, level, name, stage)
            stages.append((cost, {resource: provides.get(resource, 0) for resource in self.total}))
        local, compression = passing_rules(level, name)
        return _Site(
            prices,
            stages,
            closing_cost=0 if today is None else fee.stage if fee.close is None else fee.close,
            local={resource: min(local.get(resource, 0), copies * total) for resource, total in self.total.items()},
            compression={resource: compression.get(resource, 1) for resource in self.total},
            factor=dict.fromkeys(self.total, 1.0),
            relief=dict.fromkeys(self.total, 0.0),
        )

    def _connect(self, scenario: Scenario) -> None:
        levels = self.section.levels
        node_fees = {
            node: level.change_cost.homing
            for index, level in enumerate(levels)
            for node in (level.today.direct if index else level.today.parents)
        }
        for index, level in enumerate(levels):
            if index == 0 or level.direct or level.connect_direct or level.today.direct:
                for offer in offers_to(scenario, level, list(self.needs), index > 0, node_fees):
                    self.sites[index][offer.site].entries.append(offer)
                    self.last_entry[offer.member] = index
            fees = dict.fromkeys(level.today.parents, level.change_cost.homing)
            for offer in offers_to(scenario, level, list(levels[index - 1].sites) if index else [], False, fees):
                child, parent = self.sites[index - 1][offer.member], self.sites[index][offer.site]
                child.uplinks.append(offer)
                parent.link_income += parent.prices.links.get(offer.member, 0)
                for name, compression in child.compression.items():
                    parent.factor[name] = min(parent.factor[name], child.factor[name] * compression)
                    parent.relief[name] += compression * (child.local[name] + child.relief[name])

    def _sum(self, *terms: float) -> float:
        """A sum of terms that may cancel."""
        self.largest_term = max(self.largest_term, 0.0, *(-term for term in terms))
        return sum(terms)

    def bound(self) -> float:
        terms = list(self.certificate.homing.values())
        rows = zip(self.section.levels, self.certificate.levels, self._least_open(), strict=True)
        for index, (level, prices, least) in enumerate(rows):
            terms.append(-prices.open * (_limit(level.open.max, len(level.sites)) if prices.open > 0 else least))
            terms += [self._least_cost(index, site) for site in self.sites[index].values()]
        return self._sum(*terms)

    def _least_open(self) -> Iterator[int]:
        """By level: `open.min`, or what it takes to carry the least load and the fewest children."""
        factor, served = dict.fromkeys(self.total, 1.0), dict.fromkeys(self.total, 0.0)
        least, counts = 0, dict[str, int]()  # how often each demand node counts on a level, at least
        for index, level in enumerate(self.section.levels):
            sites = self.sites[index].values()
            counts = {node: counts.get(node, 1) * level.homing for node in self.needs if self.last_entry[node] <= index}
            children = level.homing * (max(least, bool(counts)) if index else len(counts))
            by_children = math.ceil(children / max(1, _limit(level.children.max, self.members)))
            least = max(level.open.min, by_children, level.homing if children else 0)
            for name in self.total:
                served[name] *= level.homing
                needed = math.fsum(count * self.needs[node].get(name, 0) for node, count in counts.items())
                load = needed * factor[name] * (1 - _MARGIN) - served[name]
                largest = sorted(max(provides[name] for _, provides in site.stages) for site in sites)
                while largest and load > 0:
                    load -= largest.pop()
                least = max(least, len(sites) - len(largest))
                factor[name] *= min(site.compression[name] for site in sites)
                served[name] += sum(sorted((site.local[name] for site in sites), reverse=True)[: level.open.max])
            yield least

    def _least_cost(self, index: int, site: _Site) -> float:
        """What a site costs at least, closed or open, less what direct connections to it gain."""
        level, prices = self.section.levels[index], site.prices
        gains, direct = {}, 0.0
        for offer in site.entries:
            need = self.needs[offer.member]
            cost = offer.cost + _price(offer.unit_cost, need) + _price(prices.capacity, need) + prices.children
            gains[offer.member] = self.certificate.homing.get(offer.member, 0) / level.homing - cost
        if index:
            direct = sum(max(0, gain - prices.passages.get(node, 0)) for node, gain in gains.items())
            gains = prices.passages
        weights = {
            node: {resource: self.needs[node].get(resource, 0) * factor for resource, factor in site.factor.items()}
            for node, gain in gains.items()
            if gain > 0
        }

        children = _limit(level.children.max, self.members) if prices.children > 0 else level.children.min
        opening = self._sum(self.certificate.levels[index].open, -prices.children * children, -site.link_income)
        copies, stages = self.copies[index], []
        for cost, provides in site.stages:
            usable = {key: min(amount, copies * self.total[key]) * (1 + _MARGIN) for key, amount in provides.items()}
            room = {key: (amount + site.relief[key]) / copies for key, amount in usable.items()}  # for each copy
            stages.append((cost, _price(prices.capacity, usable), room))

        def when_open(*uplinks: _Uplink) -> float:
            profits = [gains[node] for node in weights]
            for _, onward in uplinks:
                profits = [profit - price for profit, price in zip(profits, onward, strict=True)]
            items = [item for item in zip(profits, weights.values(), strict=True) if item[0] > 0]
            fixed = [price for price, _ in uplinks]
            return min(
                self._sum(opening, cost, -income, *fixed, -copies * _most_profit(items, room))
                for cost, income, room in stages
            )

        if index == len(self.sites) - 1:
            return min(site.closing_cost, when_open()) - direct
        uplinks = [self._upwards(site, offer, self.sites[index + 1][offer.site], weights) for offer in site.uplinks]
        homing = self.section.levels[index + 1].homing
        return _least_over_uplinks(when_open, uplinks, homing, site.closing_cost) - direct

    def _upwards(self, site: _Site, offer: Offer, parent: _Site, weights: dict[str, Amounts]) -> _Uplink:
        charges = parent.prices
        rate = {
            name: (charges.capacity.get(name, 0) + offer.unit_cost.get(name, 0)) * compression
            for name, compression in site.compression.items()
        }
        kept_below = _price(rate, site.local) + _price(rate, site.relief)
        fixed = self._sum(offer.cost, charges.links.get(offer.member, 0), charges.children, -kept_below)
        return fixed, [charges.passages.get(node, 0) + _price(rate, weight) for node, weight in weights.items()]


def _least_over_uplinks(cost_with: Callable[..., float], uplinks: list[_Uplink], homing: int, limit: float) -> float:
    """The least cost with `homing` different uplinks, or `limit` if that is less."""
    if homing == 1:
        return min([limit, *map(cost_with, uplinks)])
    # The best knapsack for a pair also fits either uplink taken twice, so the pair costs at least the mean of those.
    twice = [cost_with(uplink, uplink) for uplink in uplinks]
    for one, other in combinations(sorted(range(len(uplinks)), key=twice.__getitem__), 2):
        if (twice[one] + twice[other]) / 2 < limit:
            limit = min(limit, cost_with(uplinks[one], uplinks[other]))
    return limit


def _price(prices: Mapping[str, float], amounts: Mapping[str, float]) -> float:
    return sum(price * amounts.get(name, 0) for name, price in prices.items())


def _limit(stated: int | None, possible: int) -> int:
    return possible if stated is None else min(stated, possible)


def _most_profit(items: list[tuple[float, Amounts]], room: Amounts) -> float:
    """No choice of items that fits earns more than the best fractional filling of any one resource."""
    most = sum(profit for profit, _ in items)
    for name, capacity in room.items():
        earned, left = 0.0, capacity
        for _, profit, size in sorted((weight[name] / profit, profit, weight[name]) for profit, weight in items):
            if size > left:
                earned += profit * left / size
                break
            earned, left = earned + profit, left - size
        most = min(most, earned)
    return most
