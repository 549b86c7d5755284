"""Two sides, compared."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.comparing.matching import Match, matched, renamed_lans
from netdesign.comparing.paths import moved_pairs
from netdesign.comparing.result import Change, Difference, MovedDemand
from netdesign.comparing.side import Side
from netdesign.formats.fields.units import SIZES, unit_named
from netdesign.plan import AccessPlan

_MOST_MOVED = 100_000
_LEAST_LOAD_CHANGE = 1e-9


def compare(old: Side, new: Side) -> Difference:
    lans = renamed_lans(old.scenario, new.scenario)
    notes = [
        f"the LAN {before} is taken to be {after}, which joins much the same routers" for before, after in lans.items()
    ]
    old = old.with_lans_renamed(lans)
    old, new = _with_traffic(old, _in_unit_of(old, new, notes), notes)
    matches = matched(old.links, new.links)
    notes += _caveats(old, new)

    is_related = not set(old.network.nodes).isdisjoint(new.network.nodes)
    if not is_related:
        notes.append("the sides have no node in common; nodes are matched by name")
    can_be_routed = is_related and not (old.obstacle or new.obstacle)
    count, volume, moved = _moved(old, new, matches) if can_be_routed else (None, 0.0, ())
    return Difference(
        old=old.figures(),
        new=new.figures(),
        nodes=tuple(_nodes(old, new)),
        links=tuple(_links(old, new, matches)),
        hardware=tuple(_hardware(old, new, matches)) if _knows_hardware(old, new) else (),
        metrics=tuple(_metrics(matches)),
        access=tuple(_access(old, new)),
        loads=_loads(old, new, matches) if old.has_loads and new.has_loads else (),
        moved=moved,
        moved_count=count,
        moved_volume=volume,
        notes=tuple(notes),
        unit=old.scenario.units.traffic or new.scenario.units.traffic,
        _routed=(old.evaluation, new.evaluation) if can_be_routed else (),
    )


def _in_unit_of(old: Side, new: Side, notes: list[str]) -> Side:
    labels = [side.scenario.units.traffic for side in (old, new)]
    if labels[0] == labels[1]:
        return new
    before, after = (unit_named(label or "", "traffic") for label in labels)
    if before and after:
        return replace(new, scale=float(SIZES["traffic"][after] / SIZES["traffic"][before]))
    if old.has_capacity and new.has_capacity:
        notes.append(
            f"the units of traffic are {labels[0] or 'none'} and {labels[1] or 'none'}, and are taken to agree"
        )
    return new


def _with_traffic(old: Side, new: Side, notes: list[str]) -> tuple[Side, Side]:
    """An import of a live network has no traffic, and is judged under the other side's."""

    def judged(name: str, side: Side, other: Side) -> Side:
        if not other.has_traffic:
            return side
        if not side.has_traffic:
            notes.append(f"the {name} side has no traffic, and is given the other's")
        elif side.scenario.access and not _access_plan(side) and _access_plan(other):
            notes.append(f"the {name} side has no access design, and is given the other's traffic between hubs")
        else:
            return side
        return side.with_traffic_of(other)

    return judged("old", old, new), judged("new", new, old)


def _caveats(old: Side, new: Side) -> Iterator[str]:
    for name, side in (("old", old), ("new", new)):
        if side.obstacle:
            yield f"the {name} side has no loads or paths: {side.obstacle}"
        elif not side.has_capacity:
            yield f"the {name} side states no capacities, so those and its loads are not compared"
    if not _knows_hardware(old, new):
        yield "only one side lists hardware, so components are not compared"
    if bool(_access_plan(old)) != bool(_access_plan(new)):
        yield "only one side has an access design, so that is not compared"
    if old.obstacle or new.obstacle:
        return
    if not (old.has_traffic or new.has_traffic):
        yield "neither side has traffic, so the paths of all pairs are compared (--demands adds loads and delay)"
        return
    if old.scenario.failures != new.scenario.failures:
        yield "the sides consider different failures (--failures sets both)"
    if old.evaluation.delay.measure != new.evaluation.delay.measure:
        measures = " and by ".join(side.evaluation.delay.measure for side in (old, new))
        yield f"the delays cannot be compared: they go by {measures}"


def _nodes(old: Side, new: Side) -> Iterator[Change]:
    before, after = ({node.id: node for node in side.scenario.nodes} for side in (old, new))
    # A node that an access design leaves out of the backbone is still there.
    had, has = ({node.id for node in side.plan.scenario.nodes} if side.plan else set() for side in (old, new))
    for name, node in after.items():
        if name not in before and name not in had:
            yield Change(name, "added", None, None)
        elif name in before and before[name].transit != node.transit:
            yield Change(name, "transit", before[name].transit, node.transit)
    yield from (Change(name, "removed", None, None) for name in before if name not in after and name not in has)


def _at_link(match: Match, what: str, old: Any, new: Any) -> Change:
    return Change(match.named.link.name, what, old, new, match.named.link.ends)


def _links(old: Side, new: Side, matches: Sequence[Match]) -> Iterator[Change]:
    has_capacities = old.has_capacity and new.has_capacity
    delay_units = {side.scenario.units.delay for side in (old, new)}
    for match in matches:
        if not match.old:
            yield _at_link(match, "added", None, match.named.capacity)
        elif not match.new:
            yield _at_link(match, "removed", match.old.capacity, None)
        else:
            before, after = match.old.link, match.new.link
            capacity = match.along(match.old.capacity)
            if has_capacities and not all(map(math.isclose, capacity, match.new.capacity)):
                yield _at_link(match, "capacity", capacity, match.new.capacity)
            # Beside components, `members` is not the whole bundle.
            if has_capacities and before.members != after.members and not (len(old.counts) or len(new.counts)):
                yield _at_link(match, "members", before.members, after.members)
            if before.delay and after.delay and before.delay != after.delay and len(delay_units) == 1:
                yield _at_link(match, "delay", before.delay, after.delay)


def _metrics(matches: Sequence[Match]) -> Iterator[Change]:
    for match in matches:
        if match.old and match.new and (before := match.along(match.old.weight)) != match.new.weight:
            yield _at_link(match, "weight", before, match.new.weight)


def _knows_hardware(old: Side, new: Side) -> bool:
    """A network with no catalogue may well have the cards; it just does not list them."""
    return bool(len(old.counts)) == bool(len(new.counts))


def _hardware(old: Side, new: Side, matches: Sequence[Match]) -> Iterator[Change]:
    units: dict[tuple[str, tuple[str, str] | None, str], list[int]] = {}  # by place, its ends and the component
    for which, side in enumerate((old, new)):
        links = {own.number: match.named.link for match in matches if (own := match[which])}
        for (component, at, place), count in zip(side.network.catalogue.items, side.counts.tolist(), strict=True):
            if count and at == "link":
                link = links.get(place, side.scenario.links[place])
                units.setdefault((link.name, link.ends, component), [0, 0])[which] += count
            elif count:
                name = side.network.nodes[place] if at == "node" else ""
                units.setdefault((name, None, component), [0, 0])[which] += count
    for (name, ends, component), (before, after) in units.items():
        if before != after:
            yield Change(name, component, before, after, ends)


def _access_plan(side: Side) -> AccessPlan | None:
    return side.plan.access if side.plan else None


def _access(old: Side, new: Side) -> Iterator[Change]:
    plans = [plan for side in (old, new) if (plan := _access_plan(side))]
    if len(plans) < 2:
        return
    chosen: list[dict[tuple[str, str], str]] = [{}, {}]  # by place and what
    for own, plan in zip(chosen, plans, strict=True):
        for level in plan.levels:
            backups = level.backups | level.direct_backups
            choices = {"stage": level.stages, "site": level.parents | level.direct, "backup": backups}
            own |= {(name, f"{level.name} {what}"): value for what, by in choices.items() for name, value in by.items()}
    before, after = chosen
    for key in after | before:
        if before.get(key) != after.get(key):
            yield Change(*key, before.get(key), after.get(key))


def _loads(old: Side, new: Side, matches: Sequence[Match]) -> tuple[Change, ...]:
    peaks: list[dict[str, float]] = [{}, {}]
    for own, side in zip(peaks, (old, new), strict=True):
        for way in side.evaluation.directions:
            own[way.link] = max(own.get(way.link, 0), way.peak_utilization)
    changes = [
        _at_link(match, "peak_utilization", peaks[0].get(match.old.link.name, 0), peaks[1].get(match.new.link.name, 0))
        for match in matches
        if match.old and match.new
    ]
    real = (change for change in changes if abs(change.new - change.old) > _LEAST_LOAD_CHANGE)
    return tuple(sorted(real, key=lambda change: -abs(change.new - change.old)))


def _moved(old: Side, new: Side, matches: Sequence[Match]) -> tuple[int, float, tuple[MovedDemand, ...]]:
    """How many demands between routers of both sides move, their volume, and the largest of them."""
    known = {node.id for node in old.scenario.nodes if not node.lan}
    routers = [node.id for node in new.scenario.nodes if node.id in known and not node.lan]
    volume = np.zeros((len(routers),) * 2)  # [target, source]
    for side in (old, new):
        index = {name: number for number, name in enumerate(side.network.nodes)}
        own = np.array([index[name] for name in routers], int)
        stated = side.network.traffic.volume.max(axis=2)[np.ix_(own, own)] * side.scale
        volume = np.where(stated > 0, stated, volume)

    moves = moved_pairs(old, new, matches, routers)
    source, target = np.nonzero((moves & (volume > 0) if old.has_traffic or new.has_traffic else moves).T)
    volumes = volume[target, source]
    largest = np.argsort(-volumes, kind="stable")[:_MOST_MOVED]
    rows = zip(source[largest].tolist(), target[largest].tolist(), volumes[largest].tolist(), strict=True)
    listed = tuple(MovedDemand(routers[one], routers[other], amount) for one, other, amount in rows)
    return len(volumes), float(volumes.sum()), listed
