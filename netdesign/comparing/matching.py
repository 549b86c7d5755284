"""Which link of one side is which of the other. Imports may name a link differently, or list its ends the other way."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

from netdesign.comparing.side import LinkInService
from netdesign.scenario import Scenario


class Match(NamedTuple):
    """One link. It lacks `old` if it was added, and `new` if it was removed."""

    old: LinkInService | None
    new: LinkInService | None

    @property
    def named(self) -> LinkInService:
        """The side that gives the name and the order of the ends."""
        side = self.new or self.old
        assert side
        return side

    @property
    def is_turned(self) -> bool:
        return bool(self.old and self.old.link.ends != self.named.link.ends)

    def along(self, pair: Any) -> Any:
        """A pair of the old link, in the order of the new one's ends."""
        return pair[::-1] if pair and self.is_turned else pair


def _by_end(each: LinkInService, pair: tuple | None) -> Hashable:
    """The same whichever end comes first; None if the link has no such values."""
    return frozenset(zip(each.link.ends, pair, strict=True)) if pair and any(pair) else None


def _own_name(each: LinkInService) -> Hashable:
    """A name that is made of the ends only tells the order in which parallel links were listed."""
    link = each.link
    stem = link.name.rpartition("-")[0] if link.name.rpartition("-")[2].isdigit() else link.name
    return None if {"-".join(link.ends), "-".join(link.ends[::-1])} & {link.name, stem} else link.name


# From the surest sign down. Each pairs those of the remaining parallel links in which it agrees.
_SIGNS: tuple[Callable[[LinkInService], Hashable], ...] = (
    lambda each: _by_end(each, each.link.addresses),
    lambda each: _by_end(each, each.link.interfaces),
    _own_name,
    lambda each: (each.link.name, _by_end(each, each.link.weight), _by_end(each, each.link.capacity)),
    lambda each: (_by_end(each, each.weight), _by_end(each, each.capacity)),
    lambda each: _by_end(each, each.weight),
    lambda each: _by_end(each, each.capacity),
    lambda each: each.link.name,
    lambda each: True,
)


def renamed_lans(old: Scenario, new: Scenario) -> dict[str, str]:
    """The new name of each old LAN that has one. A dump names a LAN after its designated router, which may change."""
    before, after = _lans_not_in(old, new), _lans_not_in(new, old)
    names = {}
    for name, routers in before.items():
        alike = [other for other, own in after.items() if len(own & routers) > len(own | routers) / 2]
        if alike:
            names[name] = min(alike, key=lambda other: len(after[other] ^ routers))
            del after[names[name]]
    return names


def _lans_not_in(scenario: Scenario, other: Scenario) -> dict[str, set[str]]:
    """Each with its routers."""
    taken = {node.id for node in other.nodes}
    lans: dict[str, set[str]] = {node.id: set() for node in scenario.nodes if node.lan and node.id not in taken}
    for link in scenario.links:
        for lan, router in (link.ends, link.ends[::-1]):
            if lan in lans:
                lans[lan].add(router)
    return lans


def matched(old: list[LinkInService], new: list[LinkInService]) -> list[Match]:
    """In the new side's order, and then those that were removed."""
    between: dict[frozenset[str], tuple[list[LinkInService], list[LinkInService]]] = defaultdict(lambda: ([], []))
    for side, links in enumerate((old, new)):
        for each in links:
            between[frozenset(each.link.ends)][side].append(each)
    matches = [match for parallel in between.values() for match in _paired(*parallel)]
    return sorted(matches, key=lambda match: (match.new is None, match.named.number))


def _paired(old: list[LinkInService], new: list[LinkInService]) -> Iterator[Match]:
    for sign in _SIGNS:
        for each in list(new):
            wanted = sign(each)
            if wanted is not None and (same := next((other for other in old if sign(other) == wanted), None)):
                old.remove(same)
                new.remove(each)
                yield Match(same, each)
    yield from (Match(each, None) for each in old)
    yield from (Match(None, each) for each in new)
