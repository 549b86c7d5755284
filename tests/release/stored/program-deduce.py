"""A user's program that deduces traffic, with the tables that it reads and writes."""

import json
import subprocess
import sys
from pathlib import Path

import netdesign

Path("net.yaml").write_text("""
nodes: [a, b, c]
links:
  - {ends: [a, b], capacity: 10, weight: 1, interfaces: [e1, e1]}
  - {ends: [b, c], capacity: 10, weight: 1}
""")
Path("counters.csv").write_text("from,to,link,interface,load,time\na,b,,e1,6,noon\nb,c,b-c,,4,noon\nc,b,,,0,noon\n")
Path("totals.csv").write_text("node,sent,received,time\na,6,2,noon\nb,5,5,noon\nc,0,4,noon\n")

found = netdesign.deduce("net.yaml", counters="counters.csv", totals="totals.csv", tolerance="1%", failures="links")
peak = found.peak_utilization
assert 0.59 < peak.at_least < peak.estimate < peak.at_most < 0.61
assert (found.contradictions, found.peak_link, found.peak_state) == ((), "a-b", "normal")
found.save("traffic.csv")
demands = netdesign.load("net.yaml", demands="traffic.csv").demands
assert {row.source + row.target: round(row.volume, 3) for row in demands} == {"ab": 5, "ac": 1, "ba": 2, "bc": 3}

words = ["deduce", "net.yaml", "--counters", "counters.csv", "--totals", "totals.csv", "-o", "traffic.csv", "--json"]
printed = json.loads(
    subprocess.run([sys.executable, "-m", "netdesign", *words], capture_output=True, check=True).stdout
)
assert {key: round(value, 3) for key, value in printed["peak_utilization"].items()} == dict.fromkeys(
    ("estimate", "at_least", "at_most"), 0.6
)
assert printed["contradictions"] == []
