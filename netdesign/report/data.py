"""What the page's script works from.

It gets weights and demands, and routes them itself: the loads and paths of every state would not fit in a page.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from netdesign.exporting.deployed import Deployed
from netdesign.network import Network
from netdesign.plan.rollout import Step
from netdesign.report.drawing import BANDS
from netdesign.report.quality import verdicts
from netdesign.report.section import Section, Table, names_its_ends
from netdesign.report.sites import listed
from netdesign.report.view import PlanView
from netdesign.text import visible

_INFINITE = 1e308  # JSON has no infinity; the script reads this as one


def page_data(view: PlanView, sections: Sequence[Section], state: str) -> dict[str, Any]:
    tables = {table.id: _table(table) for section in sections for table in section.tables}
    bought = defaultdict(list)
    for line in view.materials:
        bought[line.at, line.place].append(line)
    data = {
        "isPlan": view.is_plan,
        "units": dict(view.units),
        "bands": [band._asdict() for band in BANDS],
        "nodes": [{"name": node.id, "bought": listed(bought["node", node.id])} for node in view.nodes],
        "levels": [
            {"name": level.name, "stages": {view.number[site]: stage for site, stage in level.stages.items()}}
            for level in view.levels
        ],
        "homings": view.homings,
        "progress": [
            {
                "measure": verdict.measure,
                "percent": verdict.as_percent,
                "points": [
                    attrgetter("seconds", "objective", "bound")(at) for at in (*verdict.phase.history, verdict.phase)
                ],
            }
            for verdict in verdicts(view.plan)
        ],
        "tables": tables,
        "backbone": None,
    }
    if deployed := view.deployed:
        names = deployed.network.state_names
        data["backbone"] = _backbone(view, deployed) | {
            "bought": [listed(bought["link", link.name]) for link in view.links],
            "steps": [_step(step, view, deployed) for step in deployed.plan.rollout],
            "start": "worst" if state == "worst" else names.index(state),
        }
    return _plain(data)


def _step(step: Step, view: PlanView, deployed: Deployed) -> dict[str, Any]:
    link = view.link_number[step.link]
    today = deployed.network.today[2 * link : 2 * link + 2].tolist()  # as arrays have them, with no 0 out of a LAN
    return dict(step) | {"link": link, "before": step.before and today}


def _table(table: Table) -> dict[str, Any]:
    kept = [index for index, kind in enumerate(table.columns.values()) if kind]
    columns = [{"title": title, "kind": kind} for title, kind in table.columns.items() if kind]
    return {"columns": columns, "rows": [[row[index] for index in kept] for row in table.rows]}


def _backbone(view: PlanView, deployed: Deployed) -> dict[str, Any]:
    network, used = deployed.network, view.used
    place = np.array([view.number[name] for name in network.nodes])
    target, source = np.nonzero(network.ever_wanted)
    by_state = used.max(axis=2)
    worst = (by_state >= by_state.max(axis=0) * (1 - 1e-12)).argmax(axis=0)
    installed, arcs = network.catalogue.installed, np.arange(network.arcs)
    in_service = np.repeat(network.built(installed), 2)
    return {
        "links": network.links,
        "changes": [deployed.changes.get(name) for name in network.links],
        "namesItsEnds": [names_its_ends(link) for link in view.links],
        "tail": place[network.graph.tail],
        "delay": network.graph.delay,
        "lans": place[network.graph.lan],
        "noTransit": place[~network.graph.transit],
        "unused": np.flatnonzero(~network.graph.usable),
        "plan": {"weight": deployed.weights, **_capacities(network, deployed.counts)},
        "today": view.today
        and {
            "weight": network.today * in_service,
            **_capacities(network, installed),
            "used": (view.today.utilization, view.today.peak_utilization),
        },
        "peak": {
            "load": deployed.routing.load[worst, arcs].max(axis=1),
            "capacity": network.bundles.capacity_by_state(deployed.counts)[worst, arcs],
            "state": worst,
            "matrix": used[worst, arcs].argmax(axis=1),
        },
        "states": [
            {
                "name": state.name,
                "links": np.flatnonzero(state.down[::2]),
                "nodes": place[~state.routers_up],
                "thinned": np.flatnonzero(network.bundles.thinned[state.number]),
                "moved": network.moved.case[state.number],
                "used": by_state[state.number].max(initial=0),
            }
            for state in network.operating_states
        ],
        "moved": _moved(network),
        "matrices": list(deployed.scenario.traffic),
        "demands": {
            "source": place[source],
            "target": place[target],
            "volume": network.traffic.volume[target, source].T,
        },
    }


def _capacities(network: Network, counts: np.ndarray) -> dict[str, np.ndarray]:
    """[arc]: whole and, if members fail, without the largest."""
    thinned = {"thinned": network.bundles.capacity(counts)} if network.bundles.links.any() else {}
    return {"capacity": network.capacity(counts)} | thinned


def _moved(network: Network) -> list[dict[str, np.ndarray]]:
    """For each case of failover: the demands that gain traffic, and their added volume[matrix, entry]."""
    moved = network.moved
    demand = np.searchsorted(np.flatnonzero(network.ever_wanted), moved.target * len(network.nodes) + moved.source)
    cases = map(slice, moved.first[:, 0], moved.first[:, -1])
    return [{"demands": demand[entries], "volume": moved.volume[entries].T} for entries in cases]


def _plain(value: Any) -> Any:
    """For JSON: short numbers, and names without control characters."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if value.dtype.kind == "i" else _plain(value.tolist())
    if isinstance(value, float):
        return _short(value)
    if isinstance(value, str):
        return visible(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _short(value: float) -> float:
    if not math.isfinite(value):
        return _INFINITE
    if value.is_integer() and value < 1e15:
        return int(value)
    return float(f"{value:.12g}")
