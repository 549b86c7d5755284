"""The sections on what stands where: the bill of materials, and the access sites."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from netdesign.exporting.materials import Material
from netdesign.plan.access import LevelPlan
from netdesign.report.section import Section, Table
from netdesign.report.subject import Subject
from netdesign.scenario.access import Access
from netdesign.text import amount, counted, labelled


def listed(lines: Sequence[Material]) -> str:
    units: Counter[str] = Counter()
    for line in lines:
        units[line.item] += line.units or 0
    return ", ".join(f"{count:,} \N{MULTIPLICATION SIGN} {item}" for item, count in units.items())


def materials_section(subject: Subject) -> Section:
    by_item, by_site = defaultdict(list), defaultdict(list)
    for line in subject.materials:
        by_item[line.phase, line.item].append(line)
        for site in line.sites:
            by_site[site].append(line)
    cost = labelled("Cost", subject.units.cost)
    items = [
        (item, phase, sum(line.units or 0 for line in lines) or None, sum(line.cost for line in lines))
        for (phase, item), lines in by_item.items()
    ]
    sites: list[tuple[Any, ...]] = [
        (
            subject.number[site],
            *(listed([line for line in lines if line.at == at]) for at in ("node", "link")),
            sum(line.cost / len(line.sites) for line in lines),
        )
        for site, lines in by_site.items()
    ]
    on_links = any(line.at == "link" for line in subject.materials)
    text = f"What has to be bought: {amount(sum(line.cost for line in subject.materials), subject.units.cost)} in all."
    text += " A link's hardware is listed at both of its ends, with half of its cost at each." * on_links
    if elsewhere := sum(line.cost for line in subject.materials if not line.sites):
        text += f" Items for {amount(elsewhere, subject.units.cost)} belong to no single site."
    phases = "text" if subject.levels and subject.deployed else None
    per_site = {
        "Site": "node",
        "Equipment": "text" if any(row[1] for row in sites) else None,
        "On its links": "text" if on_links else None,
        cost: "number",
    }
    tables = [
        Table("items", {"Item": "text", "Phase": phases, "Units": "number", cost: "number"}, items),
        Table("sites", per_site, sorted(sites, key=lambda row: -row[-1])),
    ]
    return Section("materials", "Bill of materials", text, [table for table in tables if table.rows])


def access_section(subject: Subject) -> Section:
    section, rows = subject.plan.scenario.access, []
    assert section
    above: dict[str, str] = {}
    for rules, level in reversed(list(zip(section.levels, subject.levels, strict=True))):
        children = Counter([*level.parents.values(), *level.direct.values()])
        for site, stage in level.stages.items():
            own = rules.sites[site][stage].provides
            provides, load = section.stages[stage].provides if own is None else own, (level.loads or {}).get(site, {})
            fill, resource = max(
                ((load[key] / most, key) for key, most in provides.items() if most and key in load), default=(None, "")
            )
            fullest = f"{amount(load[resource])} of {amount(provides[resource])} {resource}" if resource else ""
            parent = subject.number.get(above.get(site, ""))
            rows.append(
                (
                    subject.number[site],
                    level.name,
                    stage,
                    rules.today.stages.get(site, "closed"),
                    children[site],
                    fill,
                    fullest,
                    parent,
                )
            )
        above = level.parents
    columns = {
        "Site": "node",
        "Level": "text",
        "Stage": "text",
        "Today": "text" if any(rules.today.stages for rules in section.levels) else None,
        "Children": "number",
        "Fill": "load",
        "Fullest resource": "text",
        "Hangs on": "node" if len(section.levels) > 1 else None,
    }
    opened = (
        f"{len(level.stages):,} of {len(rules.sites):,} on level {level.name}"
        for rules, level in zip(section.levels, subject.levels, strict=True)
    )
    text = f"Open sites: {', '.join(opened)}. Choose a site to see its tree."
    tables = [Table("access", columns, rows)]
    if columns["Today"]:
        changes = list(_access_changes(section, subject.levels))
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
