"""An access design as a planner reads it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from netdesign.cli.tables import table
from netdesign.cli.terminal import say
from netdesign.text import labelled, number, some

if TYPE_CHECKING:
    from netdesign.plan.access import AccessPlan, LevelPlan
    from netdesign.scenario import Scenario
    from netdesign.scenario.access import Access, Level

_MOST_SITES = 15
_MOST_CHANGES = 6


def print_access(scenario: Scenario, access: AccessPlan) -> None:
    """Cost by item, the open sites of each level from the top down, and what changes from today."""
    section = scenario.access
    if section is None or not access.found:
        return
    _costs(access, scenario.units.cost)
    for index in reversed(range(len(access.levels))):
        above = access.levels[index + 1] if index + 1 < len(access.levels) else None
        _sites(section, section.levels[index], access.levels[index], above)
    if any(level.today.stages or level.today.parents or level.today.direct for level in section.levels):
        say()
        say("Changes from today")
        for line in list(_changes(section, access)) or ["none"]:
            say(f"  {line}")


def _costs(access: AccessPlan, unit: str | None) -> None:
    rows = []
    for plan in reversed(access.levels):
        kinds = ", ".join(f"{count} x {stage}" for stage, count in Counter(plan.stages.values()).most_common(4))
        details = {
            "stages": f"stages ({kinds}{', ...' * (len(set(plan.stages.values())) > 4)})",
            "connections": f"connections ({_children(plan).total()})",
        }
        rows += [(plan.name, details.get(item, item), number(cost)) for item, cost in plan.cost or () if cost]
    say()
    table(("Level", "Item", labelled(">Cost", unit)), [*rows, ("Total", "", number(access.objective))])


def _children(plan: LevelPlan) -> Counter[str]:
    homings = plan.parents, plan.direct, plan.backups, plan.direct_backups
    return Counter(site for homes in homings for site in homes.values())


def _sites(section: Access, level: Level, plan: LevelPlan, above: LevelPlan | None) -> None:
    children = _children(plan)
    upwards = {"Hangs on": above.parents, "Backup": above.backups_of(direct=False)} if above else {}
    upwards = {heading: homes for heading, homes in upwards.items() if homes}
    rows = []
    for site, stage in plan.stages.items():
        provides = level.sites[site][stage].provides
        provides = section.stages[stage].provides if provides is None else provides
        load = (plan.loads or {}).get(site, {})
        fills = [(amount / provides[name], name) for name, amount in load.items() if provides.get(name)]
        fill, name = max(fills, default=(0.0, ""))
        fullest = f"{number(load[name])} of {number(provides[name])} {name}" if name else ""
        parent = [homes[site] for homes in upwards.values()]
        rows.append((fill, (site, stage, str(children[site]), f"{fill:.0%}", fullest, *parent)))
    rows.sort(key=lambda row: -row[0])
    direct = f", {len(plan.direct)} demand nodes homed directly" if plan.direct else ""
    dual = "; each child also hangs on a second site" if plan.backups else ""
    say()
    say(f"Level {level.name}: {len(rows)} of {len(level.sites)} sites open{direct}{dual}")
    if rows:
        header = ("Site", "Stage", ">Children", ">Fill", "Fullest resource", *upwards)
        table(header, [cells for _, cells in rows], most=_MOST_SITES)


def _changes(section: Access, access: AccessPlan) -> Iterator[str]:
    homes = {node: (plan.name, site) for plan in access.levels for node, site in plan.direct.items()}
    homes |= {node: (access.levels[0].name, site) for node, site in access.levels[0].parents.items()}
    for index, (level, plan) in reversed(list(enumerate(zip(section.levels, access.levels, strict=True)))):
        before, after = level.today.stages, plan.stages
        above = {member: (plan.name, site) for member, site in plan.parents.items()} if index else homes
        moves = [
            f"{member} ({site} -> {now[member][1]}{f' on {now[member][0]}' * (now[member][0] != plan.name)})"
            for today, now in ((level.today.parents, above), (level.today.direct, homes))
            for member, site in today.items()
            if member in now and now[member] != (plan.name, site)
        ]
        backups = [
            f"{member} ({site})"
            for direct in (False, True)
            for member, site in sorted(plan.backups_of(direct).items() - level.today.backups_of(direct).items())
        ]
        restaged = [site for site in before if after.get(site, before[site]) != before[site]]
        for verb, items in (
            ("open", [f"{site} ({stage})" for site, stage in after.items() if site not in before]),
            ("close", [site for site in before if site not in after]),
            ("change stage", [f"{site} ({before[site]} -> {after[site]})" for site in restaged]),
            ("rehome", moves),
            ("new backup for", backups),
        ):
            if items:
                yield f"{level.name}: {verb} {some(items, _MOST_CHANGES)}"
