"""Access plugins say `declines` and `task.offer`. The first release's `unsupported` and `propose` work as well."""

import numpy as np
import pytest

import netdesign
from netdesign.scenario import build_scenario
from netdesign.sdk import InputError
from netdesign.sdk.access import AccessBound, AccessHeuristic, AccessMethod, Design
from netdesign.sdk.backbone import Method
from tests.data import ROOT

SCENARIO = ROOT / "scenarios" / "access-replanning.yaml"
SPELLINGS = ["declines", "unsupported"]


def solve(plugin, **settings):
    return netdesign.solve(SCENARIO, "access", plugins=[plugin], work_limit=5, threads=1, **settings).access


def fussy(kind, spelling, reason):
    def run(self, problem, task):
        task.notice("it ran")

    return type("Fussy", (kind,), {"name": "fussy", "priority": 999, "run": run, spelling: lambda *_: reason})


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_method_declines_in_either_spelling(spelling):
    with pytest.raises(InputError, match="'fussy' does not support this scenario: it has sites"):
        solve(fussy(AccessMethod, spelling, "it has sites"), method="fussy")


@pytest.mark.parametrize("reason", [None, "it has sites"])
@pytest.mark.parametrize("kind", [AccessHeuristic, AccessBound])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_helper_runs_unless_it_declines_in_either_spelling(spelling, kind, reason):
    assert ("it ran" in solve(fussy(kind, spelling, reason)).notices) == (reason is None)


@pytest.mark.parametrize("inner", SPELLINGS)
@pytest.mark.parametrize("outer", SPELLINGS)
def test_a_subclass_may_ask_its_base_in_either_spelling(outer, inner):
    base = fussy(AccessMethod, inner, "it has sites")
    child = type("Child", (base,), {outer: lambda self, problem: getattr(base, outer)(self, problem)})
    with pytest.raises(InputError, match="it has sites"):
        solve(child, method="fussy")


def test_a_backbone_plugin_that_says_unsupported_is_heard():
    method = type("Fussy", (Method,), {"name": "fussy", "unsupported": lambda *_: "it has links"})
    scenario = build_scenario(
        {
            "nodes": ["a", "b"],
            "links": [{"ends": ["a", "b"], "capacity": 2}],
            "demands": [{"from": "a", "to": "b", "volume": 1}],
        }
    )
    with pytest.raises(InputError, match="it has links"):
        netdesign.solve(scenario, plugins=[method], method="fussy", work_limit=1)


def test_unsupported_can_be_called():
    assert AccessHeuristic().unsupported(None) is None
    assert fussy(AccessHeuristic, "declines", "no")().unsupported(None) == "no"


def test_offer_returns_a_valid_design_and_propose_whether_it_is_the_best():
    designs, answers = [], {}

    class Finder(AccessMethod):
        name = "finder"

        def run(self, problem, task):
            task.solve_within(task.choices)
            designs.append(task.best)

    class Caller(AccessMethod):
        name = "caller"

        def run(self, problem, task):
            invalid = Design(np.full(problem.members, -1), np.full(problem.members, -1))
            answers["propose"] = [task.propose(design) for design in (invalid, designs[0], designs[0])]
            answers["offer"] = [task.offer(design) for design in (invalid, designs[0])]

    solve(Finder, method="finder")
    assert solve(Caller, method="caller").objective == 68
    assert answers["propose"] == [False, True, False]
    assert answers["offer"][0] is None
    assert np.array_equal(answers["offer"][1], designs[0])
