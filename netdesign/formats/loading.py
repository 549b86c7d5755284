"""From any input to a checked scenario."""

import copy
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.files import StrPath, collector_paused
from netdesign.formats.assembly.capacities import fill_capacities
from netdesign.formats.assembly.folders import demand_files, folder_tables
from netdesign.formats.assembly.gravity import with_gravity
from netdesign.formats.assembly.joining import Given, Joiner
from netdesign.formats.assembly.limiting import utilization_limit, with_path_limits, with_utilization_limits
from netdesign.formats.assembly.opening import Opener, guarded
from netdesign.formats.assembly.review import remarks
from netdesign.formats.context import Context
from netdesign.formats.fields.numerals import MARKS
from netdesign.formats.fields.quantities import settle_units
from netdesign.formats.fields.units import unit_named
from netdesign.formats.graphs import Edge, Vertex, add_graph
from netdesign.formats.limits import MAX_ROWS, too_many
from netdesign.formats.parsing.records import Record, origin
from netdesign.formats.parsing.source import Notify
from netdesign.formats.reader import Draft
from netdesign.registry import Plugin
from netdesign.scenario import Scenario, build_scenario
from netdesign.scenario.rules import Routing
from netdesign.scenario.topology import chosen_weights

_WIDE_METRIC = 2**24 - 2
_ANY_WEIGHTS = {"symmetric": False, "max_weight": 2**24 - 1}


def load(
    path: StrPath | Sequence[StrPath],
    *,
    demands: StrPath | Iterable[StrPath] | None = None,
    nodes: StrPath | None = None,
    prices: StrPath | None = None,
    limits: StrPath | None = None,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    max_utilization: float | str | None = None,
    max_utilization_on_failure: float | str | None = None,
    gravity: float | str | None = None,
    traffic_unit: str | None = None,
    directed: bool | None = None,
    setup_costs: bool = False,
    interfaces: StrPath | Iterable[StrPath] | None = None,
    area: int | str | None = None,
    level: int | None = None,
    process: str | None = None,
    vrf: str | None = None,
    default_capacity: float | str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    format: str | None = None,
    reader_options: Mapping[str, Any] | None = None,
    plugins: Iterable[type[Plugin]] = (),
    on_notice: Notify | None = None,
    on_read: Notify | None = None,
) -> Scenario:
    """Read a scenario, a network in any format that a reader knows, or a folder of tables.

    Args:
        path: The file or folder, or several dumps from the routers of one network. `book.xlsx#Sheet` names one sheet
            of a workbook, here and below.
        demands: Traffic in place of the input's own. Several files, or a folder, become `matrices`.
        nodes: A table of nodes in place of the input's own.
        prices: A price list, whose items replace the input's components.
        limits: A table of hop, delay and stretch limits by pair.
        columns: The heading that gives a field, such as `{"capacity": "Size"}`. None leaves the field out.
        max_utilization: The limit on each link of the intact network: a fraction, or text such as `60%`.
        max_utilization_on_failure: The same in every failure.
        gravity: The total of a gravity matrix, which replaces the traffic.
        traffic_unit: The unit of plain numbers in files that state none.
        directed: Whether a row of links is one direction. By default the rows tell.
        setup_costs: Charge the set-up costs of an SNDlib network.
        interfaces: Routers' interface listings, or folders of them, to go with a dump.
        area: The OSPF area to take from a dump. By default the backbone.
        level: The IS-IS level to take from a dump. By default 2.
        process: The OSPF process or IS-IS instance to take from a dump. By default the largest.
        vrf: The VRF of that process.
        default_capacity: The capacity of the links for which the input has none, such as `10G`.
        encoding: The code page of text that is not Unicode.
        decimal: `point` or `comma`, where a table leaves the decimal mark open.
        format: The name of the reader, where the content does not tell.
        reader_options: The options of that reader.
        plugins: Readers that no package registers.
        on_notice: Is told whatever is skipped, merged or assumed.
        on_read: Is told what was read from where, a line for each table or file, once all has loaded.

    Raises:
        InputError: With every problem found.
    """
    notify = on_notice or (lambda _: None)
    if decimal not in (None, *MARKS):
        raise InputError(f"the decimal mark must be point or comma, not {decimal!r}")
    if demands and gravity is not None:
        raise InputError("give either demands or a gravity total, not both")
    intact, failed = utilization_limit(max_utilization), utilization_limit(max_utilization_on_failure)
    context = Context(traffic_unit=_traffic_unit(traffic_unit))
    context.choices.add(columns or {})
    opener = Opener(notify, tuple(plugins), encoding, decimal, directed, context)
    options = dict(reader_options or {}) | ({"setup_costs": True} if setup_costs else {})
    of_dumps = {"area": area, "level": level, "process": process, "vrf": vrf}
    options |= {name: str(value) for name, value in of_dumps.items() if value is not None}
    options |= {"interfaces": list(map(str, _several(interfaces)))} if interfaces else {}
    path, further_files = opener.main_file(_several(path))
    options |= {"further_files": further_files} if further_files else {}
    given = Given(_path(nodes), demand_files(demands, notify), _path(prices), _path(limits))

    def notice(text: str) -> None:
        notify(f"{path}: {text}")

    with collector_paused():
        if is_folder := os.path.isdir(path):  # noqa: PTH112, never raises
            draft, reader = Draft(), None
            draft.data = folder_tables(Path(path), given.paths(), bool(demands) or gravity is not None, notify)
        else:
            draft, reader = opener.network(path, format, options)
        data, foreign = draft.data, is_folder or reader is not None
        if gravity is not None and isinstance(data.get("demands"), str):
            del data["demands"]
        Joiner(data, opener, Path(path) if is_folder else Path(path).parent).join(given, derive_nodes=foreign)
        if foreign and "nodes" not in data:
            held = "only demands; give the network, and this file as its --demands" if "demands" in data else "no nodes"
            raise InputError(Problem(f"this holds {held}", str(path)))
        if default_capacity is not None:
            fill_capacities(data, default_capacity, notice)
        settle_units(data, notice)
        path_limits = data.pop("limits", None)

        if reader and gravity is not None:  # the reader finishes its draft on the final traffic
            topology = _checked_foreign(copy.deepcopy(data), opener.problems, lambda _: None)
            made = with_gravity(topology, gravity, notice)
            data["demands"], data["matrices"], gravity = [row.model_dump() for row in made.demands], [], None
        if reader:
            guarded(reader.name, reader.finish, draft)
        scenario = _checked_foreign(data, opener.problems, notice) if foreign else _checked(data, opener.problems)
        scenario = _completed(scenario, gravity, notice)

    if path_limits:
        scenario = with_path_limits(scenario, path_limits, notify)
    if intact or failed:
        scenario = with_utilization_limits(scenario, intact, failed, notice)
    if on_read:
        for line in context.account:
            on_read(line)
    return scenario


def from_networkx(
    graph: Any,
    *,
    demands: Mapping[tuple[Any, Any], float | str] | Iterable[Mapping[str, Any]] = (),
    gravity: float | str | None = None,
    label: str | None = None,
    traffic_unit: str | None = None,
    on_notice: Notify | None = None,
    **sections: Any,
) -> Scenario:
    """A scenario from a NetworkX graph of any of the four kinds. The arcs of a directed graph are paired into links.

    Attributes are read by the names that table columns have: `capacity`, `weight`, `lon` and so on. Nodes are named by
    their keys, or by the attribute `label`. `demands` maps (from, to) to a volume, or lists rows as a scenario does.
    Further keywords are sections of the scenario, such as `routing={"mode": "ecmp"}`.
    """
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed")):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    notice = on_notice or (lambda _: None)
    draft = Draft(None, **({"name": str(graph.name)} if graph.name else {}) | copy.deepcopy(sections))
    draft.directed = graph.is_directed()
    labels = {key: str(fields[label]) for key, fields in graph.nodes(data=True) if label in fields}
    vertices = [Vertex(str(key), labels.get(key), _plain(fields)) for key, fields in graph.nodes(data=True)]
    edges = [Edge(str(one), str(other), _plain(fields)) for one, other, fields in graph.edges(data=True)]
    add_graph(draft, vertices, edges, notice)
    names = {vertex.key: row["id"] for vertex, row in zip(vertices, draft.data.get("nodes", []), strict=True)}
    if isinstance(demands, Mapping):
        if not all(isinstance(ends, tuple) and len(ends) == 2 for ends in demands):
            raise InputError("the keys of `demands` must be pairs of nodes")
        demands = [{"from": ends[0], "to": ends[1], "volume": volume} for ends, volume in demands.items()]
    for row in demands:
        ends = {key: names.get(str(row[key]), str(row[key])) for key in ("from", "to") if key in row}
        draft.add("demands", _plain(row) | ends)
    Opener(notice, context=Context(traffic_unit=_traffic_unit(traffic_unit))).tidied(draft, notice)
    settle_units(draft.data, notice)
    scenario = _checked(draft.data, []) if "routing" in sections else _checked_foreign(draft.data, [], notice)
    return _completed(scenario, gravity, notice)


def _plain(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A copy that may be changed, with NumPy's numbers and arrays as Python's."""
    values = {key: value.tolist() if hasattr(value, "tolist") else value for key, value in fields.items()}
    return {
        key: list(value) if isinstance(value, list | tuple) else copy.deepcopy(value) if key == "components" else value
        for key, value in values.items()
    }


def _several(paths: StrPath | Iterable[StrPath]) -> list[StrPath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _path(name: StrPath | None) -> Path | None:
    return Path(name) if name else None


def _traffic_unit(name: str | None) -> str | None:
    unit = unit_named(name, "traffic") if name else None
    if name and not unit:
        raise InputError(f"unknown traffic unit {name!r}; use bit/s, kbit/s, Mbit/s, Gbit/s or Tbit/s")
    return unit


def _checked(data: Record, earlier: list[Problem]) -> Scenario:
    matrices = data["matrices"] if isinstance(data.get("matrices"), list) else []
    for section, limit in MAX_ROWS.items():
        tables = [part.get(section) for part in (data, *matrices) if isinstance(part, dict)]
        if sum(len(rows) for rows in tables if isinstance(rows, list)) > limit:
            raise InputError(Problem(too_many(section), data.file))
    try:
        scenario = build_scenario(data, lambda location: origin(data, location))
    except InputError as error:
        earlier = [*earlier, *error.problems]
    if earlier:
        earlier.sort(key=lambda found: (found.file != data.file, found.file or "", found.line or 0))
        raise InputError(_condensed(earlier))
    return scenario


def _checked_foreign(data: Record, earlier: list[Problem], notice: Notify) -> Scenario:
    """A pinned or drained link must keep to the rules of routing, which here follow from the weights."""
    stated = data.get("routing", {})
    if not isinstance(stated, dict):
        return _allowing_todays_weights(_checked(data, earlier), notice)
    data["routing"] = stated | _ANY_WEIGHTS
    scenario = _checked(data, earlier)
    rules = scenario.routing.model_dump(exclude_unset=True, exclude=set(_ANY_WEIGHTS))
    rules |= {key: stated[key] for key in _ANY_WEIGHTS if key in stated}
    return _allowing_todays_weights(scenario.model_copy(update={"routing": Routing.model_validate(rules)}), notice)


def _condensed(problems: list[Problem]) -> Iterator[Problem]:
    """One slip may fill thousands of rows, and must not crowd out the others."""
    alike: dict[tuple, list[Problem]] = {}
    for problem in problems:
        alike.setdefault((problem.file, problem.cause, re.sub(r"\d+", "", problem.place or "")), []).append(problem)
    for first, *others in alike.values():
        if len(others) > 2:
            yield replace(first, cause=f"{first.cause} (and in {len(others):,} more places)")
        else:
            yield from (first, *others)


def _completed(scenario: Scenario, gravity: float | str | None, notice: Notify) -> Scenario:
    if gravity is not None:
        scenario = with_gravity(scenario, gravity, notice)
    for remark in remarks(scenario):
        notice(remark)
    return scenario


def _allowing_todays_weights(scenario: Scenario, notice: Notify) -> Scenario:
    """A foreign file states no rules, so the defaults must not forbid what the network does today."""
    weights = [chosen for link in scenario.links if (chosen := chosen_weights(link))]
    changes: dict[str, Any] = {}
    if scenario.routing.symmetric and any(len(set(chosen)) > 1 for chosen in weights):
        changes["symmetric"] = False
        notice("weights differ by direction, so routing is set to asymmetric")
    undrained = [weight for link in scenario.links if not link.drained for weight in chosen_weights(link)]
    if (largest := max(undrained, default=0)) > scenario.routing.max_weight:
        changes["max_weight"] = max(largest, _WIDE_METRIC)
        notice(f"a weight is {largest}, so `max_weight` is set to that of wide IS-IS metrics")
    return scenario._derive(routing=scenario.routing.model_copy(update=changes)) if changes else scenario
