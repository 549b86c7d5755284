"""Every connection that a scenario's access section offers, with its price, from the scenario alone."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.scenario import Scenario
from netdesign.scenario.access import ConnectRule, Level
from netdesign.verify.access import todays_sites

_EARTH_DIAMETER_KM = 12742.0
_TIE = 1e-12  # on the unit sphere: sites this close in distance are equally near


class Offer(NamedTuple):
    member: str
    site: str
    cost: float
    """After what today's network saves, and with the fee for leaving today's site."""
    unit_cost: Mapping[str, float]


def offers_to(
    scenario: Scenario, level: Level, members: Sequence[str], direct: bool, fees: Mapping[str, float]
) -> Iterator[Offer]:
    """The connections from `members` to a level's sites. `fees` is what each pays for leaving today's site."""
    rule = level.connect_direct if direct else level.connect
    listed: dict[str, dict[str, tuple[float, Mapping[str, float]]]] = {}
    for row in level.direct if direct else level.connections:
        listed.setdefault(row.source, {})[row.target] = row.cost, row.unit_cost
    sites = list(level.sites)
    points = np.array([_point(scenario, site) for site in sites])  # [site, axis]
    prices = rule or ConnectRule()

    for member in members:
        chord = np.sqrt(((points - _point(scenario, member)) ** 2).sum(axis=1))  # [site]
        reached = []
        if rule:
            last = min(rule.nearest or len(sites), len(sites)) - 1
            reached = np.flatnonzero(chord <= np.partition(chord, last)[last] + _TIE).tolist()
        today = todays_sites(level, member, direct)
        reached += map(sites.index, today)
        costs = prices.cost + prices.cost_per_length * _EARTH_DIAMETER_KM * np.arcsin(np.minimum(1, chord[reached] / 2))
        by_rule = {sites[index]: (cost, prices.unit_cost) for index, cost in zip(reached, costs.tolist(), strict=True)}
        for site, (cost, unit_cost) in (by_rule | listed.get(member, {})).items():
            if site not in today:
                yield Offer(member, site, cost + fees.get(member, 0.0), unit_cost)
            else:
                yield Offer(member, site, 0.0 if level.today.paid else cost, unit_cost)


def _point(scenario: Scenario, name: str) -> np.ndarray:
    node = scenario.node(name)
    lon, lat = np.radians([node.lon or 0, node.lat or 0])
    return np.array([np.cos(lon) * np.cos(lat), np.sin(lon) * np.cos(lat), np.sin(lat)])
