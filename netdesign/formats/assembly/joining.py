"""Putting a scenario together from its own file and the files that it, or the user, points to."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.files import StrPath
from netdesign.formats.assembly.opening import Opener
from netdesign.formats.fields.quantities import DIMENSIONS, attach_unit, has_plain, state_unit, stated_unit, unit_named
from netdesign.formats.parsing.records import Record, origin, record
from netdesign.scenario.names import nearest

_MOST_SUSPECTS = 20
_NOT_DIGITS = re.compile(r"\D+")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".txt")
_NOT_DATA = ("readme", "license", "licence", ".", "~$")


class Joiner:
    def __init__(self, data: Record, opener: Opener) -> None:
        self._data, self._opener = data, opener
        self._failed: list[Problem] = []
        self._own_unit = stated_unit(data, "traffic")

    def join(self, folder: Path, nodes: StrPath | None, demands: list[Path], derive_nodes: bool) -> None:
        """Replace each file name by its rows. `nodes` and `demands` win over the scenario's own."""
        data = self._data
        derive_nodes |= isinstance(data.get("links"), str)
        if demands:
            data.pop("demands", None)
            data.pop("matrices", None)
        if nodes:
            data["nodes"] = self._part(Path(nodes), "nodes", named_by_user=True).get("nodes")
        for section in ("nodes", "links"):
            if isinstance(data.get(section), str):
                data[section] = self._referenced(data, section, folder).get(section)
        if "nodes" not in data and derive_nodes:
            self._derive_nodes()
        matrices = data.get("matrices")
        for matrix in list(matrices) if isinstance(matrices, list) else []:
            if isinstance(matrix, dict) and isinstance(matrix.get("demands"), str):
                matrix["demands"] = self._one_matrix(self._referenced(matrix, "demands", folder))
        if isinstance(data.get("demands"), str):
            self._take_traffic(self._referenced(data, "demands", folder))
        if len(demands) == 1:
            self._take_traffic(self._part(demands[0], "demands", named_by_user=True))
        elif demands:
            data["matrices"] = [
                record({"name": name, "demands": self._one_matrix(self._part(path, "demands", True))}, str(path), None)
                for name, path in zip(_matrix_names(demands), demands, strict=True)
            ]
        if self._failed:
            raise InputError([*self._opener.problems, *self._failed])

    def _take_traffic(self, part: dict[str, Any]) -> None:
        self._data["demands"] = part.get("demands", [])
        if part.get("matrices") and isinstance(self._data.setdefault("matrices", []), list):
            self._data["matrices"] = [*self._data["matrices"], *_rows(part["matrices"])]

    def _one_matrix(self, part: Record) -> Any:
        if part.get("matrices"):
            self._failed.append(Problem("holds several matrices, where one is expected", part.file))
        return part.get("demands")

    def _referenced(self, holder: dict[str, Any], section: str, folder: Path) -> Record:
        name = holder[section]
        path = folder / name.replace("\\", "/")
        if not os.path.isfile(path) and not os.path.isfile(str(path).rpartition("#")[0]):  # noqa: PTH113, never raises
            cause = f"expected a list or the name of a table, and there is no file {str(path)!r}"
            self._failed.append(Problem(cause, *origin(holder, (section,)), section))
            return record((), None, None)
        return self._part(path, section, named_by_user=False)

    def _part(self, path: Path, section: str, named_by_user: bool) -> Record:
        """The file's rows for `section`, in units that the scenario can convert."""
        try:
            whole = self._opener.part(path, section, self._node_names() if section == "demands" else None).data
        except InputError as error:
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

    def _derive_nodes(self) -> None:
        nodes: dict[str, Record] = {}
        uses: Counter[str] = Counter()
        for link in _rows(self._data.get("links")):
            for end in _rows(link.get("ends")) if isinstance(link, dict) else []:
                if isinstance(end, str):
                    nodes.setdefault(end, record({"id": end}, *origin(link)))
                    uses[end] += 1
        if nodes:
            self._data["nodes"] = list(nodes.values())
        # Without a list of nodes a typo makes a new one. Names that differ in their numbers are meant to.
        for name in [name for name, count in uses.items() if count == 1][:_MOST_SUSPECTS]:
            number = _NOT_DIGITS.sub("", name)
            others = (other for other in uses if uses[other] > 1 and _NOT_DIGITS.sub("", other) == number)
            if meant := nearest(name, others, 0.8):
                cause = f"the node {name!r} is named only here; did you mean {meant!r}?"
                self._opener.notify(str(Problem(cause, *origin(nodes[name]))))


def _rows(value: Any) -> list:
    return list(value) if isinstance(value, list | tuple) else []


def _matrix_names(paths: list[Path]) -> list[str]:
    """The files' names, with their folders where those alone tell them apart."""
    stems = [path.name.rpartition("#")[2] if "#" in path.suffix else path.stem for path in paths]
    uses = Counter(stems)
    return [stem if uses[stem] == 1 else path.as_posix() for stem, path in zip(stems, paths, strict=True)]


def demand_files(demands: StrPath | Iterable[StrPath] | None) -> list[Path]:
    """The paths, with each folder replaced by the files in it."""
    found = []
    for path in map(Path, [demands] if isinstance(demands, str | os.PathLike) else demands or ()):
        found += _files_in(path) if os.path.isdir(path) else [path]  # noqa: PTH112, never raises
    return found


def folder_tables(folder: Path) -> Record:
    """A folder that holds nodes.csv, links.csv and demands.csv, as a scenario that points to them."""
    data = record({"name": folder.resolve().name or "scenario"}, str(folder), None)
    for path in _files_in(folder):
        section = path.stem.casefold()
        if section in ("nodes", "links", "demands") and path.suffix.lower() in _TABLE_SUFFIXES:
            if section in data:
                raise InputError(Problem(f"both {data[section]} and {path.name} give the {section}", str(folder)))
            data[section] = path.name
    if "links" not in data and "nodes" not in data:
        raise InputError(Problem("this is a folder, and there is no links.csv or nodes.csv in it", str(folder)))
    return data


def _files_in(folder: Path) -> list[Path]:
    try:
        files = [path for path in sorted(folder.iterdir()) if path.is_file()]
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(folder))) from None
    if files := [path for path in files if not path.name.casefold().startswith(_NOT_DATA)]:
        return files
    raise InputError(Problem("there are no files in this folder", str(folder)))
