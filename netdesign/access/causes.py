"""Why no design exists, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from netdesign.access.exact import branch_and_cut
from netdesign.access.instance import Instance
from netdesign.access.problem import AccessProblem, Choices, Design, cost_of, fits
from netdesign.access.totals import totals_of
from netdesign.solving.task import Task

_MOST_NAMED = 3


def evident_cause(instance: Instance) -> str | None:
    """A proof of infeasibility that takes no solver, if there is one."""
    if stranded := list(_stranded(instance)):
        more = len(stranded) - _MOST_NAMED
        return "; ".join(stranded[:_MOST_NAMED]) + (f"; and {more} more demand nodes" if more > 0 else "")
    return next(_short_levels(instance), None)


def _stranded(instance: Instance) -> Iterator[str]:
    """Demand nodes that have no way to the top even when they are alone in the network."""
    problem = instance.problem
    suspects = np.ones(problem.demand_nodes, bool)
    reached = np.flatnonzero(np.diff(problem.first_connection[: problem.demand_nodes + 1]))
    nodes, at = reached, reached  # most nodes get through on the cheapest connections, which is quick to see
    for _ in range(problem.levels):
        rises = problem.first_connection[at] < problem.first_connection[at + 1]
        nodes, at = nodes[rises], problem.parent[problem.first_connection[at[rises]]]
        holds = fits(problem.need[nodes], problem.provides[problem.first_stage[at + 1] - 1])
        nodes, at = nodes[holds], at[holds]
        suspects[nodes[problem.level[at] == problem.levels - 1]] = False
    for node in np.flatnonzero(suspects):
        if cause := _dead_end(instance, int(node)):
            yield cause


def _dead_end(instance: Instance, node: int) -> str | None:
    problem, name = instance.problem, instance.names[node]
    if not len(problem.connections_from(node)):
        return f"{name!r} has no connection to any site"
    seen: set[tuple[int, tuple]] = set()
    ways = [(site, problem.need[node]) for site in problem.parent[problem.connections_from(node)]]
    ends = []
    while ways:
        site, load = ways.pop()
        if (site, tuple(load)) in seen:
            continue
        seen.add((site, tuple(load)))
        if not fits(load, problem.provides[problem.stages_of(site)]).any():
            ends.append((problem.level[site], True, site, load))
        elif problem.level[site] == problem.levels - 1:
            return None
        else:
            ends.append((problem.level[site], False, site, load))
            passed = problem.compression[site] * np.maximum(0, load - problem.local[site])
            ways += [(parent, passed) for parent in problem.parent[problem.connections_from(site)]]
    level, too_small, _, _ = max(ends, key=lambda end: (end[0], not end[1]))
    where = f"level {instance.levels[level].name!r}"
    if not too_small:
        return f"no site of {where} that can hold {name!r} has a connection to {instance.levels[level + 1].name!r}"
    last = [end for end in ends if end[0] == level]
    load = np.min([end[3] for end in last], axis=0)
    most = np.vstack([problem.provides[problem.stages_of(end[2])] for end in last]).max(axis=0)
    for resource, needed, offered in zip(instance.resources, load, most, strict=True):
        if needed > offered:
            return (
                f"{name!r} needs {needed:.10g} {resource}, more than any stage it can reach on {where}"
                f" (the largest provides {offered:.10g})"
            )
    return f"no single stage that {name!r} can reach on {where} provides all the resources it needs"


def _short_levels(instance: Instance) -> Iterator[str]:
    problem = instance.problem
    choices = Choices.every(problem).tidied(problem)
    totals, largest = totals_of(problem, choices), problem.largest(choices.stages)
    for index, level in enumerate(instance.levels):
        where, sites = f"level {level.name!r}", problem.level == index
        usable = len(np.unique(problem.stage_site[choices.stages & sites[problem.stage_site]]))
        count = min(usable, problem.open_max[index])
        limited = level.open.max is not None and level.open.max < usable
        these = f"the {count} that `open.max` allows" if limited else f"all {count} usable"
        twice = ", with dual homing counted" if problem.homing[: index + 1].max() > 1 else ""
        if level.open.min > usable:
            yield f"{where} must open {level.open.min} sites, but only {usable} can be opened"
        offered = -np.sort(-largest[sites], axis=0)[:count].sum(axis=0)
        for resource, needed, most in zip(instance.resources, totals.load[index], offered, strict=True):
            if needed > most:
                yield (
                    f"the sites of {where} cannot cover the total need of {needed:.7g} {resource}{twice}:"
                    f" {these} provide at most {abs(most):.7g}"
                )
        if totals.children[index] > count * problem.children_max[index]:
            each = "" if level.children.max is None else f" with at most {level.children.max} each"
            yield f"the sites of {where} must take {totals.children[index]} children, too many for {these}{each}"
        below = len(np.unique(problem.child[choices.connections & sites[problem.parent]]))
        if totals.sites[index] * level.children.min > below * level.homing:
            yield (
                f"{where} must open {totals.sites[index]} sites with at least {level.children.min} children each,"
                f" but only {below} can hang on it"
            )


def binding_rule(instance: Instance, task: Task) -> str | None:
    """For a problem that is proved infeasible: the first rule found whose removal lets a design exist."""
    problem = instance.problem
    free = problem._replace(**{key: 0 * getattr(problem, key) for key in ("cost", "unit_cost", "stage_cost")})
    trials = list(_without_one_rule(instance, free._replace(closing_cost=0 * problem.closing_cost)))
    for done, (rule, relaxed) in enumerate(trials):
        if task.should_stop():
            break
        designs: list[Design] = []
        share = task.within(2 * task.remaining / (len(trials) - done))
        branch_and_cut(relaxed, Choices.every(relaxed), share, np.inf, designs.append)
        if any(cost_of(relaxed, design) < np.inf for design in designs):
            return rule
    return None


def _without_one_rule(instance: Instance, problem: AccessProblem) -> Iterator[tuple[str, AccessProblem]]:
    for index, level in enumerate(instance.levels):
        for key, side, lifted in (
            ("open", "max", problem.members),
            ("children", "max", problem.members),
            ("children", "min", 0),
            ("open", "min", 0),
        ):
            if (limit := getattr(getattr(level, key), side)) != (None if lifted else 0):
                limits = getattr(problem, f"{key}_{side}").copy()
                limits[index] = lifted
                yield (
                    f"`{key}.{side}` of {limit} on level {level.name!r}",
                    problem._replace(**{f"{key}_{side}": limits}),
                )
    for index in problem.dual_levels:
        others = problem.dual_levels[problem.dual_levels != index]
        yield f"dual homing on level {instance.levels[index].name!r}", problem._replace(dual_levels=others)
    for index, level in enumerate(instance.levels):
        for column, resource in enumerate(instance.resources):
            provides = problem.provides.copy()
            all_needs = problem.copies[index] * problem.need[:, column].sum()
            provides[problem.level[problem.stage_site] == index, column] = all_needs
            rule = f"the limit on {resource} that the stages of level {level.name!r} set"
            yield rule, problem._replace(provides=provides)
