"""Putting a scenario together from its own file and the files that it, or the user, points to."""

import os
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.formats.assembly.hardware import take_prices
from netdesign.formats.assembly.opening import Opener
from netdesign.formats.fields.quantities import attach_unit, has_plain, state_unit, stated_unit
from netdesign.formats.fields.units import DIMENSIONS, unit_named
from netdesign.formats.parsing.records import Record, origin, record
from netdesign.formats.parsing.source import EmptyFileError
from netdesign.formats.tables.reading import in_natural_order
from netdesign.scenario.names import nearest
from netdesign.text import counted, some

_MOST_SUSPECTS = 20
_NOT_DIGITS = re.compile(r"\D+")


@dataclass
class Given:
    """The files that the user named beside the main one. They win over the scenario's own sections."""

    nodes: Path | None = None
    demands: list[Path] = field(default_factory=list)
    prices: Path | None = None
    limits: Path | None = None

    def paths(self) -> list[Path]:
        return [*self.demands, *filter(None, (self.nodes, self.prices, self.limits))]


class Joiner:
    def __init__(self, data: Record, opener: Opener, folder: Path) -> None:
        """`folder` is where the files that `data` names are."""
        self._data, self._opener, self._folder = data, opener, folder
        self._context = opener.context
        self._failed: list[Problem] = []
        self._own_unit = stated_unit(data, "traffic")

    def join(self, given: Given, derive_nodes: bool) -> None:
        """Replace each file name by its rows."""
        data = self._data
        if "columns" in data:
            where = origin(data, ("columns",))
            self._context.choices.add(data.pop("columns") or {}, *where)
        if given.demands:
            data.pop("demands", None)
            data.pop("matrices", None)
        if given.prices and isinstance(data.setdefault("hardware", {}), dict):
            data["hardware"].pop("components", None)

        self._join_network(given.nodes, derive_nodes)
        self._join_traffic(given.demands)
        self._join_prices(given.prices)
        if given.limits:
            data["limits"] = self._part(given.limits, "limits", named_by_user=True).get("limits")
        elif data.get("limits") is not None:
            data["limits"] = self._referenced(data, "limits", "limits").get("limits")
        if failed := [*self._failed, *(() if self._failed else self._context.choices.unused())]:
            raise InputError([*self._opener.problems, *failed])

    def _join_network(self, nodes: Path | None, derive_nodes: bool) -> None:
        """The links come first: their ends tell which column of a table of nodes has the names."""
        data = self._data
        if isinstance(data.get("links"), str):
            derive_nodes = True
            self._context.names = [] if nodes else self._node_names()
            data["links"] = self._referenced(data, "links", "links").get("links")

        ends = [(end, link) for link in _rows(data.get("links")) for end in _ends(link)]
        self._context.names = in_natural_order(dict.fromkeys(end for end, _ in ends))
        if nodes:
            data["nodes"] = self._part(nodes, "nodes", named_by_user=True).get("nodes")
        elif isinstance(data.get("nodes"), str):
            data["nodes"] = self._referenced(data, "nodes", "nodes").get("nodes")
        if "nodes" in data:
            self._context.names = self._node_names()
            self._trim_ends(ends)
        elif derive_nodes and ends:
            self._derive_nodes(ends)

    def _trim_ends(self, ends: list[tuple[str, Any]]) -> None:
        """A table of links keeps `Bern` and a `Bern` with a line break apart. The nodes show whether both exist."""
        nodes = set(self._context.names)
        for end, link in ends:
            if end not in nodes and end.strip() in nodes and "\n" in end:
                link["ends"] = [end.strip() if name == end else name for name in link["ends"]]
                self._opener.notify(str(Problem(f"left out the line break around {end.strip()!r}", *origin(link))))

    def _join_traffic(self, paths: list[Path]) -> None:
        data = self._data
        matrices = [matrix for matrix in _rows(data.get("matrices")) if isinstance(matrix, dict)]
        named = [holder["demands"] for holder in (data, *matrices) if isinstance(holder.get("demands"), str)]
        self._opener.check_demand_count([*paths, *map(self._path, named)], data.file)

        for matrix in matrices:
            if isinstance(matrix.get("demands"), str):
                matrix["demands"] = self._one_matrix(self._referenced(matrix, "demands", "demands"))
        if isinstance(data.get("demands"), str):
            self._take_traffic(self._referenced(data, "demands", "demands"))
        if len(paths) == 1:
            self._take_traffic(self._part(paths[0], "demands", named_by_user=True))
        elif paths:
            data["matrices"] = self._matrix_of_each(paths)

    def _matrix_of_each(self, paths: list[Path]) -> list[Record]:
        """An archive of measurements has its gaps, so an empty file is passed over."""
        matrices, empty = [], []
        for name, path in zip(_matrix_names(paths), paths, strict=True):
            try:
                part = self._part(path, "demands", named_by_user=True, may_be_empty=True)
            except EmptyFileError:
                empty.append(str(path))
            else:
                matrices.append(record({"name": name, "demands": self._one_matrix(part)}, str(path), None))
        if not matrices:
            self._failed.append(Problem(f"there are no demands in any of {some(empty)}"))
        elif empty:
            self._opener.notify(f"{some(empty)}: passed over, as {counted(len(empty), 'file')} without any demand")
        return matrices

    def _join_prices(self, path: Path | None) -> None:
        hardware = self._data.get("hardware")
        if not isinstance(hardware, dict) or not (path or isinstance(hardware.get("components"), str)):
            return
        resources = hardware.get("resources")
        self._context.resources = list(resources) if isinstance(resources, dict) else []
        if path:
            part = self._part(path, "prices", named_by_user=True)
        else:
            part = self._referenced(hardware, "components", "prices")
        try:
            if "prices" in part:
                take_prices(self._data, part, self._opener.notify)
        except InputError as error:
            self._failed += error.problems

    def _take_traffic(self, part: dict[str, Any]) -> None:
        self._data["demands"] = part.get("demands", [])
        if part.get("matrices") and isinstance(self._data.setdefault("matrices", []), list):
            self._data["matrices"] = [*self._data["matrices"], *_rows(part["matrices"])]

    def _one_matrix(self, part: Record) -> Any:
        if part.get("matrices"):
            self._failed.append(Problem("holds several matrices, where one is expected", part.file))
        return part.get("demands")

    def _path(self, name: str) -> Path:
        return self._folder / name.replace("\\", "/")

    def _referenced(self, holder: dict[str, Any], key: str, section: str) -> Record:
        """The file that `holder` names under `key`."""
        if not isinstance(holder[key], str):
            cause = "expected the name of a table"
        elif _exists(path := self._path(holder[key])):
            return self._part(path, section, named_by_user=False)
        else:
            expected = {"limits": "", "prices": "a mapping or "}.get(section, "a list or ")
            cause = f"expected {expected}the name of a table, and there is no file {str(path)!r}"
        self._failed.append(Problem(cause, *origin(holder, (key,)), key))
        return record((), None, None)

    def _part(self, path: Path, section: str, named_by_user: bool, may_be_empty: bool = False) -> Record:
        """The file's rows for `section`, in units that the scenario can convert."""
        try:
            whole = self._opener.part(path, section, self._node_names() if section == "demands" else None).data
        except InputError as error:
            if may_be_empty and isinstance(error, EmptyFileError):
                raise
            self._failed += error.problems
            return record((), None, None)
        keys = ("demands", "matrices", "units") if section == "demands" else (section, "units")
        part = record({key: whole[key] for key in keys if key in whole}, str(path), None)
        if isinstance(part.get(section), str):
            self._failed.append(Problem(f"this only points to its {section}; give {part[section]!r} itself", str(path)))
        for dimension in DIMENSIONS:
            self._align(part, dimension, quietly=not named_by_user and self._own_unit is not None)
        return part

    def _align(self, part: Record, dimension: str, quietly: bool) -> None:
        """Bring the part's plain numbers to the scenario's unit. `quietly` if the scenario states it for its tables."""
        ours, theirs = stated_unit(self._data, dimension), stated_unit(part, dimension)
        if ours == theirs or not has_plain(part, dimension):
            return
        if ours and theirs:
            if unit_named(ours, dimension) and (unit := unit_named(theirs, dimension)):
                attach_unit(part, dimension, unit)
            else:
                cause = f"{dimension} is in {theirs} here and in {ours} elsewhere, and these cannot be converted"
                self._failed.append(Problem(cause, part.file))
        elif theirs:
            if has_plain(self._data, dimension):
                self._opener.notify(f"{part.file}: {dimension} is in {theirs}; the other files are taken to be, too")
            state_unit(self._data, dimension, theirs)
        elif not quietly:
            self._opener.notify(f"{part.file}: {dimension} has no unit here and is taken to be in {ours}")

    def _node_names(self) -> list[str]:
        return [str(row.get("id") if isinstance(row, dict) else row) for row in _rows(self._data.get("nodes"))]

    def _derive_nodes(self, ends: list[tuple[str, Any]]) -> None:
        nodes: dict[str, Record] = {}
        for end, link in ends:
            if end not in nodes:
                nodes[end] = record({"id": end}, *origin(link))
        self._data["nodes"] = list(nodes.values())
        self._context.account.append(f"the links' ends: {counted(len(nodes), 'node')}")

        # Without a list of nodes a typo makes a new one. Names that differ in their numbers are meant to.
        uses = Counter(end for end, _ in ends)
        for name in [name for name, count in uses.items() if count == 1][:_MOST_SUSPECTS]:
            number = _NOT_DIGITS.sub("", name)
            others = (other for other in uses if uses[other] > 1 and _NOT_DIGITS.sub("", other) == number)
            if meant := nearest(name, others, 0.8):
                cause = f"the node {name!r} is named only here; did you mean {meant!r}?"
                self._opener.notify(str(Problem(cause, *origin(nodes[name]))))


def _rows(value: Any) -> list:
    return list(value) if isinstance(value, list | tuple) else []


def _ends(link: Any) -> list[str]:
    return [end for end in _rows(link.get("ends")) if isinstance(end, str)] if isinstance(link, dict) else []


def _exists(path: Path) -> bool:
    """Whether it is a file, or a sheet of one. Unlike `Path.is_file`, this never raises."""
    return os.path.isfile(path) or os.path.isfile(str(path).rpartition("#")[0])  # noqa: PTH113


def _matrix_names(paths: list[Path]) -> list[str]:
    """The files' names, with their folders where those alone tell them apart."""
    stems = [path.name.rpartition("#")[2] if "#" in path.suffix else path.stem for path in paths]
    uses = Counter(stems)
    return [stem if uses[stem] == 1 else path.as_posix() for stem, path in zip(stems, paths, strict=True)]
