"""Values with units, within a file and between files."""

import pytest

from tests.formats.samples import demands_of, links_of


@pytest.mark.parametrize(
    ("written", "gigabits"),
    [
        *((text, 10) for text in ("10G", "10 g", "10GE", "10GbE", "10 Gbps", "10 GBPS", "10Gb/s", "1e10 bit/s", "10")),
        ("400 Mbit/s", 0.4),
        ("0.1T", 100),
        ("64 kbps", 6.4e-5),
        ("STM-16", 2.48832),
    ],
)
def test_traffic_is_converted_exactly(desk, written, gigabits):
    text = f"units: {{traffic: Gbit/s}}\nnodes: [A, B]\nlinks: [{{ends: [A, B], capacity: [{written}, 1]}}]"
    assert desk.load("s.yaml", text).links[0].capacity == (gigabits, 1)


def test_delay_and_length(desk):
    link = desk.load("l.csv", "from,to,Latency (µs),length_miles\nA,B,1500,100\nB,C,2 ms,5 km\n").links
    assert [(each.delay, each.length) for each in link] == [(1500, 160.9344), (2000, 5)]


def test_miles_beside_lengths_from_coordinates(desk):
    text = "units: {length: mi}\nnodes: [{id: A, lon: 0, lat: 0}, {id: B, lon: 1, lat: 0}]\nlinks: [{ends: [A, B]}]"
    desk.load("s.yaml", text)
    assert desk.noticed("in km, not mi: give a `length` for A-B")


@pytest.mark.parametrize(
    "demands",
    [
        "from,to,volume\nA,B,400M\n",
        "from,to,Traffic (Mbit/s)\nA,B,400\n",
        "from,to,Mbps\nA,B,400\n",
        "from,to,volume\n,,[kbit/s]\nA,B,400000\n",
        "Peak traffic in Mbit/s\n,A,B\nA,0,400\nB,0,0\n",
        "from;to;volume_tbps\nA;B;0,0004\n",
    ],
)
def test_tables_in_different_units_meet(desk, demands):
    scenario = desk.load("l.csv", "from,to,Capacity [Gbps]\nA,B,10\n", demands=desk.write("d.csv", demands))
    assert (scenario.units.traffic, links_of(scenario)[0][2], demands_of(scenario)[0][2]) == ("Gbit/s", 10, 0.4)


def test_plain_numbers_beside_units_need_their_unit(desk):
    demands = desk.write("d.csv", "from,to,volume\nA,B,400\n")
    assert "--traffic-unit" in desk.refusal("l.csv", "from,to,capacity\nA,B,10G\n", demands=demands)
    scenario = desk.load("l.csv", demands=demands, traffic_unit="Mbps")
    assert (links_of(scenario)[0][2], demands_of(scenario)[0][2]) == (10000, 400)
    assert demands_of(desk.load("l.csv", "from,to,capacity (Gbit/s)\nA,B,10\n", demands=demands))[0][2] == 400
    assert desk.noticed("taken to be in Gbit/s")
    assert demands_of(desk.load("l.csv", demands=demands, traffic_unit="Mbit/s"))[0][2] == 0.4


def test_bytes_and_foreign_units_are_not_guessed(desk):
    assert "may mean bytes" in desk.refusal("l.csv", "from,to,capacity\nA,B,10 MB/s\n")
    demands = desk.write("d.csv", "from,to,volume (GB)\nA,B,4\n")
    assert "cannot be converted" in desk.refusal("l.csv", "from,to,capacity (Gbps)\nA,B,10\n", demands=demands)
