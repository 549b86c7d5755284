"""The moves of the annealing search. Each changes a small part of the forest, and leaves it to the caller to judge."""

import numpy as np

from netdesign.sdk import inline_kernel
from netdesign_plugins.access.forest import FREE, HELD, Forest
from netdesign_plugins.access.forest_kernel import best_link, change, draw, link_cost, twins_site
from netdesign_plugins.access.merging_kernel import part_of_caller

# Typed, since Numba compiles a callee again for each literal argument.
DETACHED, _FREE, _HELD = np.int64(-1), np.int64(FREE), np.int64(HELD)

_SITE_MOVES_ONE_IN = 8  # rehomings; the others move a demand node, of which there are far more
_RANDOM_PARENT_ONE_IN = 8  # sites that a rebuild opens; the others take their best parent
_LINK_TRIES = 12  # draws to find a link to another open site
_SITE_TRIES = 40  # draws to find the sites of a region
_LONGEST_CHAIN = 3  # of children that make room, one for the other
# Drawn evenly. Closing one site and opening or restaging another is the likeliest, since it keeps the capacity.
_SITES_CLOSED = (1, 1, 1, 1, 0, 0, 0, 2, 2)
_SITES_OPENED = (1, 1, 1, 1, 0, 2, 2)


@inline_kernel
def _early(forest: Forest, count: int) -> int:
    """A random number below `count`, more often a small one."""
    return draw(forest, 1 + draw(forest, count))


@inline_kernel
def _some_link(forest: Forest, member: int) -> int:
    """A random link of a member, more often a cheap one."""
    here = forest.members[member]
    return here.first_up + _early(forest, here.end_up - here.first_up)


@inline_kernel
def _or_twin(forest: Forest, member: int) -> int:
    """The member or, just as often, its twin if it has one."""
    twin = forest.members[member].twin
    return twin if twin >= 0 and draw(forest, 2) else member


@inline_kernel
def _some_child(forest: Forest, site: int) -> int:
    here = forest.members[site]
    skip = draw(forest, here.children)
    for index in range(here.first_in, here.end_in):
        arc = forest.incoming[index]
        if forest.members[arc.child].link == arc.connection and forest.members[arc.child].active:
            skip -= 1
            if skip < 0:
                return arc.child
    return -1


@inline_kernel
def _some_member(forest: Forest, level: int) -> int:
    """An ancestor of a random demand node, on the given level or the next that it has."""
    member = draw(forest, forest.levels[0].first)
    while forest.members[member].level < level:
        member = forest.connections[forest.members[_or_twin(forest, member)].link].parent
    return member


@part_of_caller
def rehome(forest: Forest, acceptable: float) -> None:
    """An ejection chain: a member moves to another open site, a child there makes room for it, and so on.

    The chain ends once the cost is `acceptable`, or the last site has become no dearer.
    """
    members = forest.members
    level = -1 if draw(forest, _SITE_MOVES_ONE_IN) else draw(forest, len(forest.levels)) - 1
    member = _or_twin(forest, _some_member(forest, level))
    here = members[member]
    if here.link < 0:
        return
    link, site, taken = here.link, -1, twins_site(forest, member)
    for _ in range(_LINK_TRIES):
        link = _some_link(forest, member)
        site = forest.connections[link].parent
        if link != here.link and site != taken and members[site].active:
            break
    if site == taken:
        return
    before = members[site].cost
    change(forest, member, link, here.mode)

    for _ in range(1 + draw(forest, _LONGEST_CHAIN)):
        if members[site].cost <= before or forest.totals[0].cost < acceptable:
            return
        ejected = _some_child(forest, site)
        change(forest, ejected, DETACHED, members[ejected].mode)
        members[site].tabu = 1
        link = best_link(forest, ejected)
        members[site].tabu = 0
        site = forest.connections[link].parent
        before = members[site].cost
        change(forest, ejected, link, members[ejected].mode)


@part_of_caller
def _pick_region(forest: Forest, sites: np.ndarray) -> tuple[int, int]:
    """Put neighbouring sites of one level into `sites`. Returns how many, and how many of the first are to close."""
    origin = _some_member(forest, _early(forest, len(forest.levels)))
    centre = forest.members[origin]
    closing = _SITES_CLOSED[draw(forest, len(_SITES_CLOSED))]
    wanted = max(1, closing + _SITES_OPENED[draw(forest, len(_SITES_OPENED))])
    site, chosen = origin, 0
    for _ in range(_SITE_TRIES):
        if chosen == wanted:
            break
        if chosen or not closing:  # a neighbour is a site that a member near the origin could hang on
            near = forest.incoming[centre.first_in + _early(forest, centre.end_in - centre.first_in)].child
            site = forest.connections[_some_link(forest, near)].parent
        here = forest.members[site]
        unfit = here.level != centre.level or (chosen < closing and not here.active)
        for index in range(chosen):
            unfit |= sites[index] == site
        if not unfit:
            sites[chosen] = site
            chosen += 1
    return chosen, closing


@part_of_caller
def _detach_children(forest: Forest, site: int, detached: np.ndarray, count: int) -> int:
    """Detach a site's children and shuffle them in among the first `count` of `detached`. Returns the new count."""
    here, total = forest.members[site], count
    for position in range(here.first_in, here.end_in if here.children else 0):
        arc = forest.incoming[position]
        child = forest.members[arc.child]
        if child.link == arc.connection and child.active:
            change(forest, arc.child, DETACHED, child.mode)
            place = draw(forest, total + 1)
            detached[total] = detached[place]
            detached[place] = arc.child
            total += 1
    return total


@part_of_caller
def _open_with_some_stage(forest: Forest, site: int) -> None:
    here = forest.members[site]
    stage = here.first_stage + draw(forest, here.end_stage - here.first_stage)
    change(forest, site, here.link, stage)
    if here.link >= 0:
        change(forest, site, DETACHED, stage)
        if here.twin >= 0:
            change(forest, here.twin, DETACHED, _FREE)
        at_random = draw(forest, _RANDOM_PARENT_ONE_IN) == 0
        change(forest, site, _some_link(forest, site) if at_random else best_link(forest, site), stage)
        if here.twin >= 0:
            change(forest, here.twin, best_link(forest, here.twin), _FREE)


@inline_kernel
def _may_move(forest: Forest, member: int, site: int) -> bool:
    """Of a member and its twin, only the one with the dearer link moves to a site, and only if neither is there."""
    here = forest.members[member]
    if here.twin < 0:
        return True
    own, other = forest.connections[here.link], forest.connections[forest.members[here.twin].link]
    return own.cost >= other.cost and other.parent != site


@part_of_caller
def _attract(forest: Forest, site: int) -> None:
    """Move to a site each member that is better off there."""
    here, totals = forest.members[site], forest.totals[0]
    for position in range(here.first_in, here.end_in):
        arc = forest.incoming[position]
        child = forest.members[arc.child]
        link, before = child.link, totals.cost
        if not child.active or not _may_move(forest, arc.child, site):
            continue
        if link_cost(forest, arc.child, arc.connection) < link_cost(forest, arc.child, link):
            change(forest, arc.child, arc.connection, child.mode)
            if totals.cost >= before:
                change(forest, arc.child, link, child.mode)
                totals.entries -= 2  # the two changes cancel, so neither needs undoing


@part_of_caller
def rebuild(forest: Forest, scratch: np.ndarray) -> None:
    """Ruin and recreate: close, open or restage up to four neighbouring sites, and hang their children anew."""
    members, detached, sites = forest.members, scratch[0], scratch[1]
    chosen, closing = _pick_region(forest, sites)
    count = 0
    for index in range(chosen):
        count = _detach_children(forest, sites[index], detached, count)
    for index in range(chosen):
        if index < closing:
            members[sites[index]].tabu = 1
            change(forest, sites[index], members[sites[index]].link, _FREE)
        else:
            _open_with_some_stage(forest, sites[index])
    for index in range(count):
        change(forest, detached[index], best_link(forest, detached[index]), members[detached[index]].mode)
    for index in range(closing, chosen):
        _attract(forest, sites[index])
    for index in range(chosen):
        members[sites[index]].tabu = 0
        change(forest, sites[index], members[sites[index]].link, _FREE)


@part_of_caller
def toggle_idle_site(forest: Forest) -> None:
    """Open or close a site without children. It may be open for `open.min`, or because closing it costs more."""
    first_site = forest.levels[0].first
    site = first_site + draw(forest, len(forest.members) - first_site)
    here = forest.members[site]
    if here.first_stage < here.end_stage:
        change(forest, site, here.link, _FREE if here.children or here.mode != FREE else _HELD)
