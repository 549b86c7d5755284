"""A traffic matrix for a topology that has none."""

import math
from collections import defaultdict

from netdesign.errors import InputError
from netdesign.formats.assembly.review import islands
from netdesign.formats.fields.quantities import quantity
from netdesign.formats.fields.units import converted, unit_named
from netdesign.formats.limits import MAX_ROWS
from netdesign.formats.parsing.source import Notify
from netdesign.scenario import Scenario


def with_gravity(scenario: Scenario, total: float | str, notice: Notify) -> Scenario:
    """Traffic between connected routers in proportion to the product of their masses, `total` in all.

    A node's mass is the capacity of its links if every link has some, else their number.
    """
    volume = _total(scenario, total)
    by_capacity = all(max(link.capacity) > 0 for link in scenario.links)
    mass: dict[str, float] = defaultdict(float)
    for link in scenario.links:
        for end in link.ends:
            mass[end] += sum(link.capacity) if by_capacity else 1
    groups = [[name for name in group if not scenario.node(name).lan] for group in islands(scenario, scenario.links)]
    count = sum(len(group) * (len(group) - 1) for group in groups)
    if not count:
        raise InputError("a gravity matrix needs links, and there are none")
    if count > MAX_ROWS["demands"]:
        raise InputError(f"a gravity matrix would have {count:,} demands; the limit is {MAX_ROWS['demands']:,}")
    pairs = [(one, other) for group in groups for one in group for other in group if one != other]
    scale = volume / math.fsum(mass[one] * mass[other] for one, other in pairs)
    demands = [{"from": a, "to": b, "volume": float(f"{scale * mass[a] * mass[b]:.6g}")} for a, b in pairs]
    replaced = ", in place of the file's traffic" if any(scenario.traffic.values()) else ""
    basis = "capacity" if by_capacity else "number"
    amount = f"{volume:,.13g} {scenario.units.traffic or ''}".rstrip()
    notice(f"made {count:,} gravity demands of {amount} in all, by the {basis} of each node's links{replaced}")
    return scenario._derive(demands=demands, matrices=())


def _total(scenario: Scenario, total: float | str) -> float:
    if parts := quantity(total, "traffic"):
        unit = unit_named(scenario.units.traffic or "", "traffic")
        if unit is None:
            raise InputError(f"the gravity total {total!r} has a unit, but the network has none: give --traffic-unit")
        total = converted(*parts, unit, "traffic")
    try:
        if 0 < float(total) <= 1e30:
            return float(total)
    except ValueError:
        pass
    raise InputError(f"the gravity total must be a positive amount of traffic, such as 500 or 40G, not {total!r}")
