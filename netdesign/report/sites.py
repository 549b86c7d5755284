"""The sections on what stands where: the bill of materials, and the access sites."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from netdesign.exporting.materials import Material
from netdesign.plan.access import LevelPlan
from netdesign.report.section import Section, Table
from netdesign.report.view import PlanView
from netdesign.scenario.access import Access
from netdesign.text import amount, counted, labelled, some


def listed(lines: Sequence[Material], most: int | None = None) -> str:
    """The units of each item, over all these lines."""
    units: Counter[str] = Counter()
    for line in lines:
        units[line.item] += line.units or 0
    return some((f"{count:,} \N{MULTIPLICATION SIGN} {item}" for item, count in units.items()), most or len(units))


def materials_section(view: PlanView) -> Section:
    by_item, by_site = defaultdict(list), defaultdict(list)
    for line in view.materials:
        by_item[line.phase, line.item].append(line)
        for site in line.sites:
            by_site[site].append(line)
    cost = labelled("Cost", view.units.cost)
    items = [
        (item, phase, sum(line.units or 0 for line in lines) or None, sum(line.cost for line in lines))
        for (phase, item), lines in by_item.items()
    ]
    sites: list[tuple[Any, ...]] = [
        (
            view.number[site],
            *(listed([line for line in lines if line.at == at]) for at in ("node", "link")),
            sum(line.cost / len(line.sites) for line in lines),
        )
        for site, lines in by_site.items()
    ]
    on_links = any(line.at == "link" for line in view.materials)
    text = f"What has to be bought: {amount(sum(line.cost for line in view.materials), view.units.cost)} in all."
    text += " A link's hardware is listed at both of its ends, with half of its cost at each." * on_links
    if elsewhere := sum(line.cost for line in view.materials if not line.sites):
        text += f" Items for {amount(elsewhere, view.units.cost)} belong to no single site."
    phases = "text" if view.levels and view.deployed else None
    per_site = {
        "Site": "node",
        "Equipment": "text" if any(row[1] for row in sites) else None,
        "On its links": "text" if on_links else None,
        cost: "number",
    }
    tables = [
        Table("items", {"Item": "text", "Phase": phases, "Units": "number", cost: "number"}, items),
        Table("sites", per_site, sorted(sites, key=lambda row: -row[-1]), "By site"),
        _link_hardware(view, cost),
    ]
    return Section("materials", "Bill of materials", text, [table for table in tables if table.rows])


def _link_hardware(view: PlanView, cost: str) -> Table:
    by_link = defaultdict(list)
    for line in view.materials:
        if line.at == "link":
            by_link[line.place].append(line)
    changes = view.deployed.changes if view.deployed else {}
    rows = []
    for name, lines in by_link.items():
        link = view.link_number[name]
        rows.append((link, link, changes.get(name, "not built"), listed(lines), sum(line.cost for line in lines)))
    rows.sort(key=lambda row: -row[-1])
    columns = {"Link": "link", "Between": view.ends_column, "Change": "text", "Hardware": "text", cost: "number"}
    return Table("link-hardware", columns, rows, "By link")


def access_section(view: PlanView) -> Section:
    section, rows = view.plan.scenario.access, []
    assert section
    above: dict[str, str] = {}
    backups: dict[str, str] = {}
    for rules, level in reversed(list(zip(section.levels, view.levels, strict=True))):
        homings = level.parents, level.direct, level.backups, level.direct_backups
        children = Counter(site for homes in homings for site in homes.values())
        for site, stage in level.stages.items():
            own = rules.sites[site][stage].provides
            provides, load = section.stages[stage].provides if own is None else own, (level.loads or {}).get(site, {})
            fill, resource = max(
                ((load[key] / most, key) for key, most in provides.items() if most and key in load), default=(None, "")
            )
            fullest = f"{amount(load[resource])} of {amount(provides[resource])} {resource}" if resource else ""
            parent = view.number.get(above.get(site, ""))
            rows.append(
                (
                    view.number[site],
                    level.name,
                    stage,
                    rules.today.stages.get(site, "closed"),
                    children[site],
                    fill,
                    fullest,
                    parent,
                    view.number.get(backups.get(site, "")),
                )
            )
        above, backups = level.parents, level.backups
    columns = {
        "Site": "node",
        "Level": "text",
        "Stage": "text",
        "Today": "text" if any(rules.today.stages for rules in section.levels) else None,
        "Children": "number",
        "Fill": "load",
        "Fullest resource": "text",
        "Hangs on": "node" if len(section.levels) > 1 else None,
        "Backup": "node" if any(level.backups for level in view.levels[1:]) else None,
    }
    opened = (
        f"{len(level.stages):,} of {len(rules.sites):,} on level {level.name}"
        for rules, level in zip(section.levels, view.levels, strict=True)
    )
    text = f"Open sites: {', '.join(opened)}. Choose a site to see its tree."
    if dual := [level.name for level in view.levels if level.backups]:
        text += f" Dual homing on {', '.join(dual)}: each child hangs on two sites, and counts in full at both."
    tables = [Table("access", columns, rows)]
    if columns["Today"]:
        changes = list(_access_changes(section, view.levels))
        text += f" The design makes {counted(len(changes), 'change')} to today's."
        tables += [
            Table("changes", dict.fromkeys(("Change", "Level", "Place", "Today", "Plan"), "text"), changes)
        ] * bool(changes)
    return Section("access", "Access sites", text, tables)


def _access_changes(section: Access, levels: Sequence[LevelPlan]) -> Iterator[tuple[str, ...]]:
    homes = levels[0].parents | {node: site for level in levels for node, site in level.direct.items()}
    for index, (rules, level) in enumerate(zip(section.levels, levels, strict=True)):
        for site in rules.today.stages | level.stages:
            before, after = rules.today.stages.get(site, ""), level.stages.get(site, "")
            if before != after:
                yield "restage" if before and after else "open" if after else "close", level.name, site, before, after
        for today, planned in ((rules.today.parents, level.parents if index else homes), (rules.today.direct, homes)):
            for member, site in today.items():
                if planned.get(member, site) != site:
                    yield "rehome", level.name, member, site, planned[member]
        for direct in (False, True):
            todays = rules.today.backups_of(direct)
            for member, site in level.backups_of(direct).items():
                if site != todays.get(member):
                    yield "new backup", level.name, member, todays.get(member, ""), site
