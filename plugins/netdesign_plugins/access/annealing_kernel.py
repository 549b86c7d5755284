"""The steps of the annealing search: each ruins a small part of the forest and rebuilds it greedily."""

import math

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign_plugins.access.forest import CAPACITY, CHILDREN, FREE, HELD, OPEN, Forest
from netdesign_plugins.access.forest_kernel import best_link, change, draw, link_cost
from netdesign_plugins.access.merging_kernel import part_of_caller

_LOOSE = np.int64(-1)  # typed, since Numba compiles a callee again for each literal argument
_FREE = np.int64(FREE)
_HELD = np.int64(HELD)


@inline_kernel
def _some_link(forest: Forest, member: int) -> int:
    """A random link of a member, more often a cheap one."""
    here = forest.members[member]
    return here.first_up + draw(forest, 1 + draw(forest, here.end_up - here.first_up))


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
        member = forest.connections[forest.members[member].link].parent
    return member


@part_of_caller
def _rehome(forest: Forest, slack: float) -> None:
    """Move a member to another open site. If that breaks a rule there, another child makes room, and so on."""
    member = _some_member(forest, -1 if draw(forest, 8) else draw(forest, len(forest.levels)) - 1)
    here = forest.members[member]
    if here.link < 0:
        return
    link = here.link
    for _ in range(12):
        link = _some_link(forest, member)
        if link != here.link and forest.members[forest.connections[link].parent].active:
            break
    site = forest.connections[link].parent
    before = forest.members[site].cost
    change(forest, member, link, here.mode)
    for _ in range(1 + draw(forest, 3)):
        if forest.members[site].cost <= before or forest.totals[0].cost < slack:
            return
        other = _some_child(forest, site)
        change(forest, other, _LOOSE, forest.members[other].mode)
        forest.members[site].banned = 1
        link = best_link(forest, other)
        forest.members[site].banned = 0
        site = forest.connections[link].parent
        before = forest.members[site].cost
        change(forest, other, link, forest.members[other].mode)


@part_of_caller
def _rebuild(forest: Forest, scratch: np.ndarray) -> None:
    """Close, open or restage up to four neighbouring sites, and hang the children of the region anew."""
    loose, sites, count, chosen = scratch[0], scratch[1], 0, 0
    origin = site = _some_member(forest, draw(forest, 1 + draw(forest, len(forest.levels))))
    closing = (1, 1, 1, 1, 0, 0, 0, 2, 2)[draw(forest, 9)]
    wanted = max(1, closing + (1, 1, 1, 1, 0, 2, 2)[draw(forest, 7)])
    for _ in range(40):
        if chosen == wanted:
            break
        if chosen or not closing:
            anchor = forest.members[origin]
            near = forest.incoming[
                anchor.first_in + draw(forest, 1 + draw(forest, anchor.end_in - anchor.first_in))
            ].child
            site = forest.connections[_some_link(forest, near)].parent
        here = forest.members[site]
        taken = here.level != forest.members[origin].level or (chosen < closing and not here.active)
        for index in range(chosen):
            taken |= sites[index] == site
        if not taken:
            sites[chosen] = site
            chosen += 1
    for index in range(chosen):
        here = forest.members[sites[index]]
        for position in range(here.first_in, here.end_in if here.children else 0):
            arc = forest.incoming[position]
            child = forest.members[arc.child]
            if child.link == arc.connection and child.active:
                change(forest, arc.child, _LOOSE, child.mode)
                other = draw(forest, count + 1)
                loose[count] = loose[other]
                loose[other] = arc.child
                count += 1
    for index in range(chosen):
        site, here = sites[index], forest.members[sites[index]]
        here.banned = index < closing
        mode = _FREE if here.banned else here.first_stage + draw(forest, here.end_stage - here.first_stage)
        change(forest, site, here.link, mode)
        if not here.banned and here.link >= 0:
            change(forest, site, _LOOSE, mode)
            change(forest, site, _some_link(forest, site) if draw(forest, 8) == 0 else best_link(forest, site), mode)
    for index in range(count):
        change(forest, loose[index], best_link(forest, loose[index]), forest.members[loose[index]].mode)
    for index in range(chosen):
        site, here = sites[index], forest.members[sites[index]]
        for position in range(here.first_in, 0 if here.banned else here.end_in):
            arc = forest.incoming[position]
            child = forest.members[arc.child]
            link, before = child.link, forest.totals[0].cost
            if child.active and link_cost(forest, arc.child, arc.connection) < link_cost(forest, arc.child, link):
                change(forest, arc.child, arc.connection, child.mode)
                if forest.totals[0].cost >= before:
                    change(forest, arc.child, link, child.mode)
                    forest.totals[0].entries -= 2
    for index in range(chosen):
        forest.members[sites[index]].banned = 0
        change(forest, sites[index], forest.members[sites[index]].link, _FREE)


@part_of_caller
def _reprice(forest: Forest) -> None:
    """Add the cost up afresh: the prices of breaches may have changed, and rounding errors must not gather."""
    cost = 0.0
    for member in range(len(forest.members)):
        here = forest.members[member]
        if here.active and here.level >= 0:
            forest.totals[0].entries, mode = 0, here.mode
            here.mode = FREE - 2  # any other mode, so that the site is looked at again
            change(forest, member, here.link, mode)
        cost += here.cost + (link_cost(forest, member, here.link) if here.active and here.link >= 0 else 0.0)
    forest.rules[OPEN].breaches = 0
    for level in forest.levels:
        forest.rules[OPEN].breaches += max(0, max(level.open - level.open_max, level.open_min - level.open))
    forest.totals[0].cost = cost + forest.rules[OPEN].price * forest.rules[OPEN].breaches


@hot_kernel
def anneal(forest: Forest, scratch: np.ndarray, best: np.ndarray, temperature: float, work: int) -> None:
    """Take steps at one temperature until `work` is done. `best` gets each valid design that beats `totals.best`."""
    totals, rules, members = forest.totals[0], forest.rules, forest.members
    _reprice(forest)
    totals.work = totals.steps = 0
    while totals.work < work:
        broken = 0
        for rule in (CAPACITY, CHILDREN, OPEN):
            broken += rules[rule].breaches
            rules[rule].steps += rules[rule].breaches > 0
        if not broken and totals.cost < totals.best:
            totals.best = totals.cost - 1e-10 * abs(totals.cost)
            for member in range(len(members)):
                best[0, member] = members[member].link if members[member].active else -1
                best[1, member] = members[member].stage
        totals.entries, before = 0, totals.cost
        totals.work += 1
        totals.steps += 1
        limit = before - temperature * math.log((1 + draw(forest, 1 << 30)) / (1 << 30))
        kind = draw(forest, 100)
        if kind < 80:
            _rehome(forest, limit)
        elif kind < 98:
            _rebuild(forest, scratch)
        else:  # an idle site may be open for the sake of `open.min`, or because closing it costs more
            site = forest.levels[0].first + draw(forest, len(members) - forest.levels[0].first)
            if members[site].first_stage < members[site].end_stage:
                change(
                    forest,
                    site,
                    members[site].link,
                    _FREE if members[site].children or members[site].mode != FREE else _HELD,
                )
        if not totals.cost <= limit:
            for index in range(totals.entries - 1, -1, -1):
                entry = forest.journal[index]
                totals.entries = index + 1
                change(forest, entry.member, entry.link, entry.mode)
            totals.cost = before


@hot_kernel
def plant(forest: Forest, order: np.ndarray, links: np.ndarray, modes: np.ndarray) -> None:
    """Set the members in `order` to these links and modes. A link of -1 stands for the best one."""
    for member in order:
        here, link = forest.members[member], links[member]
        forest.totals[0].entries = 0
        if link < 0 and here.first_up < here.end_up:
            change(forest, member, _LOOSE, here.mode)
            link = best_link(forest, member)
        change(forest, member, link, modes[member])
