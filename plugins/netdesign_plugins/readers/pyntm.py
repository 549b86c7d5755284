"""pyNTM's model files (Tim Fiola): tab-separated tables, with one row for each interface."""

import re

from netdesign.sdk import InputError, Problem
from netdesign.sdk.readers import Draft, Reader, Source

_NEEDED = {
    "INTERFACES_TABLE": ("node_object_name", "remote_node_object_name", "name", "cost", "capacity"),
    "NODES_TABLE": ("name",),
    "DEMANDS_TABLE": ("source", "dest", "traffic"),
    "RSVP_LSP_TABLE": (),
}
Rows = list[tuple[int, dict[str, str]]]


class PyNtm(Reader):
    """pyNTM model files."""

    name = "pyntm"

    def recognises(self, source: Source) -> bool:
        return bool(re.search(r'(?im)^[ "]{0,8}INTERFACES_TABLE\b', source.head))

    def count_demands(self, source: Source) -> int:
        demands = source.content.partition(b"DEMANDS_TABLE")[2].partition(b"_TABLE")[0]
        return demands.count(b"\n") - len(re.findall(rb"\n(?=\s)", demands)) - 2  # the title and the header

    def read(self, source: Source) -> Draft:
        tables = _tables(source)
        draft = Draft(source, routing={"mode": "ecmp", "symmetric": False})
        draft.directed = True
        listed = set()
        for line, row in tables.get("NODES_TABLE", []):
            listed.add(row["name"])
            draft.add("nodes", {"id": row["name"]} | {key: row[key] for key in ("lon", "lat") if row.get(key)}, line)
        interfaces = tables.get("INTERFACES_TABLE", [])
        for line, row in interfaces:
            ends = [row["node_object_name"], row["remote_node_object_name"]]
            fields = {"ends": ends, "capacity": row["capacity"], "weight": row["cost"], "interface": row["name"]}
            draft.add("links", fields | ({"id": row["circuit_id"]} if row.get("circuit_id") else {}), line)
            if ends[0] not in listed:  # pyNTM makes such a node too; a remote end that never has a row is a typo
                listed.add(ends[0])
                draft.add("nodes", {"id": ends[0]}, line)
                if "NODES_TABLE" in tables:
                    source.notice(f"added the node {ends[0]!r}, which NODES_TABLE does not list")
        for line, row in tables.get("DEMANDS_TABLE", []):
            draft.add("demands", {"from": row["source"], "to": row["dest"], "volume": row["traffic"]}, line)
        if tables.get("RSVP_LSP_TABLE"):
            source.notice("left out the RSVP LSPs: all traffic follows the shortest paths")
        return draft


def _tables(source: Source) -> dict[str, Rows]:
    # A spreadsheet may have saved the file with another delimiter.
    header = re.search(r'(?i)node_object_name"? *([\t;,])', source.text)
    delimiter = header[1] if header else "\t"
    tables: dict[str, Rows] = {}
    problems = []
    table = ""
    columns: list[str] = []
    for line, text in enumerate(source.text.split("\n"), 1):
        cells = [cell.strip().strip('"') for cell in text.split(delimiter)]
        while cells and not cells[-1]:
            cells.pop()
        if cells and cells[0].upper() in _NEEDED:
            table, columns = cells[0].upper(), []
            tables.setdefault(table, [])
        elif not cells or not table:
            continue
        elif not columns:
            columns = [cell.lower() for cell in cells]
            if missing := [name for name in _NEEDED[table] if name not in columns]:
                raise source.error(f"{table} needs the column `{missing[0]}`", line)
        else:
            row = dict(zip(columns, cells, strict=False))
            if missing := [name for name in _NEEDED[table] if not row.get(name)]:
                problems.append(Problem(f"`{missing[0]}` is empty; are the cells split by tabs?", source.name, line))
            elif len(cells) > len(columns) and delimiter == ",":
                problems.append(Problem("the row has more cells than the header", source.name, line))
            tables[table].append((line, row))
    if problems:
        raise InputError(problems)
    return tables
