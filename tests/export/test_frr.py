"""The exported configurations on real routers."""

import json
from collections import Counter, defaultdict
from itertools import permutations

import pytest

from netdesign import BackbonePlan, evaluate, export_plan, load, load_plan
from netdesign.cli.app import run
from netdesign.errors import InputError
from netdesign.scenario import build_scenario
from tests.dumps import forwarding
from tests.export.lab import Lab, until, why_not
from tests.export.samples import cube_plan, failed_links, next_hops, rows_of, weights_of


def plan_for(protocol, mode):
    """FRR's isisd mixes up parallel links of unequal metrics; the exporter warns of that."""
    return cube_plan(mode) if protocol == "ospf" else cube_plan(mode, parallel=False)


@pytest.fixture(scope="module")
def lab(request):
    if reason := why_not():
        pytest.skip(reason)
    with Lab(plan_for(request.param, "single-path").scenario, request.param) as routers:
        routers.start()
        yield routers


def scaled(plan, factor):
    """The same routing with metrics that IS-IS carries only in the wide style."""
    links = {
        name: link.model_copy(update={"weight": tuple(factor * weight for weight in link.weight)})
        for name, link in plan.backbone.links.items()
    }
    backbone = BackbonePlan(status="feasible", objective=plan.backbone.objective, links=links)
    routing = plan.scenario.routing.model_copy(update={"max_weight": factor * plan.scenario.routing.max_weight})
    return plan.model_copy(update={"backbone": backbone, "scenario": plan.scenario.replace(routing=routing)})


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
@pytest.mark.parametrize("lab", ["ospf", "isis"], indirect=True)
def test_routers_choose_the_planned_next_hops(lab, mode, tmp_path):
    plan = scaled(plan_for(lab.protocol, mode), 70)
    options = {"metric_style": "wide", "process": "1"} if lab.protocol == "isis" else {}
    export_plan(plan, tmp_path / "frr", format="frr", protocol=lab.protocol, options=options)
    export_plan(plan, tmp_path / "paths.csv", format="csv", options={"states": "all"})
    in_plan = defaultdict(lambda: defaultdict(set))
    for row in rows_of(tmp_path / "paths.csv"):
        in_plan[row["state"]][row["hop_from"], row["to"]].add(row["link"])
    assert any(len(links) > 1 for links in in_plan["normal"].values()) == (mode == "ecmp")
    assert in_plan["normal"] != next_hops(plan.scenario, dict.fromkeys(lab.links, (10, 10))), "defaults must not pass"
    if lab.protocol == "isis" and mode == "single-path":  # the routers are narrow until then
        for stage in sorted((tmp_path / "frr" / "first").iterdir()):
            lab.load(stage)
    lab.load(tmp_path / "frr")
    failures = [summary.state for summary in evaluate(plan).states if in_plan[summary.state] != in_plan["normal"]]
    worst = [next(state for state in failures if state.startswith(kind)) for kind in ("link:", "srlg:", "node:")]
    down = set()
    for state in ["normal", *worst, "normal"]:
        assert in_plan[state] == next_hops(plan.scenario, weights_of(plan), state)
        was, down = down, failed_links(plan.scenario, state)
        lab.switch(was - down, "up")
        lab.switch(down, "down")
        lab.expect(in_plan[state])


@pytest.mark.parametrize("lab", ["ospf"], indirect=True)
def test_steps_lead_to_the_plan_and_their_undo_back_to_today(lab, tmp_path):
    plan = plan_for("ospf", "single-path")
    export_plan(plan, tmp_path / "all", format="frr")
    export_plan(plan, tmp_path, format="frr", steps=True)
    today = next_hops(plan.scenario, {link.name: link.weight for link in plan.scenario.links})
    planned = next_hops(plan.scenario, weights_of(plan))
    assert today != planned
    lab.load(tmp_path / "all")
    for kind, outcome in (("undo", today), ("apply", planned)):
        for step in sorted((tmp_path / kind).iterdir(), reverse=kind == "undo"):
            lab.load(step)
        lab.expect(outcome)


def live_network(protocol):
    """A LAN of three, whose router b is the short way to everywhere, and a short cut through f that f refuses."""
    metrics = {"ab": 10, "bc": 10, "cg": 10, "ad": 30, "eg": 20, "af": 2, "fg": 2, "bX": 10, "dX": 10, "eX": 10}
    links = [(ends, [metric, 0 if "X" in ends else metric]) for ends, metric in metrics.items()]
    links += [("ce", [25, 35]), *[("cg", [10, 15])] * (protocol == "ospf")]  # see `plan_for`
    nodes = [*"abcde", {"id": "f", "transit": False}, "g", {"id": "X", "lan": True}]
    rows = [
        {"ends": list(ends), "weight": weight, "interfaces": [f"eth{number}{end}" for end in ends]}
        for number, (ends, weight) in enumerate(links)
    ]
    return build_scenario({"nodes": nodes, "links": rows, "routing": {"symmetric": False}})


def weights_by_port(scenario, weights):
    return {
        port: weight
        for link in scenario.links
        for end, port, weight in zip(link.ends, link.interfaces, weights.get(link.name, link.weight), strict=True)
        if not scenario.node(end).lan
    }


def wait_for_import(lab, folder, weights):
    """Until the database has these weights by port, and the kernels forward as netdesign says they must."""

    def differences():
        (folder / "dump.txt").write_text(lab.dump("a"))
        for router in lab.routers:  # each time, as a link may still be coming up
            (folder / "interfaces" / f"{router}.txt").write_text(lab.show(router, "show interface"))
        try:
            scenario = load(folder / "dump.txt", interfaces=folder / "interfaces")
        except InputError as error:  # the routers are still meeting
            return str(error)
        if not all(link.interfaces for link in scenario.links) or weights_by_port(scenario, {}) != weights:
            return scenario.links
        ports = {
            (link.name, end): port
            for link in scenario.links
            for end, port in zip(link.ends, link.interfaces, strict=True)
        }
        ours = {
            (lab.named(source), lab.named(target)): {(ports[link, source], lab.named(after)) for link, after in hops}
            for (source, target), hops in forwarding.next_hops(scenario).items()
        }
        theirs = lab.routes()
        return {pair: (hops, theirs.get(pair)) for pair, hops in ours.items() if hops != theirs.get(pair)}

    until(differences)


def carried(routes, traffic):
    """What each (router, port) sends, if the kernels' routes split evenly."""
    sent = Counter()

    def forward(router, target, volume):
        for port, neighbour in routes[router, target] if router != target else ():
            sent[router, port] += (share := volume / len(routes[router, target]))
            forward(neighbour, target, share)

    for (source, target), volume in traffic.items():
        forward(source, target, volume)
    return sent


@pytest.mark.parametrize("protocol", ["ospf", "isis"])
def test_from_the_routers_to_a_plan_and_back(protocol, tmp_path, monkeypatch, capsys):
    if reason := why_not():
        pytest.skip(reason)
    network = live_network(protocol)
    today = weights_by_port(network, {})
    if protocol == "ospf":  # max-metric
        today |= {port: 65535 for port in today if port.endswith("f")}
    size = dict(zip("abcdefg", (5, 1, 2, 1, 2, 1, 4), strict=True))
    traffic = {
        (one, other): 150 * size[one] * size[other] + 40 * (ord(one) % 3) for one, other in permutations(size, 2)
    }
    monkeypatch.chdir(tmp_path)

    def netdesign(command):
        assert run(command.split()) == 0, capsys.readouterr().err
        return capsys.readouterr().out

    with Lab(network, protocol, in_service=True) as lab:
        lab.start()
        (tmp_path / "interfaces").mkdir()
        wait_for_import(lab, tmp_path, today)
        netdesign("import dump.txt --interfaces interfaces -o live.yaml")
        live, routes = load("live.yaml"), lab.routes()
        assert sum(node.lan for node in live.nodes) == 1
        assert not any(neighbour == "f" != target for (_, target), hops in routes.items() for _, neighbour in hops)

        name = {lab.named(node.id): node.id for node in live.nodes if not node.lan}
        sent = carried(routes, traffic)
        counters = [
            f"{end},{other},{port},{sent[lab.named(end), port]}"
            for link in live.links
            for end, other, port in zip(link.ends, link.ends[::-1], link.interfaces, strict=True)
            if port
        ]
        totals = [
            ",".join(
                [name[router], *(str(sum(v for ends, v in traffic.items() if ends[side] == router)) for side in (0, 1))]
            )
            for router in size
        ]
        (tmp_path / "counters.csv").write_text("\n".join(["from,to,interface,load", *counters]))
        (tmp_path / "totals.csv").write_text("\n".join(["node,sent,received", *totals]))
        deduced = json.loads(
            netdesign("deduce live.yaml --counters counters.csv --totals totals.csv -o traffic.csv --json")
        )
        assert not deduced["contradictions"]

        netdesign(
            "plan backbone live.yaml --demands traffic.csv --failures none -o plan.json"
            " --method search --work-limit 0.1 --threads 1"
        )
        netdesign("export plan.json --format mixed -o configurations")
        plan = load_plan("plan.json")
        planned = weights_by_port(plan.scenario, weights_of(plan))
        assert planned != today
        lab.load(tmp_path / "configurations")
        wait_for_import(lab, tmp_path, planned)
        again = load("dump.txt", interfaces="interfaces")
        assert {link.name: link.weight for link in again.links} == weights_of(plan)
        assert max(carried(lab.routes(), traffic).values()) < 0.9 * max(sent.values())
