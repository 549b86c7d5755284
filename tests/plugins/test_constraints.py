"""A plugin's constraint binds in every method and in `verify`."""

import pytest

import netdesign
from netdesign.api.planning import new_registry
from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import Built, Constraint, Method, Rule, Units
from tests.differential import KeepOff
from tests.plugins.support import HEURISTICS, tree

METHODS = ["auto", *(method.name for method in new_registry().of_kind(Method))]


class Avoid(KeepOff):
    name = "avoid"


class AvoidOpaquely(Avoid):
    name = "avoid-opaquely"
    rules = Constraint.rules

    def violations(self, design):
        if self.options.link in design.links_used(self.options.source, self.options.target):
            yield "keep off"


class Ducts(Constraint):
    name = "ducts"

    def rules(self, scenario):
        yield Rule("all ducts are lit", {Built(link.name): 1 for link in scenario.links}, at_least=len(scenario.links))
        yield Rule("two on AC", {Units("big", link="AC"): 1}, at_least=2)


PLUGINS = [Avoid, AvoidOpaquely, Ducts]


BAN = {"source": "A", "target": "B", "link": "direct"}
# A sends 12 to B, directly (capacity 24), by C (capacity 16) or by D (capacity 20).
OPTIMA = {  # without the ban, and with it
    ("single-path", "utilization"): (12 / 24, 12 / 20),
    ("ecmp", "utilization"): (4 / 16, 6 / 16),
    ("single-path", "cost"): (1, 2),
    ("ecmp", "cost"): (1, 2),
}


def detours(mode="single-path", goal="utilization", **constraint):
    sizes = {"AB": 24, "AC": 16, "CB": 16, "AD": 20, "DB": 20}
    links = [{"id": "direct" if ends == "AB" else ends, "ends": list(ends)} for ends in sizes]
    data = {"nodes": list("ABCD"), "links": links, "demands": [{"from": "A", "to": "B", "volume": 12}]}
    data |= {"routing": {"mode": mode, "symmetric": True}, "objective": goal, "failures": {}}
    if goal == "cost":
        data["hardware"] = {"components": {"big": {"at": "link", "capacity": 12, "cost": 1, "max": 2}}}
    else:
        data["links"] = [link | {"capacity": size} for link, size in zip(links, sizes.values(), strict=True)]
    return build_scenario(data | {"constraints": [constraint] if constraint else []})


def plan_unless_declined(scenario, method):
    try:
        return netdesign.solve(scenario, method=method, threads=1, work_limit=0.2, plugins=PLUGINS)
    except netdesign.InputError as error:
        assert "does not support this scenario" in str(error)
        return None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("plugin", ["avoid", "avoid-opaquely"])
def test_a_ban_on_a_link_binds_or_the_method_declines(method, plugin):
    plan, value = plan_unless_declined(detours(plugin=plugin, **BAN), method), 12 / 20
    if plan is not None:
        assert (plan.backbone.bound or 0) <= value + 1e-9
        assert not plan.backbone.found or plan.backbone.objective >= value - 1e-9
    assert method not in ("auto", "branch-and-cut") or plan.backbone.objective == pytest.approx(value)


@pytest.mark.parametrize("method", METHODS)
def test_rules_on_hardware_bind_or_the_method_declines(method):
    plan = plan_unless_declined(detours(goal="cost", plugin="ducts"), method)
    if plan is not None and plan.backbone.found:
        assert len(plan.backbone.links) == 5
        assert plan.backbone.links["AC"].components["big"] == 2
    assert method not in ("auto", "branch-and-cut") or plan.backbone.objective == 6


@pytest.mark.parametrize(("mode", "goal"), OPTIMA)
def test_the_tree_proves_the_optimum_under_a_rule(mode, goal):
    for constraint, value in zip(({}, {"plugin": "avoid"} | BAN), OPTIMA[mode, goal], strict=True):
        result = tree(detours(mode, goal, **constraint), plugins=PLUGINS, disable=HEURISTICS)
        assert (result.status, result.objective) == ("optimal", pytest.approx(value))


@pytest.mark.parametrize(("mode", "goal"), OPTIMA)
def test_flows_by_target_prove_the_optimum_under_a_rule(mode, goal):
    settings = {"options": {"compact": {"flows": "by-target"}}, "no_plugins": True, "threads": 1, "work_limit": 60}
    plan = netdesign.solve(detours(mode, goal, plugin="avoid", **BAN), method="compact", plugins=PLUGINS, **settings)
    assert (plan.backbone.status, plan.backbone.objective) == ("optimal", pytest.approx(OPTIMA[mode, goal][1]))


def under(rule):
    own = type("Own", (Constraint,), {"name": "own", "rules": lambda *_: [rule]})
    return tree(detours(goal="cost", plugin="own"), plugins=[own])


def test_a_huge_factor_does_not_excuse_a_small_one():
    result = under(Rule("neither", {Built("direct"): 1, Built("AC"): 1e9}, at_most=0))
    assert set(result.links) == {"AD", "DB"}


@pytest.mark.parametrize("place", [{}, {"node": "A"}, {"node": "A", "link": "AC"}])
def test_units_at_a_place_that_cannot_hold_them_are_refused(place):
    with pytest.raises(netdesign.InputError, match="needs `link`"):
        under(Rule("in stock", {Units("big", **place): 1}, at_most=0))


def test_the_tree_searches_on_when_a_constraint_rejects_its_design():
    result, value = tree(detours(plugin="avoid-opaquely", **BAN), plugins=PLUGINS, no_plugins=True), 12 / 20
    assert (result.status, result.objective) == ("feasible", pytest.approx(value))
    assert result.bound <= value


@pytest.mark.parametrize("plugin", ["avoid", "avoid-opaquely"])
def test_verify_applies_the_constraint(plugin):
    free = netdesign.solve(detours(), method="branch-and-cut", threads=1, work_limit=60)
    bound = detours(plugin=plugin, **BAN)
    plan = free.model_copy(update={"scenario": bound})
    assert any("keep off" in fault for fault in netdesign.verify_plan(plan, plugins=PLUGINS))
    with pytest.raises(netdesign.InputError, match=plugin):
        netdesign.verify_plan(plan)


def test_a_constraint_with_bad_options_or_names_is_explained():
    with pytest.raises(netdesign.InputError, match="link"):
        tree(detours(plugin="avoid", source="A", target="B"), plugins=PLUGINS)
    with pytest.raises(netdesign.InputError, match="l9"):
        tree(detours(plugin="avoid", source="A", target="B", link="l9"), plugins=PLUGINS)


@pytest.mark.parametrize(
    ("hook", "answer", "cause"),
    [
        ("rules", ["x <= 1"], "where a Rule belongs"),
        ("violations", False, "sentences"),
        ("violations", "no", "sentences"),
    ],
)
def test_a_constraint_that_gives_nonsense_lets_no_plan_pass(hook, answer, cause):
    broken = type("Broken", (Constraint,), {"name": "broken", hook: lambda *_: answer})
    with pytest.raises(netdesign.PluginError, match=f"constraint plugin 'broken' failed.*{cause}"):
        tree(detours(plugin="broken"), plugins=[broken])
