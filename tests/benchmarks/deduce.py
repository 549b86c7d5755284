"""Traffic from counters: python -m tests.benchmarks.deduce [sndlib|measured|faults|large]."""

import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

import netdesign
from tests.benchmarks.runner import print_header, print_row
from tests.data import DATA
from tests.deducing.measuring import demand_error, load_error, measure, with_equal_weights
from tests.networks import random_network

CONDITIONS = {
    "Exact": ({}, True),
    "3% noise": ({"noise": 0.03}, True),
    "A tenth of the counters missing": ({"missing": 0.1}, True),
    "No totals": ({}, False),
    "All three": ({"noise": 0.03, "missing": 0.1}, False),
}


def gravity(scenario, totals):
    whole = sum(row["sent"] for row in totals)
    pairs = ((one, other) for one in totals for other in totals if one is not other)
    rows = [{"from": a["node"], "to": b["node"], "volume": a["sent"] * b["received"]} for a, b in pairs]
    scale = whole / sum(row["volume"] for row in rows)
    return scenario.replace(demands=[row | {"volume": row["volume"] * scale} for row in rows])


def of_truth(found, truth):
    """The estimate and the range, as multiples of the true peak."""
    peak, real = found.peak_utilization, netdesign.evaluate(truth).peak_utilization
    return peak.estimate / real, peak.at_least / real, peak.at_most / real


def sndlib():
    print_header("SNDlib", "Gravity", "Deduced", "Single demands", "Peak", "Range")
    for name in ("abilene", "geant", "germany50", "nobel-us"):
        truth = with_equal_weights(netdesign.load(DATA / "sndlib" / f"{name}.txt"), 1000)
        counters, totals = measure(truth)
        found = netdesign.deduce(truth, counters, totals)
        errors = (f"{load_error(truth, guess):.2%}" for guess in (gravity(truth, totals), found.scenario))
        estimate, least, most = of_truth(found, truth)
        single = f"{demand_error(truth, found.scenario):.0%}"
        print_row(name, *errors, single, f"{estimate:.3f}", f"{least:.3f} to {most:.3f}")


def measured_matrices(name):
    folder = DATA / "traffic" / name
    network = netdesign.load(folder / "links.csv", demands=folder / "matrices.csv")
    network = network.replace(routing=network.routing.model_copy(update={"mode": "ecmp"}), failures={"links": "all"})
    return [network.replace(demands=demands, matrices=()) for demands in network.traffic.values()]


def measured():
    print_header("Network", "Readings", "Loads", "Single demands", "Peak", "Range", "Holds the truth", "Named")
    for name in ("abilene", "geant"):
        matrices = measured_matrices(name)
        for title, (faults, has_totals) in CONDITIONS.items():
            rows = []
            for seed, truth in enumerate(matrices):
                counters, totals = measure(truth, seed=seed, **faults)
                found = netdesign.deduce(truth, counters, totals if has_totals else None)
                errors = load_error(truth, found.scenario), demand_error(truth, found.scenario)
                rows.append((*errors, *of_truth(found, truth), len(found.contradictions)))
            loads, single, estimate, least, most, named = zip(*rows, strict=True)
            holds = sum(low <= 1 <= high for low, high in zip(least, most, strict=True))
            print_row(
                name,
                title,
                f"{mean(loads):.2%}",
                f"{mean(single):.0%}",
                f"{mean(abs(each - 1) for each in estimate):.1%}",
                f"{mean(least):.2f} to {mean(most):.2f}",
                f"{holds} of {len(rows)}",
                str(sum(named)),
            )


def faults():
    """One counter, of the busier half, is multiplied by a factor."""
    print_header("Network", "Noise", "Factor", "Link named", "Direction named", "Other links and totals named")
    for name in ("abilene", "geant"):
        matrices = measured_matrices(name)
        for noise in (0, 0.03):
            for factor in (0, 0.5, 2, 10):
                link = direction = others = 0
                for seed, truth in enumerate(matrices):
                    counters, totals = measure(truth, noise=noise, seed=seed)
                    wrong = random.Random(seed).choice(
                        sorted(counters, key=lambda row: row["load"])[len(counters) // 2 :]
                    )
                    wrong["load"] *= factor
                    named = netdesign.deduce(truth, counters, totals, failures="none").contradictions
                    link += any(each.link == wrong["link"] for each in named)
                    direction += any((each.link, each.source) == (wrong["link"], wrong["from"]) for each in named)
                    others += sum(each.link != wrong["link"] for each in named)
                counts = (f"{count} of {len(matrices)}" for count in (link, direction))
                print_row(name, f"{noise:.0%}", str(factor), *counts, str(others))


def large_network(routers):
    """Links of two sizes and of weights by length, and traffic that is off gravity by a log-normal factor."""
    rng = random.Random(0)
    network = random_network(0, routers, 2 * routers, routing={"mode": "ecmp"})
    links = [
        link.model_copy(update={"weight": (1 + int(link.length) // 5,) * 2, "capacity": (rng.choice((4e4, 1e5)),) * 2})
        for link in network.links
    ]
    demands = [row.model_copy(update={"volume": row.volume * rng.lognormvariate(0, 1)}) for row in network.demands]
    return network.replace(links=links, demands=demands)


def write_table(path, rows):
    with path.open("w", newline="") as stream:
        table = csv.DictWriter(stream, list(rows[0]))
        table.writeheader()
        table.writerows(rows)


def large():
    """The whole command, with every link and node failing."""
    truth = large_network(300)
    real = netdesign.evaluate(truth).peak_utilization
    print_header("300 routers", "Loads", "Peak", "Range", "Named", "Seconds", "CPU seconds", "MB")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        netdesign.save_scenario(truth.replace(demands=()), folder / "network.yaml")
        for title, (faults, has_totals) in CONDITIONS.items():
            for table, rows in zip(("counters", "totals"), measure(truth, **faults), strict=True):
                write_table(folder / f"{table}.csv", rows)
            words = ["deduce", "network.yaml", "--counters", "counters.csv", "-o", "traffic.csv", "--json"]
            words += ["--totals", "totals.csv"] * has_totals
            began = time.perf_counter()
            with (folder / "result.json").open("w") as result:
                command = [sys.executable, "-m", "netdesign", *words]
                process = subprocess.Popen(command, cwd=folder, stdout=result, stderr=subprocess.DEVNULL)
                _, process.returncode, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began

            found = json.loads((folder / "result.json").read_text())
            estimate, least, most = ((each or float("inf")) / real for each in found["peak_utilization"].values())
            error = load_error(truth, netdesign.load(folder / "network.yaml", demands=folder / "traffic.csv"))
            cost = f"{seconds:.0f}", f"{usage.ru_utime + usage.ru_stime:.0f}", f"{usage.ru_maxrss / 1024:.0f}"
            named = str(len(found["contradictions"]))
            print_row(title, f"{error:.2%}", f"{estimate:.3f}", f"{least:.2f} to {most:.2f}", named, *cost)


PARTS = {"sndlib": sndlib, "measured": measured, "faults": faults, "large": large}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
