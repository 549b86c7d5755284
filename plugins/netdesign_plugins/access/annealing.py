"""Simulated annealing over open sites, stages and homings."""

import numpy as np

from netdesign.sdk.access import AccessHeuristic, AccessProblem, AccessTask, Choices, Design
from netdesign_plugins.access.annealing_kernel import anneal, assign
from netdesign_plugins.access.features import UNDERSTOOD
from netdesign_plugins.access.forest import FREE, HELD, Search

# Temperatures and penalties are shares of the cost for each demand node, so that units do not matter.
_HOT, _WARM, _COLD = 1.0, 0.2, 0.01  # from scratch; from good sites, which a hot start would forget; at the end
_FIRST_PENALTIES = np.array([1, 1, 10])  # by rule; one site too many saves as much as many homings
_LEAST_PENALTY, _MOST_PENALTY = 0.02, 1e6
_PROHIBITIVE = 10  # times the dearest stage and connection: the penalty while the first forest is built
_VIOLATING_SHARE = 0.7  # of the steps: the best designs lie at the border, so the search stays on both sides of it
_RAISE, _LOWER = 1.2, 0.9  # a penalty, after each temperature
_TEMPERATURES = 200  # in one run
_LEAST_WORK, _MOST_WORK = 2000, 400_000  # at one temperature: worth a call, and short enough to stop in time
_HINT_THRESHOLDS = 0.25, 0.6  # a site opens if its share passes a number drawn from these, so that runs differ
_LEAST_SIZE_FACTOR = 0.5  # members are placed by their size times a factor drawn from this to 1
_KEEP_LEVEL = 0.8  # of the demand nodes, under dual homing: the others may enter another level than in the best plan
_TINY_COST = 1e-30  # keeps a scenario without prices from dividing by zero
# Measured seconds, for the work limit.
_SECONDS_PER_WORK, _SECONDS_PER_CALL = 8e-8, 1e-4
_SECONDS_PER_SEARCH, _SECONDS_PER_CONNECTION = 1e-3, 2e-7

_SCRATCH, _HINT, _BEST = range(3)
_STARTS = (_SCRATCH, _HINT, _BEST, _HINT, _BEST, _HINT)


class Annealing(AccessHeuristic):
    """Anneals over open sites, stages and homings: from scratch, from the bound's hint and from the best plan."""

    name = "access-annealing"
    understands = UNDERSTOOD
    priority = 100
    _runs = 0

    def prepare(self, example: AccessProblem, task: AccessTask) -> None:
        self.run(example, task)

    def run(self, problem: AccessProblem, task: AccessTask) -> None:
        best, choices = task.best, task.choices
        if best is not None:
            choices |= Choices.of(problem, best)
        if choices.leave_a_gap(problem):
            return
        hint, start = task.hint, _STARTS[self._runs % len(_STARTS)]
        self._runs += 1
        from_best = start == _BEST or (start == _HINT and hint is None)
        search = new_search(problem, choices, task, best if from_best else None)
        if start == _HINT and hint is not None:
            build(search, task, modes=_hinted_modes(search, hint, task))
            cool(search, task, _WARM)
        elif from_best and best is not None:
            build_from(search, task, best)
            cool(search, task, _WARM)
        else:
            build(search, task)
            cool(search, task, _HOT)


def new_search(problem: AccessProblem, choices: Choices, task: AccessTask, start: Design | None = None) -> Search:
    """An empty forest over tidied `choices`, with room for `start`. Any violation costs more than avoiding it."""
    if problem.most_parents > 1:
        choices = _with_entry_levels(problem, choices, task, start)
    search = Search(problem, choices, int(task.rng.integers(2**62)))
    task.spend(_SECONDS_PER_SEARCH + _SECONDS_PER_CONNECTION * len(problem.child))
    dearest = search.forest.stage_cost.max() + search.forest.connections["cost"].max()
    search.forest.rules["penalty"] = _PROHIBITIVE * dearest + 1e-9
    return search


def _with_entry_levels(problem: AccessProblem, choices: Choices, task: AccessTask, start: Design | None) -> Choices:
    """Fix, for one run, the level of each demand node that can be dual-homed: its two links must stay together.

    It is that of `start`. Without one it is mostly that of the best plan, and else that of a cheap connection.
    """
    entries = np.flatnonzero(choices.connections & (problem.child < problem.demand_nodes))
    node, level = problem.child[entries], problem.level[problem.parent[entries]]  # [entry]
    price = problem.cost[entries] * problem.homing[level] * task.rng.random(len(entries))
    if (design := start or task.best) is not None:
        follows = task.rng.random(problem.demand_nodes) < (1 if start else _KEEP_LEVEL)
        price[follows[node] & (entries == design.connection[node])] = -1
    falling = np.lexsort((task.rng.random(len(entries)), -price))
    chosen = np.zeros(problem.demand_nodes, np.int64)
    chosen[node[falling]] = level[falling]  # of a node's entries, the last one written stays
    may_be_dual = np.bincount(node, problem.homing[level] > 1, problem.demand_nodes) > 0
    connections = choices.connections.copy()
    connections[entries] = ~may_be_dual[node] | (level == chosen[node])
    return choices._replace(connections=connections)


def _hinted_modes(search: Search, hint: np.ndarray, task: AccessTask) -> np.ndarray:
    """Modes that open the sites that the relaxation mostly opens, each with its likeliest stage."""
    members = search.problem.members
    shares, sites = hint[search.stages], search.problem.stage_site[search.stages]  # [stage of the search]
    likeliest = np.full(members, FREE)
    rising = np.argsort(shares)
    likeliest[sites[rising]] = rising  # of a site's stages, the last one written stays
    opens = np.bincount(sites, shares, members) > task.rng.uniform(*_HINT_THRESHOLDS, members)
    return np.where(opens, likeliest, FREE)


def build_from(search: Search, task: AccessTask, design: Design) -> None:
    """Set the forest to a design that keeps to the search's choices."""
    build(search, task, search.links_of(design), np.where(design.stage >= 0, HELD, FREE))


def build(search: Search, task: AccessTask, links: np.ndarray | None = None, modes: np.ndarray | None = None) -> None:
    """Build the forest from the top down, large members first, greedily without `links`. Then free the stages."""
    problem, forest = search.problem, search.forest
    links = np.full(search.size, -1) if links is None else links
    modes = np.full(problem.members, FREE) if modes is None else modes
    modes = np.append(modes, np.full(search.size - problem.members, FREE))  # for the twins
    size = problem.need.sum(axis=1) * task.rng.uniform(_LEAST_SIZE_FACTOR, 1, problem.members)
    assign(forest, np.lexsort(np.tile((-size, -problem.level), problem.most_parents)), links, modes)

    idle = (forest.members["active"] > 0) & (forest.members["children"] == 0)
    sites = np.arange(problem.demand_nodes, problem.members)
    assign(forest, sites, forest.members["link"].copy(), np.where(idle, HELD, FREE))
    anneal(forest, search.scratch, search.best, 0.0, 1)  # adds the cost up, and keeps the design if it is valid


def cool(search: Search, task: AccessTask, hot: float) -> None:
    """Cool geometrically over the task's allowance, and offer what beats the best plan."""
    forest, problem = search.forest, search.problem
    totals, rules = forest.totals[0], forest.rules
    cost = totals["cost"] if task.best is None else task.objective
    scale = max(cost, _TINY_COST) / problem.demand_nodes
    if task.best is not None:
        rules["penalty"] = scale * _FIRST_PENALTIES
    length, offered = task.remaining, np.inf
    work = int(np.clip(length / _TEMPERATURES / _SECONDS_PER_WORK, _LEAST_WORK, _MOST_WORK))
    while True:
        progress = 1 - task.remaining / length if length > 0 else 1
        temperature = scale * hot * (_COLD / hot) ** progress
        rules["steps"] = 0
        anneal(forest, search.scratch, search.best, temperature, work)
        task.spend(_SECONDS_PER_CALL + _SECONDS_PER_WORK * (totals["work"] + problem.members))
        if totals["best"] < min(offered, task.cutoff):
            offered = totals["best"]
            task.offer(search.best_design())
        if task.should_stop():
            return
        factors = np.where(rules["steps"] > _VIOLATING_SHARE * totals["steps"], _RAISE, _LOWER)
        rules["penalty"] = np.clip(rules["penalty"] * factors, _LEAST_PENALTY * scale, _MOST_PENALTY * scale)
