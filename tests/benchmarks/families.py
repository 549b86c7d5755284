"""What each family of tree plugins is worth: `python -m tests.benchmarks.families [proofs] [gaps]`.

Every run has the same seed, one thread and a work limit, so bounds and nodes repeat exactly; only the seconds vary.
"""

import sys
import time

import netdesign
from netdesign.api.planning import new_registry
from netdesign.backbone.kinds import Heuristic
from tests.benchmarks.instances import TABLES
from tests.benchmarks.runner import figure, print_header, print_row

HEURISTICS = [plugin.name for plugin in new_registry().of_kind(Heuristic) if "branch-and-cut" in plugin.serves]
SETTINGS = {
    "defaults": {},
    "no linking, degrees": {"disable": ["linking", "degrees"]},
    "no subpaths": {"disable": ["subpaths", "failure-subpaths"]},
    "no induced covers": {"disable": ["induced-covers", "failure-covers"]},
    "no conflicts": {"disable": ["conflicts"]},
    "no state coupling": {"disable": ["state-coupling"]},
    "no cut-sets, connectivity": {"disable": ["cut-sets", "connectivity"]},
    "no short search": {"disable": ["short-search"]},
    "no other heuristics": {"disable": [name for name in HEURISTICS if name != "short-search"]},
    "no branching rules": {"disable": ["largest-demand", "component-branching"]},
    "no dives": {"disable": ["dives"]},
    "no tightening": {"disable": ["direct-links", "load-group-bounds"]},
    "no perturbation": {"tilt": 0},
    "no plugins": {"no_plugins": True},
}
CASES = [("load", "atlanta", 6), ("load", "nobel-us", 6), ("load-failures", "polska", 3), ("cost", "polska", 3)]


def case_of(table, name):
    return next(case for case in TABLES[table] if case.name == name)


def run(case, work, tilt=None, nodes=None, **switches):
    """The backbone plan, which `solve` has verified, and the processor time."""
    options = {name: value for name, value in (("tilt", tilt), ("nodes", nodes)) if value is not None}
    scenario, start = case.load(), time.process_time()
    settings = {"method": "branch-and-cut", "threads": 1, "work_limit": work, "options": {"branch-and-cut": options}}
    return netdesign.solve(scenario, **case.flags, **settings, **switches).backbone, time.process_time() - start


def cells(case, result, seconds):
    values = (figure(value and value * case.scale) for value in (result.bound, result.objective))
    return *values, result.status, result.plugins["branch-and-cut"].nodes or 0, f"{seconds:.1f}"


def proofs():
    print_header("Network", "Bound", "Load", "Status", "Nodes", "CPU s")
    for name in ("atlanta", "nobel-germany", "nobel-us", "polska"):
        case = case_of("load", name)
        print_row(name, *cells(case, *run(case, 60)))


def gaps():
    for table, name, work in CASES:
        case, ran = case_of(table, name), set()
        print_header(f"{name}, {table}, work limit {work}", "Root bound", "Bound", "Plan", "Status", "Nodes", "CPU s")
        for label, switches in SETTINGS.items():
            if "disable" in switches and ran.isdisjoint(switches["disable"]):
                continue  # the family takes no part in this case
            root, _ = run(case, work, nodes=1, **switches)
            result, seconds = run(case, work, **switches)
            ran = ran or set(result.plugins)
            print_row(label, figure(root.bound and root.bound * case.scale), *cells(case, result, seconds))


if __name__ == "__main__":
    run(case_of("load", "polska"), 0.1)  # loads the kernels
    for part in (proofs, gaps):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
