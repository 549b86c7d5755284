"""A program that plans several years, and reads the files of the roadmap."""

import csv
import json
from pathlib import Path

import netdesign

Path("line.yaml").write_text("""
nodes: [A, B]
links: [{id: ab, ends: [A, B], capacity: 100, weight: 1}]
demands: [{from: A, to: B, volume: 80}]
hardware: {components: {wave: {at: link, capacity: 100, cost: 10}}}
failures: none
""")
roadmap = netdesign.plan_roadmap(
    "line.yaml", growth="100%", years=2, discount="25%", price_fall=0.5, budget=[10, None], folder="out", threads=1
)
assert isinstance(roadmap, netdesign.Roadmap)
assert (roadmap.status, roadmap.total, roadmap.bound, roadmap.gap) == ("optimal", 18, 18, 0)
assert (roadmap.year_after_year, roadmap.last_year_first, roadmap.runs_out) == (18, 18, {"ab": 1})
assert (roadmap.unmet_year, roadmap.reason, roadmap.interrupted) == (None, None, False)
assert [(year.year, year.spending, year.discounted) for year in roadmap.years] == [(1, 10, 10), (2, 10, 8)]
assert json.loads(json.dumps(roadmap.to_data()))["years"][1]["purchases"][0]["reason"] == roadmap.years[1].reasons[0]

roadmap.save("again")
assert netdesign.verify_plan("again/year-2.plan.json") == []
with Path("out/roadmap.csv").open() as file:
    row = list(csv.DictReader(file))[1]
columns = ("year", "component", "at", "place", "units", "cost", "discounted")
assert [row[column] for column in columns] == ["2", "wave", "link", "ab", "2", "10", "8"]
assert netdesign.evaluate("line.yaml", growth=1.5).peak_utilization == 1.2
