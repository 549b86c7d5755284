"""A user's program that compares two networks, and reports on one."""

import json
from pathlib import Path

import netdesign

for name, weight in (("old.yaml", 1), ("new.yaml", 5)):
    Path(name).write_text(f"""
nodes: [a, b, c]
links:
  - {{ends: [a, b], capacity: 10, weight: {weight}}}
  - {{ends: [b, c], capacity: 20, weight: 1}}
  - {{ends: [a, c], capacity: 20, weight: 1}}
demands: [{{from: a, to: b, volume: 4}}]
""")

difference = netdesign.diff("old.yaml", netdesign.load("new.yaml"), failures="none")
assert not difference.same_design
assert (difference.old.peak_utilization, difference.new.peak_utilization) == (0.4, 0.2)
assert [[hop.link for hop in hops] for hops in difference.paths(difference.moved[0])] == [["a-b"], ["a-c", "b-c"]]

data = json.loads(json.dumps(difference.to_data()))
assert data["metrics"] == [{"name": "a-b", "what": "weight", "old": [1, 1], "new": [5, 5], "ends": ["a", "b"]}]
assert [(row["from"], row["to"], row["volume"]) for row in data["moved"]] == [("a", "b", 4)]
assert data["nodes"] == data["links"] == data["hardware"] == data["access"] == []

netdesign.write_report("old.yaml", "today.html")
assert "40.0%" in Path("today.html").read_text(encoding="utf-8")
