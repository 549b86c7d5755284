"""Links of several members."""

from collections.abc import Iterator

from netdesign.scenario.base import Location
from netdesign.scenario.model import Scenario
from netdesign.scenario.topology import Link

MOST_MEMBERS = 256
"""No router bundles more. A larger number is most likely a speed in the wrong column."""


def may_have_several_members(scenario: Scenario, link: Link) -> bool:
    """In some design. Each unit of a component with capacity is a member."""
    carriers = [part for part in scenario.offered(link).values() if part.capacity]
    units = sum(2 if part.max is None else part.max for part in carriers)
    return link.members * any(link.capacity) + units > 1


def member_faults(at: Location, link: Link) -> Iterator[tuple[Location, str]]:
    if link.members > MOST_MEMBERS:
        cause = f"a bundle has at most {MOST_MEMBERS} members, not {link.members:,}; `members` is their number"
        yield (*at, "members"), f"{cause}, and `capacity` is that of all together"
    elif link.members > 1 and not any(link.capacity):
        cause = "`members` divides the link's `capacity`, and it has none"
        yield (*at, "members"), f"{cause}; units of a component count as members without it"
