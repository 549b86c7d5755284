"""When no design exists, the plan names the cause."""

import pytest

from netdesign.scenario import build_scenario
from tests.access.instances import solve


def reason(needs, level=None, above=None, **settings):
    sites = {site: ["hub"] for site in "xyz"}
    levels = [{"name": "hubs", "sites": sites, "connect": {"cost": 1}} | (level or {})]
    if above is not None:
        levels.append({"name": "core", "sites": {"x": ["hub"]}, "connect": {}} | above)
    access = {
        "needs": {name: {"traffic": amount} for name, amount in zip("abcd", needs, strict=False)},
        "stages": {"hub": {"cost": 5, "provides": {"traffic": 10}}},
        "levels": levels,
    }
    plan = solve(build_scenario({"nodes": list("abcdxyz"), "access": access}), work_limit=20, threads=1, **settings)
    assert (plan.status, plan.levels, plan.notices) == ("infeasible", (), ())
    return plan.reason


@pytest.mark.parametrize(
    ("needs", "level", "above", "words"),
    [
        ([1, 11], None, None, "'b' needs 11 traffic, more than any stage it can reach on level 'hubs'"),
        ([9], None, {"sites": {"x": {"hub": {"provides": {"traffic": 8}}}}}, "any stage it can reach on level 'core'"),
        ([1], {"connect": None}, None, "'a' has no connection to any site"),
        ([1], None, {"connect": None}, "that can hold 'a' has a connection to 'core'"),
        ([7, 7, 7], {"open": {"max": 2}}, None, "total need of 21 traffic: the 2 that `open.max` allows"),
        ([1], {"open": {"min": 4}}, None, "must open 4 sites, but only 3"),
        ([1, 1, 1, 1], {"children": {"max": 1}}, None, "must take 4 children"),
        ([1, 1], {"children": {"min": 3}}, None, "at least 3 children each, but only 2"),
    ],
)
def test_causes_that_counting_shows(needs, level, above, words):
    assert words in reason(needs, level, above)


@pytest.mark.parametrize("method", ["auto", "search", "branch-and-cut"])
def test_a_failed_packing_names_the_rule_that_binds(method):
    assert "without `open.max` of 2 on level 'hubs'" in reason([6, 6, 6], {"open": {"max": 2}}, method=method)
    assert "without the limit on traffic" in reason([6, 6, 6, 6], method=method)
