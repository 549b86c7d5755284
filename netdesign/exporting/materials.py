"""The bill of materials, over both phases."""

from collections.abc import Iterator
from typing import NamedTuple

from netdesign.exporting.deployed import Deployed
from netdesign.plan import AccessPlan, Plan
from netdesign.scenario.access import Access


class Material(NamedTuple):
    """One line of the bill. The costs of all lines add up to the plan's."""

    phase: str
    """`access` or `backbone`."""
    at: str
    """`node`, `link`, `global`, or `level` for the connections and changes of an access level."""
    place: str
    sites: tuple[str, ...]
    """The node, or the two ends of the link."""
    item: str
    units: int | None
    cost: float


def bill_of_materials(plan: Plan, deployed: Deployed | None) -> list[Material]:
    section, access = plan.scenario.access, plan.access
    lines = list(_access(section, access)) if section and access and access.found else []
    return lines + list(_backbone(deployed) if deployed else ())


def _access(section: Access, access: AccessPlan) -> Iterator[Material]:
    left = access.objective or 0.0
    for level, chosen in zip(section.levels, access.levels, strict=True):
        for site, stage in chosen.stages.items():
            if not (level.today.paid and level.today.stages.get(site) == stage):
                own = level.sites[site][stage].cost
                cost = section.stages[stage].cost if own is None else own
                left -= cost
                yield Material("access", "node", site, (site,), f"{stage} ({level.name})", 1, cost)
        for item, cost in chosen.cost or ():
            if cost and item != "stages":
                left -= cost
                homings = sum(map(len, (chosen.parents, chosen.direct, chosen.backups, chosen.direct_backups)))
                units = homings if item == "connections" else None
                yield Material("access", "level", level.name, (), f"{item} ({level.name})", units, cost)
    if abs(left) > 1e-6 * (access.objective or 1):  # a plan need not break its cost down
        yield Material("access", "global", "", (), "connections and changes", None, left)


def _backbone(deployed: Deployed) -> Iterator[Material]:
    network, catalogue = deployed.network, deployed.network.catalogue
    bought = (deployed.counts - catalogue.installed).tolist()
    for (component, at, number), units, price in zip(catalogue.items, bought, catalogue.price.tolist(), strict=True):
        if units > 0:
            place = "" if at == "global" else (network.links if at == "link" else network.nodes)[number]
            sites = deployed.scenario.links[number].ends if at == "link" else (place,) * (at == "node")
            yield Material("backbone", at, place, sites, component, units, units * price)
