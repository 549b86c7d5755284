"""Certificates against enumeration, and `verify` against false ones."""

import json
import random

import pytest

import netdesign
from netdesign import Plan, verify_plan
from netdesign.plan.certificate import BackboneCertificate, GroupEvidence, Inequality, ResourcePrice
from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import Bound
from netdesign.verify.certificate import _Unsound, replayed_bound
from netdesign.verify.states import operating_states
from netdesign.verify.traffic import Router
from netdesign_plugins.bounds.capacity import CapacityBound
from netdesign_plugins.bounds.flow import FlowBound
from tests.bounds.running import after, enumerated
from tests.networks import modules, random_network


def certificate_of(scenario, work=30):
    shared = after(CapacityBound() if scenario.goal == "cost" else FlowBound(), scenario, work)
    return shared.bound, shared._certificates.get("core")


def made_up(scenario, rng):
    """Random evidence that is well formed."""
    link = rng.choice(scenario.links)
    pairs = {own.name: (rng.choice([0, 1, 2]), rng.choice([0, 1])) for own in rng.sample(scenario.links, 2)}
    pairs[link.name] = (1, 0)
    total = sum(map(sum, pairs.values()))
    lengths = {name: (forward / total, backward / total) for name, (forward, backward) in pairs.items()}
    where = {"state": rng.choice(list(operating_states(scenario))).name, "matrix": rng.choice(list(scenario.traffic))}
    if scenario.goal != "cost":
        group = rng.choice([group.name for group in scenario.load_groups] or ["all"])
        proof = rng.choice([{"lengths": lengths}, {"demand": tuple(rng.sample("ABCD", 2))}])
        return BackboneCertificate(bound=0, load_groups=[GroupEvidence(group=group, **where, **proof)])
    unit = rng.choice([None, 7 / total, 20 / total])
    inequality = Inequality(**where, lengths=lengths, unit=unit, multiplier=rng.uniform(0, 15))
    prices = [ResourcePrice(resource="ports", place=rng.choice(["A", "l0"]), price=rng.random())] * rng.randint(0, 1)
    return BackboneCertificate(bound=0, inequalities=[inequality], resource_prices=prices)


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
def test_no_evidence_that_the_checker_accepts_proves_too_much(mode):
    rng, positive = random.Random(0), 0
    for number, (scenario, optimum) in enumerate(enumerated(mode)):
        for _ in range(50):
            try:
                replayed = replayed_bound(Router(scenario), made_up(scenario, rng))
            except _Unsound:
                continue
            assert replayed <= optimum * (1 + 1e-9), number
            positive += replayed > 0
    assert positive > 25


def test_swept_cuts_are_certified_too():
    scenario = random_network(0, 24, 44, **modules(failures="all"))
    _, certificate = certificate_of(scenario, work=1)
    assert len({inequality.state for inequality in certificate.inequalities}) > 5
    assert replayed_bound(Router(scenario), certificate) == pytest.approx(certificate.bound, rel=1e-8)


def line(**sections):
    """10 units go from A to B, over one link that may take any number of modules."""
    components = {
        "module": {"at": "link", "capacity": 4, "cost": 5, "uses": {"ports": 1}},
        "card": {"at": "node", "cost": 6, "provides": {"ports": 2}},
    }
    data = {
        "nodes": ["A", "B"],
        "links": [{"ends": ["A", "B"]}],
        "demands": [{"from": "A", "to": "B", "volume": 10}],
        "hardware": {"resources": {"ports": "node"}, "components": components} | sections.pop("hardware", {}),
        "failures": "none",
    }
    return build_scenario(data | sections)


def solved(scenario, **arguments):
    return netdesign.solve(scenario, threads=1, work_limit=3, **arguments)


def test_a_cost_certificate_rounds_modules_and_prices_ports():
    plan = solved(line()).backbone
    assert (plan.objective, plan.bound) == (39, 39)  # three modules, and two cards at each end
    assert plan.certificate.bound == pytest.approx(33)  # one and a half cards


def test_the_checker_derives_what_the_budget_and_the_ports_allow():
    scenario = line(objective="utilization", hardware={"budget": 20})
    bound, certificate = certificate_of(scenario)
    assert bound == certificate.bound == pytest.approx(10 / 16)  # the budget pays for four modules at most
    assert replayed_bound(Router(scenario), certificate) == pytest.approx(bound)


def test_a_certificate_for_another_scenario_is_refused():
    data = json.loads(solved(line()).model_dump_json(exclude_none=True))
    assert verify_plan(Plan.model_validate(data)) == []
    data["scenario"]["hardware"]["components"]["bargain"] = {"at": "link", "capacity": 10, "cost": 1}
    assert verify_plan(Plan.model_validate(data)) == [
        "backbone: the certificate values a component without a `max` above its price, and so proves nothing"
    ]
    del data["backbone"]["certificate"]
    assert verify_plan(Plan.model_validate(data)) == []


def test_a_certificate_that_does_not_hold_costs_the_user_no_plan():
    class Boastful(Bound):
        name, priority = "boastful", 1000

        def run(self, task):
            task.certify(BackboneCertificate(bound=35))

    plan = solved(line(), plugins=[Boastful])
    assert plan.backbone.certificate is None
    assert "but its evidence gives 0; it is left out" in plan.backbone.notices[-1]
    assert verify_plan(plan) == []
