"""Folders as input: one that holds a network's tables, and one that holds a file for each traffic matrix."""

import os
from collections.abc import Iterable
from pathlib import Path

from netdesign.errors import InputError, Problem
from netdesign.files import StrPath, same_file
from netdesign.formats.fields.words import squeezed
from netdesign.formats.parsing.records import Record, record
from netdesign.formats.parsing.source import Notify
from netdesign.text import some

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".txt")
_NOT_DATA = ("readme", "license", "licence")
_HIDDEN = (".", "~$", "thumbs.db", "desktop.ini")  # what systems and spreadsheets leave behind
_OTHER_NAMES = {
    "links": ("link", "edges", "circuits", "topology"),
    "nodes": ("node", "sites", "routers"),
    "demands": ("demand", "traffic", "trafficmatrix", "matrix", "matrices", "tm"),
}
_MOST_NAMED = 12


def folder_tables(folder: Path, given: Iterable[Path], has_traffic: bool, notify: Notify) -> Record:
    """A folder that holds nodes.csv, links.csv and demands.csv, as a scenario that points to them.

    `given` are the files that the user named besides, and `has_traffic` says that they replace the folder's.
    """
    entries = _entries(folder)
    tables = [path for path in entries if path.suffix.lower() in _TABLE_SUFFIXES and path.is_file()]
    data = record({"name": folder.resolve().name or "scenario"}, str(folder), None)
    for path in tables:
        if (section := path.stem.casefold()) in _OTHER_NAMES:
            if section in data:
                raise InputError(Problem(f"both {data[section]} and {path.name} give the {section}", str(folder)))
            data[section] = path.name

    # Beside links.csv, sites.csv may well be about buildings and not about the links' ends.
    sought = {"links": "links" not in data, "nodes": "links" not in data, "demands": not has_traffic}
    for section, names in _OTHER_NAMES.items():
        found = [path.name for path in tables if squeezed(path.stem) in names]
        if sought[section] and section not in data and len(found) == 1:
            data[section] = found[0]
            notify(f"{folder}: read {found[0]} as the {section}")
    if "links" not in data and "nodes" not in data:
        held = some((path.name for path in entries), _MOST_NAMED)
        cause = f"this is a folder, and there is no links.csv or nodes.csv in it, only {held}"
        raise InputError(Problem(cause, str(folder)))

    read = [*given, *(folder / data[section] for section in _OTHER_NAMES if section in data)]
    if others := [path for path in entries if not any(_holds(path, other) for other in read)]:
        notify(f"{folder}: passed over {_listed(others)} (--demands, --prices and --limits read further tables)")
    return data


def files_beside_no_tables(folder: Path) -> list[Path]:
    """The files in a folder, or none if it is no folder or holds a network's tables."""
    if not os.path.isdir(folder):  # noqa: PTH112, never raises
        return []
    files = [path for path in _entries(folder) if path.is_file()]
    names = ("links", "nodes", *_OTHER_NAMES["links"])
    has_tables = any(path.suffix.lower() in _TABLE_SUFFIXES[:3] and squeezed(path.stem) in names for path in files)
    return [] if has_tables else files


def demand_files(demands: StrPath | Iterable[StrPath] | None, notify: Notify) -> list[Path]:
    """The paths, with each folder replaced by the files in it."""
    found = []
    for path in map(Path, [demands] if isinstance(demands, str | os.PathLike) else demands or ()):
        if not os.path.isdir(path):  # noqa: PTH112, never raises
            found.append(path)
            continue
        entries = _entries(path)
        others = [entry for entry in entries if not entry.is_file() or entry.name.casefold().startswith(_NOT_DATA)]
        if len(others) == len(entries):
            raise InputError(Problem("there are no files in this folder", str(path)))
        if others:
            notify(f"{path}: passed over {_listed(others)}")
        found += [entry for entry in entries if entry not in others]
    return found


def without_sheet(path: Path) -> Path:
    """The workbook of `book.xlsx#Peak`."""
    name, mark, _ = path.name.partition("#")
    return path.with_name(name) if mark and name.lower().endswith((".xlsx", ".xlsm")) else path


def _entries(folder: Path) -> list[Path]:
    try:
        entries = [path for path in sorted(folder.iterdir()) if not path.name.casefold().startswith(_HIDDEN)]
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(folder))) from None
    if not entries:
        raise InputError(Problem("there are no files in this folder", str(folder)))
    return entries


def _holds(entry: Path, file: Path) -> bool:
    try:
        return same_file(entry, without_sheet(file)) or same_file(entry, file.parent)
    except OSError:  # reported when the file is read
        return False


def _listed(paths: list[Path]) -> str:
    return some((path.name + "/" * path.is_dir() for path in paths), _MOST_NAMED)
