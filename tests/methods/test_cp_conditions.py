"""The four-node and valid-cycle conditions, against all path systems on four nodes and the weight LP."""

import itertools
from functools import cache

import numpy as np
import pytest
from ortools.sat.python import cp_model

from netdesign.network import compile_network
from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import Forwarding, check_admissible
from netdesign.solving.task import allowance
from netdesign_plugins.methods.cp.conditions import add_four_node_clauses, valid_cycles
from netdesign_plugins.methods.cp.parts import parts_of
from netdesign_plugins.methods.cp.paths import Paths
from tests.methods.networks import few_demands, solved


@cache
def four_nodes():
    links = [{"ends": ends, "capacity": 1} for ends in itertools.combinations("abcd", 2)]
    demands = [{"from": s, "to": t, "volume": 1} for s, t in itertools.permutations("abcd", 2)]
    data = {"nodes": list("abcd"), "links": links, "demands": demands, "routing": {"symmetric": False}, "failures": {}}
    return compile_network(build_scenario(data))


@cache
def path_systems(with_condition):
    """The next hops[target, arc] of every solution of the method's clauses, by the nodes that its paths pass."""
    network = four_nodes()
    (part,) = parts_of(network)
    paths, model, found = Paths(part), cp_model.CpModel(), {}
    paths.add_state(0)
    uses = paths.uses[0]
    if with_condition:
        add_four_node_clauses(paths, 0)
    model.proto.copy_from(paths.formula._proto)

    class Collect(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            used = np.array([*self.response_proto.solution, 0], bool)[uses]
            found[(used @ (part.head[:, None] == np.arange(4))).tobytes()] = used.any(axis=0)

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
    assert solver.solve(model, Collect()) == cp_model.OPTIMAL
    return found


def forwarding(arcs):
    return Forwarding(np.zeros(4, int), np.arange(4), arcs)


def admissible(arcs):
    return check_admissible(four_nodes(), forwarding(arcs), allowance(1e6)).weights is not None


def test_four_nodes_have_3225_admissible_assignments():
    kept, consistent = path_systems(True), path_systems(False)
    assert len(kept) == 3225
    assert all(admissible(arcs) for arcs in list(kept.values())[::8])
    removed = [arcs for key, arcs in consistent.items() if key not in kept]
    assert len(removed) == 18
    assert not any(admissible(arcs) for arcs in removed)


def test_a_valid_cycle_that_no_subpath_rule_sees():
    """Towards k, a goes via c and b via d. Towards l it is the other way round."""
    ends = ["ac", "bd", "ck", "dk", "ad", "bc", "cl", "dl"]
    links = [{"ends": list(pair), "capacity": 1} for pair in ends]
    demands = [{"from": s, "to": t, "volume": 1} for s in "ab" for t in "kl"]
    data = {"nodes": list("abcdkl"), "links": links, "demands": demands, "routing": {"symmetric": False}}
    network, arcs = compile_network(build_scenario(data)), np.zeros((2, 16), bool)
    arcs[0, 0:8:2] = arcs[1, 8::2] = True
    tables = Forwarding(np.zeros(2, int), np.array([4, 5]), arcs)
    assert check_admissible(network, tables, allowance(1e6)).conflict
    assert [set(conflict) for conflict in valid_cycles(network, tables)] == [
        {(0, 4, 0), (0, 4, 2), (0, 5, 8), (0, 5, 10)}
    ]


def test_valid_cycles_in_unrelated_trees_cut_off_no_admissible_system():
    all_kept, rng = np.array(list(path_systems(True).values())), np.random.default_rng(0)
    mixed = [all_kept[rng.integers(len(all_kept), size=4), np.arange(4)] for _ in range(100)]
    conflicts = [conflict for arcs in mixed for conflict in valid_cycles(four_nodes(), forwarding(arcs))]
    assert conflicts
    for _, targets, hops in (np.array(conflict).T for conflict in conflicts):
        assert not all_kept[:, targets, hops].all(axis=1).any()


@pytest.mark.parametrize("seed", range(4))
def test_the_conditions_change_no_optimum(seed):
    scenario = few_demands(seed, nodes=6, chords=4, demands=14, symmetric=seed == 0)
    on = {"cp": {"four_nodes": True, "valid_cycles": True}}
    plain, result = (solved(scenario, "cp", no_plugins=True, options=options).backbone for options in ({}, on))
    assert (result.status, result.objective) == (plain.status, pytest.approx(plain.objective))
    assert result.status == "optimal"
