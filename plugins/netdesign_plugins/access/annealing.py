"""Simulated annealing over open sites, stages and homings."""

import os

import numpy as np

from netdesign.sdk.access import AccessHeuristic, AccessProblem, AccessTask, Choices
from netdesign_plugins.access.annealing_kernel import anneal, plant
from netdesign_plugins.access.forest import FREE, HELD, Search

_SECONDS_PER_WORK = 8e-8
_HOT, _COLD, _WARM = (float(os.environ.get(k, v)) for k, v in (("HOT", 1.0), ("COLD", 0.01), ("WARM", 0.2)))


class Annealing(AccessHeuristic):
    """Anneals over open sites, stages and homings, in turn from scratch, from the bound's hint and from the best plan."""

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
        self._runs += 1
        dear = 10 * (search.forest.stage_cost.max() + search.forest.connections["cost"].max()) + 1e-9
        search.forest.rules["price"] = dear
        how = self._plant(search, task)
        anneal(search.forest, search.scratch, search.best, 0.0, 1)
        self._cool(search, task, _HOT if how == 0 else _WARM)
        if os.environ.get("DBG"): print("run", how, round(task.elapsed,1), search.forest.totals["best"], search.forest.totals["cost"], search.forest.rules["price"].round(), search.forest.levels["open"], search.forest.totals["steps"])

    def _plant(self, search: Search, task: AccessTask) -> int:
        problem, best, hint = search.problem, task.best, task.hint
        links, modes = np.full(problem.members, -1), np.full(problem.members, FREE)
        how = self._runs % 3
        if how == 2 and best is not None:
            links, modes = search.links_of(best), np.where(best.stage >= 0, HELD, FREE)
        elif how != 1 and hint is not None:
            how = 1
            shares = hint[search.stages]
            sites = problem.stage_site[search.stages]
            opened = np.bincount(sites, shares, problem.members) > task.rng.uniform(0.25, 0.6, problem.members)
            order = np.argsort(shares)
            modes[sites[order]] = order
            modes[~opened] = FREE
        else:
            how = 0
        size = problem.need.sum(axis=1) * task.rng.uniform(0.5, 1, problem.members)
        plant(search.forest, np.lexsort((-size, -problem.level)), links, modes)
        members = search.forest.members
        modes = np.where((members["active"] > 0) & (members["children"] == 0), HELD, FREE)
        plant(search.forest, np.arange(problem.demand_nodes, problem.members), members["link"].copy(), modes)
        return how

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
