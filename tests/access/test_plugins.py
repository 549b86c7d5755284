"""Each bundled plugin alone, its kernels, and what the core does about a plugin that errs."""

import itertools
import math
import re

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from netdesign.access.causes import evident_cause
from netdesign.access.exact import branch_and_cut
from netdesign.access.instance import Instance
from netdesign.access.schedule import Schedule
from netdesign.access.shared import AccessState
from netdesign.access.solve import _prepare
from netdesign.errors import InputError
from netdesign.registry import Registry
from netdesign.sdk import kernel
from netdesign.sdk.access import (
    AccessBound,
    AccessHeuristic,
    AccessMethod,
    AccessProblem,
    AccessTask,
    Choices,
    Design,
    cost_of,
)
from netdesign.solving.settings import Settings
from netdesign.solving.task import allowance
from netdesign_plugins.access import annealing, ascent, repacking
from netdesign_plugins.access.annealing import Annealing, new_search
from netdesign_plugins.access.annealing_kernel import anneal, assign
from netdesign_plugins.access.ascent import ROOT, Ascent
from netdesign_plugins.access.forest import FREE
from netdesign_plugins.access.knapsack_kernel import pack, sort_by_ratio
from netdesign_plugins.access.lagrangian import Lagrangian
from netdesign_plugins.access.packing import packing_of
from netdesign_plugins.access.packing_kernel import anneal_packing
from netdesign_plugins.access.polish import Polish
from netdesign_plugins.access.records import records
from tests.access.instances import dual_homed, enumerated_optimum, facility_location, random_scenario, solve
from tests.data import DATA, needs_data

quick = settings(derandomize=True, deadline=None, max_examples=60)
seeds = st.integers(0, 10**6)


def task_for(problem, work=10):
    shared = AccessState(Settings(work_limit=work, threads=1))
    shared.set_problem(problem)
    return AccessTask(shared, "tested")


def random_problem(seed, **size):
    scenario = random_scenario(seed, **size)
    instance = Instance(dual_homed(scenario, seed) if seed % 3 == 1 else scenario)
    assume(evident_cause(instance) is None)
    return instance.problem


def cheapest(problem, choices):
    """The exact model's optimum among `choices`, or None."""
    designs = []
    assert branch_and_cut(problem, choices, allowance(60, counts_work=True), math.inf, designs.append)
    return min(designs, key=lambda design: cost_of(problem, design), default=None)


@kernel
def sorted_and_packed(items, capacity, most_nodes):
    sort_by_ratio(items, len(items))
    return pack(items, len(items), capacity, -1.0, most_nodes)


@quick
@given(
    st.lists(st.tuples(st.floats(0.01, 50), st.floats(0, 20)), max_size=9),
    st.floats(0, 60),
    st.sampled_from([1, 10_000]),
)
def test_the_knapsack_bound_is_valid_and_with_enough_nodes_exact(pairs, capacity, most_nodes):
    items = records(len(pairs), "passage packed", "profit weight ratio take")
    items["profit"], items["weight"] = np.array(pairs).reshape(-1, 2).T
    items["ratio"] = items["profit"] / np.maximum(items["weight"], 1e-200)
    subsets = np.array(list(itertools.product((0, 1), repeat=len(pairs))))
    weights, profits = subsets @ items["weight"], subsets @ items["profit"]
    bound, relaxed, _, _ = sorted_and_packed(items, capacity, most_nodes)
    assert profits[weights <= capacity * (1 - 1e-9)].max() - 1e-9 <= bound <= relaxed + 1e-9
    assert items["take"] @ items["profit"] == pytest.approx(bound)
    if most_nodes > 1:
        assert bound <= profits[weights <= capacity + 1e-9].max() + 1e-3


@quick
@given(seeds)
def test_the_annealer_keeps_its_cost_right_through_steps_and_their_undoing(seed):
    problem = random_problem(seed, nodes=15, sites=6)
    task = task_for(problem)
    task.rng = np.random.default_rng(seed)
    search = new_search(problem, task.choices, task)
    search.forest.rules["penalty"] = 200
    everyone = np.argsort(-np.tile(problem.level, problem.most_parents))
    assign(search.forest, everyone, np.full(search.size, -1), np.full(search.size, FREE))
    anneal(search.forest, search.scratch, search.best, 10.0, 20_000)
    totals = search.forest.totals[0]
    tracked = totals["cost"]
    anneal(search.forest, search.scratch, search.best, 0.0, 0)  # adds the cost up afresh
    assert totals["cost"] == pytest.approx(tracked)
    if totals["best"] < math.inf:
        assert cost_of(problem, search.best_design()) == pytest.approx(totals["best"])


@quick
@given(seeds)
def test_the_lagrangian_never_cuts_off_a_design_below_the_cutoff(seed):
    problem, rng = random_problem(seed, nodes=7, sites=4), np.random.default_rng(seed)
    every = Choices.every(problem).tidied(problem)
    branch = Choices(*(flags & (rng.random(len(flags)) < 0.95) for flags in every)).tidied(problem)
    design = cheapest(problem, branch)
    assume(design is not None)
    optimum, climber, task = cost_of(problem, design), Ascent(problem, every), task_for(problem)
    climber.start(branch, climber.prices(), ROOT)
    while not climber.climb(task):
        pass
    assert climber.bound <= optimum + 1e-9
    left = climber.choices_below(optimum + 1e-6)
    assert all((kept | ~used).all() for used, kept in zip(Choices.of(problem, design), left, strict=True))


@settings(quick, max_examples=30)
@given(seeds)
def test_the_lagrangian_tree_gets_from_the_second_best_design_to_a_proved_optimum(seed):
    problem = random_problem(seed, nodes=7, sites=4)
    choices = Choices.every(problem)
    best = cheapest(problem, choices)
    assume(best is not None)
    choices.stages[best.stage.max()] = False
    worse = cheapest(problem, choices)
    assume(worse is not None)
    task = task_for(problem, 60)
    task.offer(worse)
    Lagrangian().run(problem, task)
    assert not task._shared.errors
    assert task.objective == pytest.approx(cost_of(problem, best))
    assert task.bound == pytest.approx(task.objective)


def test_annealing_alone_finds_nearly_every_tiny_optimum():
    hits = []
    for scenario in map(random_scenario, range(24)):
        if (optimum := enumerated_optimum(scenario)) < math.inf:
            problem = Instance(scenario).problem
            Annealing().run(problem, task := task_for(problem, 0.03))
            hits.append(task.objective == pytest.approx(optimum))
    assert np.mean(hits) >= 0.9


def test_polish_alone_repairs_a_design_that_was_made_for_other_prices():
    problem = Instance(random_scenario(3, nodes=12, sites=5)).problem
    every, task = Choices.every(problem), task_for(problem, 1)
    task.offer(cheapest(problem._replace(cost=problem.cost.max() - problem.cost), every))
    before = task.objective
    Polish().run(problem, task)
    optimum = cost_of(problem, cheapest(problem, every))
    assert task.objective - optimum < (before - optimum) / 4


class Boastful(AccessBound):
    name = "boastful"

    def run(self, problem, task):
        if task.best is not None:
            task.prove(2 * task.objective)


class Careless(AccessHeuristic):
    name = "careless"

    def run(self, problem, task):
        task.offer(Design(np.full(problem.members, -1), np.full(problem.members, -1)))
        task.offer(Design([0], [0]))


@pytest.mark.parametrize(("plugin", "cause"), [(Boastful, "above a checked plan"), (Careless, "a design needs")])
def test_a_plugin_that_errs_is_turned_off_and_changes_nothing(plugin, cause):
    scenario = random_scenario(1)
    plan = solve(scenario, extra=[plugin], disable=["access-lagrangian"], work_limit=4, threads=1)
    assert cause in plan.plugins[plugin.name].error
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(enumerated_optimum(scenario)))


def test_a_method_may_refuse_a_scenario():
    class Fussy(AccessMethod):
        name = "fussy"

        def declines(self, problem):
            return "it has sites"

    with pytest.raises(InputError, match="'fussy' does not support this scenario: it has sites"):
        solve(random_scenario(1), extra=[Fussy], method="fussy")


class Saboteur(AccessBound):
    """Rules out the optimum."""

    name = "saboteur"

    def run(self, problem, task):
        choices = task.choices
        choices.stages[cheapest(problem, choices).stage.max()] = False
        task.narrow(choices)


def test_a_crash_drops_the_plugins_claims_and_all_that_rests_on_them():
    problem = Instance(random_scenario(3, nodes=7, sites=4)).problem
    optimum = cost_of(problem, cheapest(problem, Choices.every(problem)))
    shared = task_for(problem, 60)._shared
    saboteur, lagrangian = Schedule(shared, Registry()).workers([Saboteur, Lagrangian], 0)
    saboteur.run(1)
    sabotaged = shared.choices()
    lagrangian.run(5)
    assert shared.bound > optimum  # proved on what the saboteur had left
    shared.distrust("saboteur", "it broke")
    assert shared.bound == 0
    assert "certificate" not in shared.outcome()
    assert all((left == every).all() for left, every in zip(shared.choices(), shared.possible, strict=True))
    lagrangian.task.prove(2 * optimum)  # from a call that was still running
    assert shared.bound == 0
    saboteur.task.offer(cheapest(problem, sabotaged))  # the tree branches only once it has a plan to beat
    lagrangian.run(20)
    assert list(shared.errors) == ["saboteur"]
    assert (shared.objective, shared.bound) == pytest.approx((optimum, optimum))


@pytest.mark.parametrize("disable", [[], ["access-lagrangian"]])
def test_a_plugin_that_proves_and_narrows_and_then_crashes_changes_nothing(disable):
    class Crasher(AccessBound):
        name, priority = "crasher", 1

        def run(self, problem, task):
            task.narrow(Choices(*(np.zeros_like(flags) for flags in task.choices)))
            task.prove(1e6)
            raise RuntimeError("it broke")

    scenario = random_scenario(1)
    plan = solve(scenario, extra=[Crasher], disable=["access-annealing", *disable], work_limit=4, threads=1)
    assert "it broke" in plan.plugins["crasher"].error
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(enumerated_optimum(scenario)))
    assert max(point.bound or 0 for point in plan.history) <= plan.objective


def test_a_plugin_that_does_not_understand_the_scenario_is_left_out_with_the_reason():
    class Narrow(Careless):
        understands = frozenset()

    class NarrowMethod(AccessMethod):
        name, understands = "narrow", frozenset()

    plan = solve(random_scenario(1), extra=[Narrow], work_limit=4, threads=1)
    assert "careless" not in plan.plugins
    assert re.fullmatch("left out, for not understanding .*: careless", *plan.notices)
    with pytest.raises(InputError, match="'narrow' does not support this scenario: it does not understand"):
        solve(random_scenario(1), extra=[NarrowMethod], method="narrow")


@pytest.mark.parametrize("hook", ["prepare", "declines", "run"])
def test_a_failing_plugin_shows_its_traceback_on_request(hook, monkeypatch, capsys):
    monkeypatch.setenv("NETDESIGN_DEBUG", "1")
    plugin = type("Broken", (AccessHeuristic,), {"name": "broken", "priority": 999, hook: lambda *_: 1 / 0})
    solve(random_scenario(1), extra=[plugin], work_limit=4, threads=1)
    assert "Traceback" in capsys.readouterr().err


def test_the_bundled_plugins_know_every_field_of_the_problem():
    """A new field is a new feature: teach it to them, or take it out of `netdesign_plugins.access.features`."""
    assert " ".join(AccessProblem._fields) == (
        "demand_nodes level need local compression closing_cost first_stage stage_site stage_cost provides "
        "first_connection child parent cost unit_cost first_incoming incoming "
        "open_min open_max children_min children_max dual_levels"
    )


@settings(quick, max_examples=30)
@given(seeds)
def test_the_packing_keeps_its_cost_and_loads_right(seed):
    problem = random_problem(seed, nodes=12, sites=4)
    assume(problem.most_parents == 1)
    problem = problem._replace(local=0 * problem.local)  # so that loads are linear
    Annealing().run(problem, task := task_for(problem, 0.01))
    assume(task.best is not None)
    design, nodes = task.best, problem.demand_nodes
    connections = np.flatnonzero((problem.child < nodes) & (design.stage[problem.parent] >= 0))
    packing = packing_of(problem, design, connections, seed)
    totals = packing.totals[0]
    offset = task.objective - totals["cost"]
    for _ in range(20):
        anneal_packing(packing, 20.0, 10.0, 50)
        homings = connections[packing.nodes["column"]]
        cost = cost_of(problem, design._replace(connection=np.append(homings, design.connection[nodes:])))
        assert cost == (math.inf if totals["violations"] else pytest.approx(totals["cost"] + offset))


@needs_data
def test_rounding_the_lagrangian_finds_sites_that_annealing_misses():
    problem = Instance(facility_location(DATA / "facilities" / "yang-p1")).problem
    task = task_for(problem, 3)
    Annealing().run(problem, task.within(0.3))
    Lagrangian().run(problem, task)
    assert task.bound <= 30_181 <= task.objective <= 30_181 * 1.003


def test_preparing_the_lagrangian_calls_every_kernel_that_it_needs(monkeypatch):
    """One that it missed would be compiled on the clock."""
    called = set()
    for module, name in ((ascent, "climb"), (annealing, "anneal"), (repacking, "anneal_packing")):
        monkeypatch.setattr(module, name, lambda *_, name=name: called.add(name) or 0)
    assert _prepare([Lagrangian], Registry()) == {}
    assert called == {"climb", "anneal", "anneal_packing"}
