"""The checker refuses a plan, or a scenario, that has been tampered with."""

import json
from functools import cache

import pytest

import netdesign
from tests.data import ROOT

PLAN, RULES = ("access", "levels"), ("scenario", "access", "levels")


@cache
def sound_plan():
    return netdesign.solve(ROOT / "scenarios" / "access-replanning.yaml", work_limit=20, threads=1)


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        (("access", "objective"), 67, "the design costs 68"),
        (("access", "bound"), 69, "above the objective"),
        (("access", "bound"), 60, "claims to be optimal"),
        ((*PLAN, 0, "parents", "Memmingen"), "Ulm", "carries 120 traffic, but its stage 'small' provides 100"),
        ((*PLAN, 0, "parents", "Biberach"), "Augsburg", "no connection from 'Biberach' to 'Augsburg'"),
        ((*PLAN, 0, "parents", "Aalen"), None, "'Aalen' hangs on no sites"),
        ((*PLAN, 0, "parents", "Munich"), "Ulm", "'Munich' is homed as a demand node"),
        ((*PLAN, 0, "stages", "Augsburg"), None, "'Augsburg', which is not open"),
        ((*PLAN, 0, "stages", "Aalen"), "small", "'Aalen' is not a site"),
        ((*PLAN, 0, "stages", "Ulm"), "large", "the design costs 163"),
        ((*PLAN, 0, "loads", "Ulm", "traffic"), 70, "states a load of 70"),
        ((*PLAN, 0, "cost", "changes"), 0, "states 0 for changes"),
        ((*PLAN, 1, "stages", "Munich"), "small", "may not take the stage"),
        ((*PLAN, 1, "parents", "Ulm"), None, "open site 'Ulm' hangs on no site"),
        ((*PLAN, 1, "direct"), {"Aalen": "Munich"}, "'Aalen' hangs on 2 sites"),
        ((*PLAN, 1, "name"), "top", "the plan has the levels"),
        ((*RULES, 0, "open"), {"max": 1}, "opens 2 sites, more than the maximum"),
        ((*RULES, 0, "children"), {"min": 2}, "has 1 children, fewer than the minimum"),
        ((*RULES, 0, "compression"), {}, "the design costs 72"),
        ((*RULES, 0, "today", "paid"), False, "the design costs 119"),
    ],
)
def test_tampering_is_found(tmp_path, place, value, words):
    path = tmp_path / "plan.json"
    sound_plan().save(path)
    assert netdesign.verify_plan(path) == []
    data = part = json.loads(path.read_text())
    for key in place[:-1]:
        part = part[key]
    if value is None:
        del part[place[-1]]
    else:
        part[place[-1]] = value
    path.write_text(json.dumps(data))
    assert words in "\n".join(netdesign.verify_plan(path))
