"""A plugin takes part only in scenarios whose features it understands."""

import pytest

import netdesign
from netdesign.api.planning import new_registry
from netdesign.backbone.kinds import BackbonePlugin
from netdesign.features import features_of
from netdesign.registry import unknown_features
from netdesign.sdk import FIRST_RELEASE, Feature
from netdesign.sdk.backbone import Bound, Method
from netdesign.sdk.testing import tiny_scenarios

SCENARIOS = {scenario.name: scenario for scenario in tiny_scenarios()}
QUICK = {"work_limit": 2, "threads": 1}


class WithoutEcmp(Bound):
    """False wherever it runs."""

    name = "without-ecmp"
    priority = 10_000
    understands = FIRST_RELEASE - {Feature.ECMP}

    def run(self, task):
        raise RuntimeError("it ran")


def test_features_are_read_from_the_scenario():
    assert features_of(SCENARIOS["ecmp and cost"]) == {Feature.COST, Feature.ECMP, Feature.HARDWARE}
    assert features_of(SCENARIOS["sparse demands"]) == {Feature.UTILIZATION, Feature.PATH_LIMITS}
    assert features_of(SCENARIOS["two matrices"]) == {Feature.UTILIZATION, Feature.MATRICES, Feature.FAILURES}


def test_a_plugin_is_left_out_with_the_reason():
    plan = netdesign.solve(SCENARIOS["ecmp"], plugins=[WithoutEcmp], **QUICK).backbone
    assert "without-ecmp" not in plan.plugins
    assert "left out, for not understanding ECMP: without-ecmp" in plan.notices


def test_it_runs_where_it_understands_all_and_shows_its_traceback_on_request(monkeypatch, capsys):
    monkeypatch.setenv("NETDESIGN_DEBUG", "1")
    plan = netdesign.solve(SCENARIOS["cost"], plugins=[WithoutEcmp], method="search", **QUICK).backbone
    assert plan.plugins["without-ecmp"].error == "RuntimeError: it ran"
    assert 'raise RuntimeError("it ran")' in capsys.readouterr().err


def test_a_named_method_is_refused():
    class Narrow(Method):
        name = "narrow"
        understands = FIRST_RELEASE - {Feature.FAILURES}

    with pytest.raises(netdesign.InputError, match="does not understand failures"):
        netdesign.solve(SCENARIOS["failures"], plugins=[Narrow], method="narrow", **QUICK)


def test_what_a_bundled_class_learns_is_not_passed_on_to_a_strangers_subclass(monkeypatch):
    bundled = new_registry().classes["flow-bound"]
    stranger = type("Stranger", (bundled,), {"__module__": "elsewhere"})
    monkeypatch.setattr("netdesign.registry.plugin.FIRST_RELEASE", FIRST_RELEASE - {Feature.ECMP})  # as if it were new
    assert unknown_features(bundled, SCENARIOS["ecmp"]) is None
    assert unknown_features(stranger, SCENARIOS["ecmp"]) == "ECMP"


def test_every_bundled_backbone_plugin_declares_its_features():
    registry = new_registry()
    bundled = [plugin for plugin in registry.of_kind(BackbonePlugin) if registry.packages[plugin.name] == "netdesign"]
    assert len(bundled) > 30
    assert [plugin.name for plugin in bundled if "understands" not in vars(plugin)] == []
