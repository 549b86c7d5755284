"""An infeasible backbone says why."""

import pytest

import netdesign
from netdesign.cli.app import run
from netdesign.scenario import build_scenario

WAVE = {"at": "link", "capacity": 10, "cost": 1}
PORTS = {
    "resources": {"ports": "node", "slots": "node"},
    "components": {
        "wave": WAVE | {"uses": {"ports": 1}},
        "card": {"at": "node", "provides": {"ports": 1}, "uses": {"slots": 1}},
        "chassis": {"at": "node", "provides": {"slots": 2}, "max": 1},
    },
}


def network(links, *demands, capacity=10, **sections):
    """Links as "AB BC", and demands as ("AB", volume, further keys)."""
    return {
        "nodes": sorted(set(links) - {" "}),
        "links": [{"ends": list(ends), "capacity": capacity, "delay": 2} for ends in links.split()],
        "demands": [{"from": a, "to": b, "volume": size} | dict(*more) for (a, b), size, *more in demands],
        "objective": "cost",
        "failures": "none",
    } | sections


def ring(*demands, **sections):
    return network("AB BC CD DA", *demands, **sections)


def waves(hardware=None, **fields):
    return {"capacity": 0, "hardware": {"components": {"wave": WAVE | fields}} | (hardware or {})}


def with_links(data, **fields):
    return data | {"links": [link | fields for link in data["links"]]}


THREE_DEMANDS = (("AD", 6), ("BD", 6), ("CD", 6))  # 18 fit through two links of 10 only if one is split
CASES = {
    "no path": (network("AB CD", ("AC", 1)), "the demand from A to C has no path"),
    "no capacity": (ring(("AC", 1), capacity=0), "no capacity and nothing to install (see --capacity): A-B, B-C"),
    "hops": (
        ring(("AB", 1), ("AC", 1, {"max_hops": 1})),
        "the demand from A to C is limited to 1 hop, but in the normal state its best path has 2 hops",
    ),
    "delay in a failure": (
        ring(("BC", 1), routing={"max_delay_on_failure": 5}, failures="all", units={"delay": "ms"}),
        "from B to C is limited to a delay of 5 ms, but when link B-C fails its best path has a delay of 6 ms",
    ),
    "cut": (
        ring(("AB", 9), ("AC", 9), ("AD", 9), units={"traffic": "Gbit/s"}),
        "in the normal state, traffic of 27 Gbit/s must leave A, "
        "but the links across that cut (A-B, D-A) can take at most 20 Gbit/s$",
    ),
    "cut in a failure": (
        ring(("BA", 6), ("DA", 6), failures={"links": ["D-A"]}),
        "when link D-A fails, traffic of 12 must reach A, but the links across that cut (A-B) can take at most 10$",
    ),
    "cut of several nodes": (
        network("AB BC CA DE EF FD AD", ("BE", 6), ("CF", 6)),
        "traffic of 12 must leave A, B, C, but the links across that cut (A-D) can take at most 10$",
    ),
    "cut in one matrix": (
        network("AB", ("AB", 6), matrices=[{"name": "peak", "demands": [{"from": "A", "to": "B", "volume": 11}]}]),
        "traffic of 11 must leave A",
    ),
    "one way only": (network("AB", ("BA", 1), capacity=[10, 0]), "must leave B, but the links across that cut (A-B)"),
    "wide demand": (ring(("AC", 12)), "the demand from A to C of 12 must stay on one path"),
    "cut and load group": (
        ring(("AB", 6), ("AD", 6), load_groups=[{"name": "half", "max": 0.5}]),
        "can take at most 10; what runs out is the load groups' `max`$",
    ),
    "cut and count": (network("AB", ("AB", 25), **waves(max=2)), "at most 20; what runs out is the components' `max`$"),
    "cut and budget": (network("AB", ("AB", 25), **waves({"budget": 2})), "what runs out is the budget of 2$"),
    "cut, count and budget": (
        network("AB", ("AB", 25), **waves({"budget": 2}, max=2)),
        "what runs out is the budget of 2 and the components' `max`$",
    ),
    "cut and resource": (
        network("AB", ("AB", 25), **waves(PORTS)),
        "what runs out is the resource 'ports' or the resource 'slots' or the components' `max`$",
    ),
    "required hardware and budget": (
        ring(("AB", 1), **waves({"budget": 3}, min=1)),
        "the hardware that `min` requires costs 4, above the budget of 3",
    ),
    "installed hardware and resource": (
        network("AB", ("AB", 1), **waves({"resources": {"power": "global"}}, installed=1, uses={"power": 1})),
        "runs out of power at the network",
    ),
    "budget": (
        ring(("AC", 5), failures="all", **waves({"budget": 3})),
        "the budget of 3 runs out: the cheapest plan costs 4$",
    ),
    "resource": (network("AB BC", ("AC", 15), **waves(PORTS)), "the resource 'ports' runs out"),
    "limits and capacity": (
        network("AB BC AD DE EC", ("AC", 6, {"max_hops": 2}), ("BC", 6, {"max_hops": 1}), ("ED", 1, {"max_hops": 3})),
        "no weights keep the demand from A to C within the hop and delay limits",
    ),
    "pinned": (with_links(ring(("AC", 1)), weight=1, pinned=True), "too few weights may change"),
    "largest weight": (ring(("AC", 1), routing={"max_weight": 1}), "`max_weight` of 1 is too low"),
    "one failure": (
        network("AB BC CA AD BD CD", *THREE_DEMANDS, failures={"links": ["A-B", "B-C", "B-D"]}),
        "both in the normal state and when link B-D fails$",
    ),
    "single path": (network("AB BC CA AD CD", *THREE_DEMANDS), "there are plans with --routing ecmp"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_reason_names_the_cause(case):
    data, words = CASES[case]
    result = netdesign.solve(build_scenario(data), threads=1, time_limit=600).backbone
    assert result.status == "infeasible"
    assert words in result.reason + "$"


@pytest.mark.parametrize(
    "data",
    [
        ring(("AB", 10), ("AD", 10)),
        network("AB", ("AB", 0.1), ("AB", 0.2), capacity=0.3),
        ring(("AC", 12), routing={"mode": "ecmp"}),
        with_links(ring(("AC", 1, {"max_delay": 0.3, "max_hops": 2})), delay="0.15"),
        network("AB BC CA CD", ("AD", 1, {"max_hops_on_failure": 3}), failures="all"),
        network("AB", ("AB", 25), **waves({"budget": 3})),
    ],
    ids=["full cut", "rounded sum", "split demand", "exact limits", "unprotectable", "exact budget"],
)
def test_what_just_fits_is_not_blamed(data):
    assert netdesign.solve(build_scenario(data), threads=1, time_limit=600).backbone.status == "optimal"


def test_the_command_prints_the_reason_and_spares_the_output(tmp_path, capsys):
    scenario, earlier = tmp_path / "s.yaml", tmp_path / "plan.json"
    netdesign.save_scenario(build_scenario(CASES["cut in a failure"][0]), scenario)
    earlier.write_text("earlier")
    assert run(["plan", "backbone", str(scenario), "-o", str(earlier), "--threads", "1"]) == 3
    assert "when link D-A fails, traffic of 12 must reach A" in " ".join(capsys.readouterr().out.split())
    assert earlier.read_text() == "earlier"
