"""One file to one draft: telling its format, and calling the reader."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from netdesign.errors import InputError, NetdesignError, PluginError, Problem
from netdesign.files import YAML, StrPath
from netdesign.formats.assembly.directions import tidy_links
from netdesign.formats.assembly.folders import files_beside_no_tables, without_sheet
from netdesign.formats.context import Context
from netdesign.formats.fields.quantities import state_unit, stated_unit
from netdesign.formats.limits import MAX_ROWS, too_many
from netdesign.formats.parsing.records import Record
from netdesign.formats.parsing.source import EmptyFileError, Notify, Source
from netdesign.formats.parsing.yaml_in import parse_yaml
from netdesign.formats.reader import Draft, Reader
from netdesign.formats.tables.reading import count_table_demands, read_tables
from netdesign.registry import Plugin, Registry, last_error
from netdesign.scenario import Scenario
from netdesign.text import counted, some

Result = TypeVar("Result")

READING_KEYS = ("columns", "limits")
"""Keys of a scenario's file that say how to read its tables. They are not part of the scenario."""

_SCENARIO_KEY = re.compile(rf"""(?m)(^|[{{,])\s{{0,9}}["']?({"|".join(Scenario.model_fields)})["']? ?:""")
_PLAN = "this is a plan, not a scenario; `verify`, `evaluate`, `report` and `export` take plans"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "this is an old or password-protected Excel file; save it as xlsx or CSV",
    b"\x1f\x8b": "this file is compressed; unpack it first",
}
# Named only once no reader has claimed the file, so that a plugin can still add one.
_WITHOUT_READER = {
    "Net2Plan": re.compile(r"(?s)<network\b.*(<layer\b|xCoord=)"),
    "draw.io": re.compile(r"<mxfile\b|<mxGraphModel\b"),
    "Graphviz": re.compile(r'(?m)^\s*(strict )?(di)?graph\s*("[^"\n]*"|\w+)?\s*\{'),
}
_DUMP_OPTIONS = ("interfaces", "area", "level", "process", "vrf")
_LEAST_DEMAND_BYTES = len("1,")  # a cell of a matrix


@dataclass
class Opener:
    """Reads the files of one `load`, all with the same settings."""

    notify: Notify
    plugins: Sequence[type[Plugin]] = ()
    encoding: str | None = None
    decimal: str | None = None
    directed: bool | None = None
    context: Context = field(default_factory=Context)
    problems: list[Problem] = field(default_factory=list)
    """Faults that leave enough data to look for more."""

    @cached_property
    def _registry(self) -> Registry:
        return Registry(self.plugins)  # imports every plugin, which a scenario and its CSV tables can do without

    def main_file(self, paths: list[StrPath]) -> tuple[StrPath, list[str]]:
        """The input that decides on the reader, and the further files. Only routers' dumps come in several."""
        if not paths:
            raise InputError("no file is given")
        files: list[StrPath] = []
        for path in paths:
            files += self._dumps_in(Path(path)) or [path]
        if files == paths[:1]:
            return paths[0], []
        main = max(files, key=self._dump_rank)
        if self._dump_rank(main) == -math.inf:
            cause = "only routers' dumps can be given together; tables go with --nodes and --demands, or in one folder"
            raise InputError(Problem(cause, str(files[-1])))
        return main, [str(file) for file in files if file != main]

    def _dumps_in(self, folder: Path) -> list[StrPath]:
        """What routers printed, unless this is a folder of tables."""
        files = files_beside_no_tables(folder)
        dumps: list[StrPath] = []
        for file in files:
            with suppress(InputError):  # empty, compressed or a plan
                dumps += [file] if self._dump_rank(file) > -math.inf else []
        if dumps and (others := [file.name for file in files if file not in dumps]):
            self.notify(f"{folder}: passed over files with no database and no interfaces: {some(others)}")
        return dumps

    def _dump_rank(self, path: StrPath) -> float:
        """The priority of the file's reader, which is lower for what only adds to a database."""
        kind = self._recognising(self._source(path, lambda _: None))
        return kind.priority if kind and "further_files" in kind.Options.model_fields else -math.inf

    def network(self, path: StrPath, name: str | None, options: Mapping[str, Any]) -> tuple[Draft, Reader | None]:
        """The main file, and its reader unless it is a scenario."""
        source = self._source(path, self.notify)
        kind = self._registry.find(name, Reader) if name else self._reader_of(source)
        if options.get("setup_costs") and not (kind and "setup_costs" in kind.Options.model_fields):
            raise source.error("only SNDlib networks have set-up costs")
        for flag in _DUMP_OPTIONS:
            if flag in options and not (kind and flag in kind.Options.model_fields):
                raise source.error(f"--{flag} goes with a router's OSPF or IS-IS database, and this is none")
        if kind is None and options:
            raise source.error("this is a scenario, which takes no reader options")
        reader = self._registry.make(kind, options) if kind else None
        if _may_be_too_large([Path(path)]) and self._count_demands(source, reader) > MAX_ROWS["demands"]:
            raise source.error(too_many("demands"))
        return self._draft(source, reader)

    def part(self, path: StrPath, wanted: str, nodes: Sequence[str] | None) -> Draft:
        """A file that gives one section of a scenario."""
        source = self._source(path, self.notify)
        source.wanted, source.nodes = wanted, nodes
        if self._is_table(source):
            draft = self.tidied(read_tables(source), source.notice)
        else:
            kind = self._reader_of(source)
            draft, _ = self._draft(source, self._registry.make(kind) if kind else None)
        if wanted not in draft.data and not (wanted == "demands" and "matrices" in draft.data):
            found = [section for section in ("links", "demands", "nodes") if section in draft.data]
            cause = f"there are no {wanted} in this file" + (f"; it holds {found[0]}" if found else "")
            raise (InputError if "links" in found else EmptyFileError)(Problem(cause, source.name))
        return draft

    def check_demand_count(self, paths: list[Path], scenario: str | None) -> None:
        """Refuse files that hold too many demands between them, before any is read."""
        if not _may_be_too_large(paths):
            return
        count = 0
        for path in paths:
            try:
                source = self._source(path, lambda _: None)
                source.wanted = "demands"
                if self._is_table(source):
                    count += count_table_demands(source)
                else:
                    kind = self._reader_of(source)
                    count += self._count_demands(source, self._registry.make(kind) if kind else None)
            except InputError:
                continue  # reported when the file is read
            if count > MAX_ROWS["demands"]:
                raise InputError(Problem(too_many("demands"), source.name if len(paths) == 1 else scenario))

    def tidied(self, draft: Draft, notice: Notify) -> Draft:
        tidy_links(draft, self.directed, notice)
        return self._with_unit(draft)

    def _with_unit(self, draft: Draft) -> Draft:
        if self.context.traffic_unit and stated_unit(draft.data, "traffic") is None:
            state_unit(draft.data, "traffic", self.context.traffic_unit)
        return draft

    def _source(self, path: StrPath, notify: Notify) -> Source:
        book = re.fullmatch(r"(.+\.xls[xm])#(.+)", str(path), re.IGNORECASE)
        source = Source(book[1] if book else path, notify, self.encoding)
        source._context = self.context
        source.sheet, source.decimal = book[2] if book else None, self.decimal
        for start, cause in _NOT_READ.items():
            if source.content.startswith(start):
                raise source.error(cause)
        if re.match(r"""\s*\{?\s*"?netdesign_plan"?\s*:""", source.head):
            raise source.error(_PLAN)
        return source

    def _is_table(self, source: Source) -> bool:
        """Whether that is plain without asking the readers, which would import every plugin."""
        is_plain = source.path.suffix.lower() in (".csv", ".tsv", ".xlsx") and "_TABLE" not in source.head
        return source.wanted in ("limits", "prices") or (is_plain and not self.plugins)

    def _count_demands(self, source: Source, reader: Reader | None) -> int:
        if reader:
            return guarded(reader.name, reader.count_demands, source)
        return source.content.count(b"volume:") + source.content.count(b'"volume"')

    def _reader_of(self, source: Source) -> type[Reader] | None:
        """None for a scenario."""
        suffix = source.path.suffix.lower()
        if not self.plugins and (suffix in YAML or (suffix == ".json" and '"netdesign"' in source.head)):
            return None
        if kind := self._recognising(source):
            return kind
        for name, pattern in _WITHOUT_READER.items():
            if pattern.search(source.head) or (name == "Net2Plan" and suffix == ".n2p"):
                raise source.error(f"this is a {name} file, and that format is not read; export tables or GraphML")
        if suffix in (*YAML, ".json") or _SCENARIO_KEY.search(source.head):
            return None
        readers = ", ".join(sorted(kind.name for kind in self._registry.active(Reader)))
        cause = f"this is neither a scenario nor in a format that a reader knows ({readers}); --format names a reader"
        raise InputError([Problem(cause, source.name), *map(Problem, self._registry.failures)])

    def _recognising(self, source: Source) -> type[Reader] | None:
        for kind in self._registry.active(Reader):
            try:
                if guarded(kind.name, self._registry.make(kind).recognises, source):
                    return kind
            except PluginError as error:  # one faulty plugin must not lock out every other format
                self.notify(str(error))
        return None

    def _draft(self, source: Source, reader: Reader | None) -> tuple[Draft, Reader | None]:
        """The draft, and the reader that made it: YAML may turn out to be another tool's."""
        if reader is None:
            draft, problems = self._scenario(source)
            if not (_looks_foreign(draft.data) and (kind := self._recognising(source))):
                self.problems += problems
                self._account(source, draft, "scenario")
                return self._with_unit(draft), None
            reader = self._registry.make(kind)

        told = len(self.context.account)
        draft = guarded(reader.name, reader.read, source)
        if not isinstance(draft, Draft):
            raise PluginError(f"plugin {reader.name!r} returned {type(draft).__name__}, not a Draft")
        draft.data.setdefault("name", source.path.stem)
        self.tidied(draft, source.notice)
        if len(self.context.account) == told:  # tables give their own
            self._account(source, draft, reader.name)
        return draft, reader

    def _account(self, source: Source, draft: Draft, kind: str) -> None:
        data = draft.data
        counts = {key: len(data[key]) for key in ("nodes", "links", "demands") if isinstance(data.get(key), list)}
        for matrix in data["matrices"] if isinstance(data.get("matrices"), list) else ():
            if isinstance(matrix, dict) and isinstance(matrix.get("demands"), list):
                counts["demands"] = counts.get("demands", 0) + len(matrix["demands"])
        held = [counted(count, key.removesuffix("s")) for key, count in counts.items() if source.wanted in (None, key)]
        nothing = f"no {source.wanted}" if source.wanted else "settings"
        self.context.account.append(f"{source.name} ({kind}): {', '.join(held) or nothing}")

    def _scenario(self, source: Source) -> tuple[Draft, list[Problem]]:
        data, problems = parse_yaml(source)
        if isinstance(data, list) and source.wanted:
            return Draft(source, **{source.wanted: data}), problems
        if not isinstance(data, Record):
            raise source.error("a scenario is a mapping with keys such as `nodes`, `links` and `demands`", 1)
        if "netdesign_plan" in data:
            raise source.error(_PLAN)
        for key in _empty(data, Scenario.model_fields.keys() - {"failures"}):  # empty `failures` may be all or none
            del data[key]
        draft = Draft(source)
        draft.data = data
        return draft, problems


def _looks_foreign(data: Record) -> bool:
    """Whether it has a key that no scenario has, or links that are not a scenario's."""
    links = data.get("links")
    has_other_links = isinstance(links, dict) or (
        isinstance(links, list) and not all(isinstance(link, dict) and "ends" in link for link in links)
    )
    return has_other_links or bool(data.keys() - Scenario.model_fields.keys() - set(READING_KEYS))


def _may_be_too_large(paths: list[Path]) -> bool:
    """Whether the files' sizes leave room for too many demands. Any workbook does, being compressed."""
    try:
        size = sum(without_sheet(path).stat().st_size for path in paths)
    except (OSError, ValueError):
        return False
    is_packed = any(without_sheet(path).suffix.lower() in (".xlsx", ".xlsm") for path in paths)
    return is_packed or size > _LEAST_DEMAND_BYTES * MAX_ROWS["demands"]


def _empty(data: Record, keys: Iterable[str]) -> list[str]:
    return [key for key in keys if key in data and data[key] is None]


def guarded(name: str, call: Callable[[Any], Result], argument: Any) -> Result:
    """Call a plugin, and name it if it fails."""
    try:
        return call(argument)
    except NetdesignError:
        raise
    except Exception as error:
        raise PluginError(f"plugin {name!r} failed: {last_error()}") from error
