"""A faulty plugin is named and turned off, and the solve ends with the right answer."""

import itertools
import math

import numpy as np
import pytest

import netdesign
from netdesign.api.planning import new_registry
from netdesign.sdk import Row
from netdesign.sdk.backbone import Bound, BranchingRule, Heuristic, Method, NodeSelector, Separator, Tightener
from tests.plugins.support import SCENARIOS, errors, optimum, tree

NAME = "full mesh of demands"  # its tree has several nodes
FAR = np.arange(12) + 10  # valid weights, far from the optimum


def boom(*_):
    raise RuntimeError("boom")


def leave(*_):
    raise SystemExit(3)


def overwrite(_, point, task):
    point.flow[:] = 0


def rewire(_, point, task):
    point.columns.flow[:] = 0


def giving(value):
    return lambda *_: value


FAULTS = [
    (Separator, "separate", boom, "RuntimeError: boom"),
    (Separator, "separate", leave, "SystemExit"),
    (Separator, "__init__", boom, "boom"),
    (Separator, "declines", boom, "boom"),
    (Separator, "prepare", boom, "boom"),
    (Separator, "separate", overwrite, "read-only"),
    (Separator, "separate", rewire, "read-only"),
    (Separator, "separate", giving(None), "None where a list of rows belongs"),
    (Separator, "separate", giving(Row([0], upper=1)), "one Row where a list"),
    (Separator, "separate", giving(["x <= 1"]), "str where a Row belongs"),
    (Separator, "separate", giving([Row([10**7], upper=0)]), "unknown columns"),
    (Separator, "separate", giving([Row([0.5], upper=0)]), "whole numbers"),
    (Separator, "separate", giving([Row([0, 1, 2], [1, 2], upper=0)]), "one coefficient for each"),
    (Separator, "separate", giving([Row([0], math.nan, upper=0)]), "not finite"),
    (Separator, "separate", giving([Row([0], lower=1, upper=0)]), "contradict"),
    (Separator, "separate", giving(itertools.repeat(Row([], upper=1))), "more than 100,000 rows"),
    (Tightener, "tighten", boom, "boom"),
    (Tightener, "tighten", giving([3]), "int where a Row belongs"),
    (Heuristic, "start", boom, "boom"),
    (Heuristic, "start", giving([[1, 2]]), "one for each arc"),
    (Heuristic, "propose", giving([np.full(12, np.nan)]), "one for each arc"),
    (Heuristic, "propose", giving([-np.ones(12)]), "at least 0"),
    (BranchingRule, "branch", boom, "boom"),
    (BranchingRule, "branch", giving("left"), "not an integer column"),
    (BranchingRule, "branch", lambda _, point, task: point.columns.built[1], "has a whole value"),
    (NodeSelector, "select", giving("deepest"), "is not 'child', 'sibling' or 'best'"),
]


def faulty(kind, **hooks):
    return type("Faulty", (kind,), {"name": "faulty", "priority": 1000} | hooks)


def assert_survived(result, cause):
    assert list(errors(result)) == ["faulty"]
    assert cause in errors(result)["faulty"]
    assert any("'faulty'" in notice and cause in notice for notice in result.notices)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(NAME)))


@pytest.mark.parametrize(("kind", "hook", "behaviour", "cause"), FAULTS)
def test_a_faulty_plugin_is_named_and_the_solve_goes_on(kind, hook, behaviour, cause):
    plugin = faulty(kind, **{hook: behaviour})
    assert_survived(tree(NAME, plugins=[plugin], no_plugins=True, enable=["faulty"]), cause)


@pytest.mark.parametrize("start", [["relaxed"], []], ids=["with a plan", "before any plan"])
@pytest.mark.parametrize("row", [lambda point: Row([], lower=1), lambda point: Row(point.columns.built, upper=1)])
def test_a_separator_that_cuts_off_everything_proves_nothing(row, start):
    plugins = [
        faulty(Separator, separate=lambda _, point, task: [row(point)]),
        faulty(Heuristic, name="relaxed", start=giving([np.arange(12) + 10])),
    ]
    assert_survived(tree(NAME, plugins=plugins, no_plugins=True, enable=["faulty", *start]), "cuts off a valid plan")


def test_a_bound_above_a_checked_plan_is_dropped():
    plugin = faulty(Bound, run=lambda _, task: task.prove(1e6))
    assert_survived(
        tree(NAME, plugins=[plugin], method="auto", no_plugins=True, enable=["faulty"]), "above a checked plan"
    )


def test_a_method_that_raises_leaves_its_best_plan():
    def run(_, task):
        task.offer(np.arange(12) + 10)
        boom()

    result = tree(NAME, plugins=[faulty(Method, run=run)], method="faulty")
    assert result.status == "feasible"
    assert "boom" in errors(result)["faulty"]
    with pytest.raises(netdesign.PluginError, match="method 'faulty' failed: RuntimeError: boom"):
        tree(NAME, plugins=[faulty(Method, run=boom)], method="faulty")


def test_a_method_cannot_pass_off_too_little_hardware():
    def run(_, task):
        assert task.offer(np.arange(10) + 10, task.network.catalogue.least) is None

    result = tree("cost", plugins=[faulty(Method, run=run)], method="faulty")
    assert (result.status, result.objective, errors(result)) == ("unknown", None, {})


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_library", "No module named 'no_such_library'"),
        ("def broken(:", "SyntaxError"),
        ("from netdesign.sdk import hookimpl\n@hookimpl\ndef netdesign_plugin(): pass", "unknown hook"),
        ("from netdesign.sdk import hookimpl\n@hookimpl\ndef netdesign_plugins(): return [int]", "not a subclass"),
        ("def netdesign_plugins(): return []", "@hookimpl"),
    ],
)
def test_a_package_that_fails_to_load_is_named_and_spares_the_others(source, cause, tmp_path, monkeypatch):
    module = f"stranger_{tmp_path.name}"
    (tmp_path / f"{module}.py").write_text(source)
    (about := tmp_path / "stranger-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: stranger\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text(f"[netdesign]\ncuts = {module}\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "subpaths" in new_registry().classes
    notices = []
    assert tree(SCENARIOS["asymmetric"], on_notice=notices.append).status == "optimal"
    assert any("'cuts' of package stranger failed to load" in notice and cause in notice for notice in notices)


def test_a_bound_that_crashes_takes_its_claims_along():
    def run(_, task):
        task.prove(optimum(NAME) * 0.9)
        boom()

    plugins = [faulty(Bound, run=run), faulty(Method, name="idle", role="search", run=lambda _, task: task.offer(FAR))]
    result = tree(NAME, plugins=plugins, method="idle", no_plugins=True, enable=["faulty"])
    assert (result.status, result.bound) == ("feasible", 0)
    assert not any(entry.bound for entry in result.history)


@pytest.mark.parametrize("method", ["branch-and-cut", "compact"])
def test_a_separator_that_crashes_takes_its_cuts_along(method):
    """Its one cut spares the first plan, so that no audit can catch it, and removes the optimum."""
    calls = itertools.count()

    def separate(_, point, task):
        if next(calls):
            boom()
        least = (task.objective + optimum(NAME)) / 2 / point.columns.utilization_unit
        return [Row(point.columns.utilization[-1:], lower=least)]

    plugins = [
        faulty(Separator, separate=separate, serves=(method,)),
        faulty(Heuristic, name="relaxed", start=giving([FAR]), serves=(method,)),
    ]
    assert_survived(tree(NAME, plugins=plugins, method=method, no_plugins=True, enable=["faulty", "relaxed"]), "boom")
