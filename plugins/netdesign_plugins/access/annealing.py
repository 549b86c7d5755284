"""Simulated annealing over open sites, stages and homings."""

import numpy as np

from netdesign.sdk.access import AccessHeuristic, AccessProblem, AccessTask, Choices
from netdesign_plugins.access.annealing_kernel import anneal, plant
from netdesign_plugins.access.forest import FREE, HELD, Search

_SECONDS_PER_WORK = 8e-8
_HOT, _WARM, _COLD = 1.0, 0.2, 0.01  # temperatures, as shares of the cost for each demand node
_SCRATCH, _HINT, _BEST = range(3)
_STARTS = (_SCRATCH, _HINT, _BEST, _HINT, _BEST, _HINT)


class Annealing(AccessHeuristic):
    """Anneals over open sites, stages and homings: from scratch, from the bound's hint and from the best plan."""

    name = "access-annealing"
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
        search = Search(problem, choices, int(task.rng.integers(2**62)))
        task.spend(1e-3 + 2e-7 * len(problem.child))
        dear = 10 * (search.forest.stage_cost.max() + search.forest.connections["cost"].max()) + 1e-9
        search.forest.rules["price"] = dear
        hint, start = task.hint, _STARTS[self._runs % len(_STARTS)]
        self._runs += 1
        if start == _HINT and hint is None:
            start = _BEST
        links, modes = np.full(problem.members, -1), np.full(problem.members, FREE)
        if start == _BEST and best is not None:
            links, modes = search.links_of(best), np.where(best.stage >= 0, HELD, FREE)
        elif start == _HINT and hint is not None:
            modes = self._hinted(search, hint, task)
        else:
            start = _SCRATCH
        self._plant(search, links, modes, task)
        anneal(search.forest, search.scratch, search.best, 0.0, 1)
        self._cool(search, task, _HOT if start == _SCRATCH else _WARM)

    def _hinted(self, search: Search, hint: np.ndarray, task: AccessTask) -> np.ndarray:
        """Modes that open the sites that the relaxation mostly opens, each with its likeliest stage."""
        members, shares = search.problem.members, hint[search.stages]
        sites, order = search.problem.stage_site[search.stages], np.argsort(shares)
        modes = np.full(members, FREE)
        modes[sites[order]] = order
        return np.where(np.bincount(sites, shares, members) > task.rng.uniform(0.25, 0.6, members), modes, FREE)

    def _plant(self, search: Search, links: np.ndarray, modes: np.ndarray, task: AccessTask) -> None:
        """Build the forest from the top down, large members first. Then free the stages."""
        problem = search.problem
        size = problem.need.sum(axis=1) * task.rng.uniform(0.5, 1, problem.members)
        plant(search.forest, np.lexsort((-size, -problem.level)), links, modes)
        members = search.forest.members
        modes = np.where((members["active"] > 0) & (members["children"] == 0), HELD, FREE)
        plant(search.forest, np.arange(problem.demand_nodes, problem.members), members["link"].copy(), modes)

    def _cool(self, search: Search, task: AccessTask, hot: float) -> None:
        forest, problem = search.forest, search.problem
        totals, rules = forest.totals[0], forest.rules
        plain = totals["cost"] if task.best is None else task.objective
        scale = max(plain, 1e-30) / problem.demand_nodes
        if task.best is not None:
            rules["price"] = scale * np.array([1, 1, 10])
        length, reported = task.remaining, np.inf
        work = int(np.clip(length / 200 / _SECONDS_PER_WORK, 2000, 400_000))
        while True:
            progress = 1 - task.remaining / length if length > 0 else 1
            rules["steps"] = 0
            anneal(forest, search.scratch, search.best, scale * hot * (_COLD / hot) ** progress, work)
            task.spend(1e-4 + _SECONDS_PER_WORK * (totals["work"] + problem.members))
            if totals["best"] < min(reported, task.cutoff):
                reported = totals["best"]
                task.propose(search.best_design())
            if task.should_stop():
                return
            factors = np.where(rules["steps"] > 0.7 * totals["steps"], 1.2, 0.9)
            rules["price"] = np.clip(rules["price"] * factors, 0.02 * scale, 1e6 * scale)
