"""How long loading takes in each format, and that it grows linearly: python -m tests.benchmarks.loading"""

import json
import random
import tempfile
import time
from pathlib import Path

import yaml

from netdesign.formats import load, scenario_yaml
from netdesign.formats.parsing.source import Source
from netdesign.formats.tables.workbook import workbook_grids
from netdesign.scenario import build_scenario

TARGET_SECONDS = 3.0  # for 100,000 demands
SIZES = (25_000, 100_000)
NODES = [f"pop-{number}" for number in range(400)]


def network(size):
    rng = random.Random(1)
    pairs = [(one, other) for one in NODES for other in NODES if one != other][:size]
    return {
        "nodes": NODES,
        "links": [{"ends": [NODES[index - 1], name], "capacity": 100} for index, name in enumerate(NODES)],
        "demands": [{"from": one, "to": other, "volume": round(rng.uniform(0.1, 9), 2)} for one, other in pairs],
    }


def write_inputs(folder, data):
    """For each format, the network file and the file of demands, if that is another."""

    def write(name, text):
        (folder / name).write_text(text)
        return folder / name

    rows = [(row["from"], row["to"], row["volume"]) for row in data["demands"]]
    topology = write("topology.json", json.dumps({"netdesign": 1, "nodes": data["nodes"], "links": data["links"]}))
    volumes = {(one, other): str(volume) for one, other, volume in rows}
    matrix = [",".join([one, *(volumes.get((one, other), "") for other in NODES)]) for one in NODES]
    position = {name: index for index, name in enumerate(NODES)}
    demands = {
        "CSV rows": write("rows.csv", "from,to,volume\n" + "".join(f"{a},{b},{v}\n" for a, b, v in rows)),
        "CSV matrix": write("matrix.csv", "\n".join([",".join(["", *NODES]), *matrix])),
        "xlsx rows": write_workbook(folder / "rows.xlsx", rows),
        "SNDlib native": write(
            "d.txt", "DEMANDS (\n" + "".join(f"D ( {a} {b} ) 1 {v} UNLIMITED\n" for a, b, v in rows) + ")\n"
        ),
        "SNDlib XML": write(
            "d.xml",
            "<network><demands>\n"
            + "".join(
                f"<demand><source>{a}</source><target>{b}</target><demandValue>{v}</demandValue></demand>\n"
                for a, b, v in rows
            )
            + "</demands></network>",
        ),
        "REPETITA": write(
            "d.demands", f"DEMANDS {len(rows)}\n" + "".join(f"d {position[a]} {position[b]} {v}\n" for a, b, v in rows)
        ),
    }
    return {
        "YAML, a row per line": (write("flow.yaml", scenario_yaml(build_scenario(data))), None),
        "YAML, a key per line": (write("block.yaml", yaml.dump(data, Dumper=yaml.CSafeDumper)), None),
        "JSON": (write("all.json", json.dumps({"netdesign": 1} | data, indent=1)), None),
    } | {name: (topology, path) for name, path in demands.items()}


def write_workbook(path, rows):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("demands")
    for row in [("from", "to", "volume"), *rows]:
        sheet.append(row)
    book.save(path)
    return path


def seconds(path, demands, size):
    """The median of three runs, in CPU time, so that other work on the machine does not count."""
    times = []
    for _ in range(3):
        start = time.process_time()
        scenario = load(path, demands=demands)
        times.append(time.process_time() - start)
        assert len(scenario.demands) == size
        del scenario
    return sorted(times)[1]


def workbook_readers(path):
    """The CPU time that each takes for the cells of a workbook: our reader, and openpyxl's read-only mode."""
    import openpyxl

    start = time.process_time()
    (grid,) = workbook_grids(Source(path))
    middle = time.process_time()
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    rows = list(book.active.iter_rows(values_only=True))
    end = time.process_time()
    book.close()
    assert [tuple(cells) for _, cells in grid.rows] == rows
    return middle - start, end - middle


def main():
    results = {}
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            for name, (path, demands) in write_inputs(Path(folder), network(size)).items():
                results.setdefault(name, []).append(seconds(path, demands, size))
            ours, theirs = workbook_readers(Path(folder) / "rows.xlsx")
    print("| Format | " + " | ".join(f"{size:,} demands" for size in SIZES) + f" | Under {TARGET_SECONDS:g} s |")
    print("| --- " * (len(SIZES) + 2) + "|")
    for name, times in results.items():
        verdict = "yes" if times[-1] < TARGET_SECONDS else "no"
        print(f"| {name} | " + " | ".join(f"{seconds:.2f} s" for seconds in times) + f" | {verdict} |")
    print(f"\nThe cells of the larger workbook: {ours:.2f} s, and {theirs:.2f} s with openpyxl's read-only mode.")
    return int(any(times[-1] >= TARGET_SECONDS for times in results.values()))


if __name__ == "__main__":
    raise SystemExit(main())
