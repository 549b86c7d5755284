"""The loop of the annealing search: make a move, and keep it or take it back."""

import numpy as np

from netdesign.sdk import hot_kernel
from netdesign_plugins.access.forest import CAPACITY, CHILDREN, HELD, OPEN, Forest
from netdesign_plugins.access.forest_kernel import best_link, change, draw, link_cost, outside
from netdesign_plugins.access.merging_kernel import part_of_caller
from netdesign_plugins.access.moves_kernel import DETACHED, rebuild, rehome, toggle_idle_site
from netdesign_plugins.access.random_kernel import acceptable_rise

_REHOME_PERCENT, _REBUILD_PERCENT = 80, 18  # a rebuild costs many rehomings; the rest toggle an idle site
_NO_MODE = HELD - 1
_ROUNDING = 1e-10  # relative: a design that is cheaper by less is no new best


@part_of_caller
def _reprice(forest: Forest) -> None:
    """Add the cost up afresh: the penalties may have changed, and rounding errors must not gather."""
    totals, open_rule = forest.totals[0], forest.rules[OPEN]
    cost = 0.0
    for member in range(len(forest.members)):
        here = forest.members[member]
        if here.active and here.level >= 0:
            mode = here.mode
            totals.entries = 0
            here.mode = _NO_MODE  # so that `change` looks at the site again
            change(forest, member, here.link, mode)
        cost += here.cost + (link_cost(forest, member, here.link) if here.active and here.link >= 0 else 0.0)
    open_rule.violations = 0
    for level in forest.levels:
        open_rule.violations += outside(level.open, level.open_min, level.open_max)
    totals.cost = cost + open_rule.penalty * open_rule.violations


@part_of_caller
def _keep_if_best(forest: Forest, best: np.ndarray) -> None:
    """Count the rules that are violated, and copy the design if it is valid and the best so far."""
    totals, rules, members = forest.totals[0], forest.rules, forest.members
    violations = 0
    for rule in (CAPACITY, CHILDREN, OPEN):
        violations += rules[rule].violations
        rules[rule].steps += rules[rule].violations > 0
    if not violations and totals.cost < totals.best:
        totals.best = totals.cost - _ROUNDING * abs(totals.cost)
        for member in range(len(members)):
            best[0, member] = members[member].link if members[member].active else -1
            best[1, member] = members[member].stage


@part_of_caller
def _undo(forest: Forest) -> None:
    totals = forest.totals[0]
    for index in range(totals.entries - 1, -1, -1):
        entry = forest.undo_log[index]
        totals.entries = index + 1  # `change` logs too, and must not overwrite what is still to be undone
        change(forest, entry.member, entry.link, entry.mode)


@hot_kernel
def anneal(forest: Forest, scratch: np.ndarray, best: np.ndarray, temperature: float, work: int) -> None:
    """Take steps at one temperature until `work` is done. `best` gets each valid design that beats `totals.best`."""
    totals = forest.totals[0]
    _reprice(forest)
    totals.work = totals.steps = 0
    while totals.work < work:
        _keep_if_best(forest, best)
        totals.entries = 0
        totals.work += 1
        totals.steps += 1

        before = totals.cost
        acceptable = before + acceptable_rise(totals, temperature)

        kind = draw(forest, 100)
        if kind < _REHOME_PERCENT or totals.keeps_sites:
            rehome(forest, acceptable)
        elif kind < _REHOME_PERCENT + _REBUILD_PERCENT:
            rebuild(forest, scratch)
        else:
            toggle_idle_site(forest)
        if not totals.cost <= acceptable:
            _undo(forest)
            totals.cost = before


@hot_kernel
def assign(forest: Forest, order: np.ndarray, links: np.ndarray, modes: np.ndarray) -> None:
    """Set the members in `order` to these links and modes, both by member. A link of -1 stands for the best one."""
    for member in order:
        here, link = forest.members[member], links[member]
        forest.totals[0].entries = 0
        if link < 0 and here.first_up < here.end_up:
            change(forest, member, DETACHED, here.mode)
            link = best_link(forest, member)
        change(forest, member, link, modes[member])
