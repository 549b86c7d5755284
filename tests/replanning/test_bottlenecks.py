import itertools
import random

import numpy as np
import pytest

import netdesign
from netdesign.backbone.result import bottlenecks as finder
from netdesign.backbone.result.describe import full_plan
from netdesign.backbone.solution import Solution
from netdesign.cli.app import run
from netdesign.network import compile_network
from netdesign.plan.sentences import bottleneck_sentences
from netdesign.routing.loads import route
from netdesign.scenario import build_scenario
from netdesign.verify.bottlenecks import bottleneck_faults
from netdesign.verify.states import operating_states
from netdesign.verify.traffic import Router
from tests.replanning.networks import live_scenario


def as_it_is(scenario):
    """Today's weights as a plan."""
    network = compile_network(scenario)
    return full_plan(Solution(route(network, network.today), network.catalogue.least, 0.0), {}, None)


def highest_cut(scenario, lost):
    """The largest utilization that some cut forces, by listing every set of nodes."""
    names, highest = [node.id for node in scenario.nodes], 0
    sides = [set(side) for size in range(1, len(names)) for side in itertools.combinations(names, size)]
    for state, rows, side in itertools.product(operating_states(scenario), scenario.traffic.values(), sides):
        widths = [
            link.capacity[way]
            for link, way in itertools.product(scenario.links, (0, 1))
            if link.ends[way] in side and link.ends[1 - way] not in side and not state.hits(link)
        ]
        volumes = [
            row.volume
            for row in rows
            if row.source in side and row.target not in side
            if state.nodes.isdisjoint((row.source, row.target)) and (state.name, row.source, row.target) not in lost
        ]
        if volumes:
            highest = max(highest, sum(volumes) / sum(widths))
            if scenario.routing.mode == "single-path":
                highest = max(highest, max(volumes) / max(widths))
    return highest


@pytest.mark.parametrize("pieces", [10, 0])
def test_a_cut_is_named_exactly_if_one_meets_the_worst_utilization(pieces, monkeypatch):
    monkeypatch.setattr(finder, "_MOST_PIECES_COMBINED", pieces)
    kinds = set()
    for seed in range(60):
        scenario = live_scenario(seed, plain=True)
        # Weights that are distinct powers of two leave no ties.
        powers = random.Random(seed).sample(range(len(scenario.links)), len(scenario.links))
        if scenario.routing.mode == "single-path":
            links = [x.model_copy(update={"weight": (2**n, 2**n)}) for x, n in zip(scenario.links, powers, strict=True)]
            scenario = scenario.replace(links=links)
        if seed % 2:  # one demand outweighs the rest
            first, *rest = scenario.demands
            scenario = scenario.replace(demands=[first.model_copy(update={"volume": 40}), *rest[:2]])
        plan = as_it_is(scenario)
        lost = {(entry.state, entry.source, entry.target) for entry in plan.unprotectable}
        assert bool(plan.bottlenecks) == np.isclose(highest_cut(scenario, lost), plan.utilization), seed
        assert bottleneck_faults(Router(scenario), plan) == []
        kinds |= {(cut.demand is None, cut.direction) for cut in plan.bottlenecks} or {None}
    assert len(kinds) == 5


def island(volume=33, **sections):
    links = [{"ends": list(ends), "capacity": 20 if "I" in ends else 99, "weight": 1} for ends in ("AB", "AI", "BI")]
    data = {"nodes": list("ABI"), "links": links, "demands": [{"from": "A", "to": "I", "volume": volume}]}
    return build_scenario(data | {"units": {"traffic": "Gbit/s"}, "failures": {"links": ["A-I"]}} | sections)


CAUSE = (
    "When link A-I fails, traffic of 33 Gbit/s must reach I over link B-I, with a capacity of 20 Gbit/s. "
    "It takes 13 Gbit/s more across this cut to come down to 100.0%."
)


def test_the_summary_and_the_report_name_the_cut(tmp_path, capsys):
    netdesign.save_scenario(island(routing={"mode": "ecmp"}), file := tmp_path / "network.yaml")
    saved, page = str(tmp_path / "plan.json"), tmp_path / "report.html"
    assert run(["plan", "backbone", str(file), "-o", saved, "--work-limit", "2", "--threads", "1", "-q"]) == 0
    assert CAUSE in " ".join(capsys.readouterr().out.split())
    assert run(["report", saved, "-o", str(page)]) == 0
    assert CAUSE in page.read_text()


def test_a_demand_that_cannot_be_split_is_named():
    assert bottleneck_sentences(as_it_is(island(17, failures="none")), "Gbit/s") == [
        "No weights can bring the worst utilization below 85.0%.",
        "In normal operation, the demand of 17 Gbit/s from A to I cannot be split, and must cross one of the links "
        "A-I, B-I, with a capacity of at most 20 Gbit/s. It takes 1.25 Gbit/s more on the widest "
        "to come down to 80.0%.",
    ]


def test_verify_refuses_a_true_cut_that_is_not_the_worst_and_a_demand_that_can_be_split():
    scenario = island(failures="none")
    plan = as_it_is(scenario)
    (cut,) = plan.bottlenecks
    both = cut.model_copy(update={"demand": None, "capacity": 40, "relieved_utilization": 0.5, "extra_capacity": 26})
    assert bottleneck_faults(Router(scenario), plan.model_copy(update={"bottlenecks": (both,)})) == [
        "bottleneck 1: it forces a utilization of 0.825, but the worst is 1.65"
    ]
    assert "ECMP can split" in bottleneck_faults(Router(scenario.replace(routing={"mode": "ecmp"})), plan)[0]
