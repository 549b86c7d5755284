"""The report on a network that has no plan."""

from pathlib import Path

import pytest

import netdesign
from netdesign.cli.app import run
from netdesign.text import percent
from tests.data import CASES

BROKEN = """
nodes: [a, b, c, d, island]
links:
  - {ends: [a, b], capacity: 10, weight: 1}
  - {ends: [b, d], capacity: 10, weight: 1}
  - {ends: [a, c], capacity: 10, weight: 1}
  - {ends: [c, d], capacity: 10}
demands: [{from: a, to: d, volume: 30, max_hops: 1}, {from: a, to: island, volume: 1}]
failures: none
"""


def test_the_page_has_the_figures_of_evaluate_and_speaks_of_no_plan(opened):
    network = netdesign.load(CASES / "iberia" / "today.yaml", demands=CASES / "iberia" / "demands-y1.csv")
    evaluation = netdesign.evaluate(network)
    worst = max(evaluation.directions, key=lambda way: way.peak_utilization)
    page = opened(network)
    summary = page.inner_text("#decision")
    assert percent(evaluation.utilization) in summary
    assert f"link {worst.link} reaches {percent(worst.peak_utilization)}" in summary

    page.fill("#find", worst.link)
    page.press("#find", "Enter")
    assert percent(worst.peak_utilization) in page.inner_text("#details")
    assert "plan" not in page.inner_text("body").lower()


def test_a_network_that_breaks_every_rule_is_shown_with_its_faults(opened, tmp_path):
    (file := tmp_path / "broken.yaml").write_text(BROKEN)
    page = opened(file, default_weight=1)
    warnings = " ".join(page.locator("#decision .warning").all_inner_texts())
    for fault in ("overloads 4 links", "no path for 1 demand", "equal-cost paths", "limit on hops"):
        assert fault in warnings
    assert "island" in page.inner_text("#unprotectable")
    assert "Too many hops" in page.inner_text("#findings")


def test_a_dump_with_no_traffic_gets_its_map(opened):
    page = opened(netdesign.load(CASES / "frr" / "isis.txt", default_capacity="10G"))
    assert "no traffic yet" in page.inner_text("#decision")
    assert page.locator("#map .link").count() == 15


@pytest.mark.parametrize(
    ("words", "status"),
    [("", 2), ("--default-weight 1", 0), ("--default-weight 1 --failures links --state link:a-b -o map.svg", 0)],
)
def test_the_command(words, status, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("net.yaml").write_text(BROKEN)
    assert run(["report", "net.yaml", *words.split()]) == status
    assert ("--default-weight" in capsys.readouterr().err) == bool(status)
    assert Path("map.svg" if "svg" in words else "net.html").exists() == (not status)
