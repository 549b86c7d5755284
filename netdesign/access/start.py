"""An earlier plan as the first design: taken as it is, repaired, or dropped."""

import numpy as np

from netdesign.access.instance import Instance
from netdesign.access.plugins import AccessTask
from netdesign.access.problem import AccessProblem, Choices, Design, fits, loads
from netdesign.plan.access import AccessPlan
from netdesign.text import number, some

START = "start"
_REPAIR_SHARE, _MOST_REPAIR_SECONDS = 0.1, 4.0  # for each of two tries; the search may well do better from scratch
_ALTERNATIVES = 6  # the cheapest connections that a freed member may take
_MOST_CONNECTIONS = 20_000  # with more to choose from, SCIP finds nothing in that time
_MOST_NAMED = 3


def offer_start(instance: Instance, start: AccessPlan, task: AccessTask) -> None:
    """Make the start the best design, if it is valid or can be repaired, and say which."""
    problem = instance.problem
    design, gone = read_design(instance, start)
    if not (design.connection >= 0).any():
        task.notice("the start has none of the access phase's connections, and was dropped")
        return
    if task.offer(design) and not gone:
        task.notice(f"the start's access design is valid, with a cost of {number(task.objective)}")
        return
    cause = f"the scenario has no {some(gone, _MOST_NAMED)}" if gone else _misfit(instance, design)
    for freed in (_in_trouble(problem, design), np.ones(problem.members, bool)):
        if task.best is None:
            _repair(problem, design, freed, task)
    outcome = "dropped" if task.best is None else f"repaired to a cost of {number(task.objective)}"
    task.notice(f"the start's access design does not fit ({cause}), and was {outcome}")


def read_design(instance: Instance, start: AccessPlan) -> tuple[Design, list[str]]:
    """A plan's design by name, which may break rules, and what it holds that the scenario does not offer."""
    problem = instance.problem
    places = zip(problem.level.tolist(), instance.names, strict=True)
    members = {place: member for member, place in enumerate(places)}  # by level and name
    levels = {level.name: index for index, level in enumerate(instance.levels)}
    uplinks, stage = np.full((problem.most_parents, problem.members), -1), np.full(problem.members, -1)
    gone = []
    for position, plan in enumerate(start.levels):
        # A level that was only renamed is known by its place.
        index = position if len(start.levels) == len(levels) else levels.get(plan.name)
        if index is None:
            gone.append(f"level {plan.name!r}")
            continue
        for name, built in plan.stages.items():
            site = members.get((index, name))
            stages = np.empty(0, int) if site is None else problem.stages_of(site)
            if found := [option for option in stages if instance.stage_names[option] == built]:
                stage[site] = found[0]
            else:
                gone.append(f"stage {built!r} at {name!r}")
        for below, homes, direct in ((index - 1 if position else -1, plan.parents, False), (-1, plan.direct, True)):
            backups = [(1, name, home) for name, home in plan.backups_of(direct).items()]
            if backups and problem.homing[index] == 1:
                gone.append(f"dual homing on level {plan.name!r}")
                backups = []
            for rank, name, home in [(0, name, home) for name, home in homes.items()] + backups:
                member = members.get((below, name))
                ways = np.empty(0, int) if member is None else problem.connections_from(member)
                if len(ways := ways[problem.parent[ways] == members.get((index, home), -1)]):
                    uplinks[rank, member] = ways[0]
                else:
                    gone.append(f"connection from {name!r} to {home!r}")
    return Design(uplinks.ravel(), stage), gone


def _misfit(instance: Instance, design: Design) -> str:
    problem = instance.problem

    def names(members: np.ndarray) -> str:
        return some([repr(instance.names[member]) for member in np.flatnonzero(members)], _MOST_NAMED)

    must_hang = ((design.stage >= 0) | (problem.level < 0)) & (problem.level < problem.levels - 1)
    if (homeless := must_hang & (design.uplinks[0] < 0)).any():
        return f"it does not home {names(homeless)}"
    if (unprotected := _lacks_backup(problem, design)).any():
        return f"it has no backup for {names(unprotected)}"
    overloaded = (design.stage >= 0) & ~fits(loads(problem, design)[0], problem.provides[design.stage])
    if overloaded.any():
        return f"it overloads {names(overloaded)}"
    return "it breaks a rule on open sites or children"


def _lacks_backup(problem: AccessProblem, design: Design) -> np.ndarray:
    """By member: whether it hangs on just one site of a level with dual homing."""
    first = design.uplinks[0]
    return (first >= 0) & ((design.uplinks >= 0).sum(axis=0) < problem.homing[problem.level[problem.parent[first]]])


def _in_trouble(problem: AccessProblem, design: Design) -> np.ndarray:
    """By member: those short of a connection, and those on a site that is overloaded at any stage, or crowded."""
    hangs, parent = design.uplinks >= 0, problem.parent[design.uplinks]  # [rank, member]
    largest = problem.largest(np.ones(len(problem.stage_site), bool))
    children = np.bincount(parent[hangs], minlength=problem.members)
    crowded = ~fits(loads(problem, design)[0], largest) | (children > problem.children_max[problem.level])
    return ~hangs[0] | _lacks_backup(problem, design) | (hangs & crowded[parent]).any(axis=0)


def _repair(problem: AccessProblem, design: Design, freed: np.ndarray, task: AccessTask) -> None:
    """Solve for all stages and for the connections of the `freed` members. The others keep theirs."""
    rank = np.arange(len(problem.child)) - problem.first_connection[problem.child]  # [connection]
    to_open_site = design.stage[problem.parent] >= 0
    alternatives = freed[problem.child] & ((rank < _ALTERNATIVES) | to_open_site)
    if alternatives.sum() > _MOST_CONNECTIONS:
        alternatives &= rank < _ALTERNATIVES
    if alternatives.sum() <= _MOST_CONNECTIONS:
        choices = Choices.every(problem)._replace(connections=Choices.of(problem, design).connections | alternatives)
        task.within(min(_REPAIR_SHARE * task.remaining, _MOST_REPAIR_SECONDS)).solve_within(choices)
