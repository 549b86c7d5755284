"""germany50's link failures against pyNTM: python -m tests.benchmarks.simulation PYTHON-WITH-PYNTM.

pyNTM pins an old NetworkX, so it needs an environment of its own.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import netdesign
from tests.benchmarks.runner import print_header, print_row
from tests.data import DATA

PEER = """
import contextlib, io, json, sys, time
from pyNTM import FlexModel
model, loads = FlexModel.load_model_file(sys.argv[1]), {}
def simulate(state):
    with contextlib.redirect_stdout(io.StringIO()):
        model.update_simulation()
    loads[state] = {port.name: 0 if port.failed else port.traffic for port in model.interface_objects}
simulate("normal")
began = time.perf_counter()
for name, node in [(port.name, port.node_object.name) for port in model.interface_objects if port.name.endswith("/0")]:
    model.fail_interface(name, node)
    simulate("link:" + name[:-2])
    model.unfail_interface(name, node)
print(json.dumps([time.perf_counter() - began, loads]))
"""


def model_file(scenario):
    ports = [
        (link.ends[way], link.ends[1 - way], f"{link.id}/{way}", 1, 1000, number)
        for number, link in enumerate(scenario.links, 1)
        for way in (0, 1)
    ]
    demands = [(d.source, d.target, int(d.volume), f"d{number}") for number, d in enumerate(scenario.demands)]
    tables = {
        "INTERFACES_TABLE\nnode_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id": ports,
        "NODES_TABLE\nname\tlon\tlat": [(node.id, 0, 0) for node in scenario.nodes],
        "DEMANDS_TABLE\nsource\tdest\ttraffic\tname": demands,
    }
    return "\n\n".join("\n".join([head, *("\t".join(map(str, row)) for row in rows)]) for head, rows in tables.items())


def main(python):
    scenario, seconds = netdesign.load(DATA / "sndlib" / "germany50.txt"), []
    for _ in range(21):
        began = time.perf_counter()
        result = netdesign.evaluate(scenario, routing="ecmp", failures="links", capacity=1000, default_weight=1)
        seconds.append(time.perf_counter() - began)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "model.csv").write_text(model_file(scenario))
        peer_seconds, loads = json.loads(subprocess.check_output([python, "-c", PEER, file]).splitlines()[-1])
    assert len(loads) == len(result.states)
    difference = max(
        abs(pair[way] - ports[f"{link}/{way}"])
        for state, ports in loads.items()
        for link, pair in result.loads(state).items()
        for way in (0, 1)
    )
    print_header("States", "netdesign (ms)", "pyNTM (s)", "Ratio", "Largest difference in load")
    own = median(seconds)
    print_row(len(loads), f"{1000 * own:.1f}", f"{peer_seconds:.1f}", f"{peer_seconds / own:.0f}", f"{difference:.1e}")


if __name__ == "__main__":
    main(sys.argv[1])
