"""How long a report takes to write, to open and to answer a click. Needs Chromium and Playwright."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import netdesign
from tests.benchmarks.runner import print_header, print_row
from tests.data import DATA, ROOT

PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
ACTIONS = (
    "show(net?.states.length > 1 ? {state: 1} : {design: 'today'})",
    "show({pick: {node: 3}})",
    "byId('zoom-in').click()",
    "[...document.querySelectorAll('table')].at(-1).querySelector('th').click()",
)


def plans():
    yield netdesign.solve(ROOT / "scenarios" / "national.yaml", time_limit=5)
    yield netdesign.solve(DATA / "access" / "national-759.yaml", "access", time_limit=5)
    graph = DATA / "repetita" / "rf1239.graph"
    scenario = netdesign.load(graph, demands=[graph.with_suffix(".demands")])
    yield netdesign.solve(scenario, routing="ecmp", symmetric=False, failures="none", time_limit=10)


def seconds(action, *arguments):
    start = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - start


def main():
    print_header("Plan", "Sites", "Write and verify (s)", "Size (MB)", "Open (s)", "Slowest click (s)")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for plan in plans():
            file = Path(folder, f"{plan.scenario.name}.html")
            written = seconds(netdesign.write_report, plan, file)
            opened = seconds(page.goto, file.as_uri()) + seconds(page.evaluate, PAINTED)
            slowest = max(seconds(page.evaluate, f"{action}; {PAINTED}") for action in ACTIONS)
            figures = written, file.stat().st_size / 1e6, opened, slowest
            print_row(plan.scenario.name, len(plan.scenario.nodes), *(f"{figure:.2f}" for figure in figures))


if __name__ == "__main__":
    main()
