"""One file to one draft: telling its format, and calling the reader."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from netdesign.errors import InputError, NetdesignError, PluginError, Problem
from netdesign.files import YAML, StrPath
from netdesign.formats.assembly.directions import tidy_links
from netdesign.formats.fields.quantities import state_unit, stated_unit
from netdesign.formats.parsing.records import Record
from netdesign.formats.parsing.source import Notify, Source
from netdesign.formats.parsing.yaml_in import parse_yaml
from netdesign.formats.reader import Draft, Reader
from netdesign.formats.tables.reading import read_tables
from netdesign.registry import Plugin, Registry, last_error
from netdesign.scenario import Scenario

Result = TypeVar("Result")

_SCENARIO_KEY = re.compile(rf"""(?m)(^|[{{,])\s{{0,9}}["']?({"|".join(Scenario.model_fields)})["']? ?:""")
_PLAN = "this is a plan, not a scenario; `verify`, `evaluate`, `report` and `export` take plans"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "this is an old or password-protected Excel file; save it as xlsx or CSV",
    b"\x1f\x8b": "this file is compressed; unpack it first",
}


@dataclass
class Opener:
    """Reads the files of one `load`, all with the same settings."""

    notify: Notify
    plugins: Sequence[type[Plugin]] = ()
    encoding: str | None = None
    decimal: str | None = None
    directed: bool | None = None
    traffic_unit: str | None = None
    problems: list[Problem] = field(default_factory=list)
    """Faults that leave enough data to look for more."""

    @cached_property
    def _registry(self) -> Registry:
        return Registry(self.plugins)  # imports every plugin, which a scenario and its CSV tables can do without

    def network(self, path: StrPath, name: str | None, options: Mapping[str, Any]) -> tuple[Draft, Reader | None]:
        """The main file, and its reader unless it is a scenario."""
        source = self._source(path)
        kind = self._registry.find(name, Reader) if name else self._reader_of(source)
        if options.get("setup_costs") and not (kind and "setup_costs" in kind.Options.model_fields):
            raise source.error("only SNDlib networks have set-up costs")
        if kind is None and options:
            raise source.error("this is a scenario, which takes no reader options")
        reader = self._registry.make(kind, options) if kind else None
        return self._draft(source, reader), reader

    def part(self, path: StrPath, wanted: str, nodes: Sequence[str] | None) -> Draft:
        """A file that gives one section of a scenario."""
        source = self._source(path)
        source.wanted, source.nodes = wanted, nodes
        if source.path.suffix.lower() in (".csv", ".tsv", ".xlsx") and "_TABLE" not in source.head and not self.plugins:
            draft = self.tidied(read_tables(source), source.notice)
        else:
            kind = self._reader_of(source)
            draft = self._draft(source, self._registry.make(kind) if kind else None)
        if wanted not in draft.data and not (wanted == "demands" and "matrices" in draft.data):
            found = [section for section in ("links", "demands", "nodes") if section in draft.data]
            raise source.error(f"there are no {wanted} in this file" + (f"; it holds {found[0]}" if found else ""))
        return draft

    def tidied(self, draft: Draft, notice: Notify) -> Draft:
        tidy_links(draft, self.directed, notice)
        return self._with_unit(draft)

    def _with_unit(self, draft: Draft) -> Draft:
        if self.traffic_unit and stated_unit(draft.data, "traffic") is None:
            state_unit(draft.data, "traffic", self.traffic_unit)
        return draft

    def _source(self, path: StrPath) -> Source:
        book = re.fullmatch(r"(.+\.xls[xm])#(.+)", str(path), re.IGNORECASE)
        source = Source(book[1] if book else path, self.notify, self.encoding)
        source.sheet, source.decimal = book[2] if book else None, self.decimal
        for start, cause in _NOT_READ.items():
            if source.content.startswith(start):
                raise source.error(cause)
        if re.match(r"""\s*\{?\s*"?netdesign_plan"?\s*:""", source.head):
            raise source.error(_PLAN)
        return source

    def _reader_of(self, source: Source) -> type[Reader] | None:
        """None for a scenario."""
        suffix = source.path.suffix.lower()
        if not self.plugins and (suffix in YAML or (suffix == ".json" and '"netdesign"' in source.head)):
            return None
        for kind in self._registry.active(Reader):
            try:
                if guarded(kind.name, self._registry.make(kind).recognises, source):
                    return kind
            except PluginError as error:  # one faulty plugin must not lock out every other format
                self.notify(str(error))
        if suffix in (*YAML, ".json") or _SCENARIO_KEY.search(source.head):
            return None
        readers = ", ".join(sorted(kind.name for kind in self._registry.active(Reader)))
        cause = f"this is neither a scenario nor in a format that a reader knows ({readers}); --format names a reader"
        raise InputError([Problem(cause, source.name), *map(Problem, self._registry.failures)])

    def _draft(self, source: Source, reader: Reader | None) -> Draft:
        if reader is None:
            return self._with_unit(self._scenario(source))
        draft = guarded(reader.name, reader.read, source)
        if not isinstance(draft, Draft):
            raise PluginError(f"plugin {reader.name!r} returned {type(draft).__name__}, not a Draft")
        draft.data.setdefault("name", source.path.stem)
        return self.tidied(draft, source.notice)

    def _scenario(self, source: Source) -> Draft:
        data, problems = parse_yaml(source)
        self.problems += problems
        if isinstance(data, list) and source.wanted:
            return Draft(source, **{source.wanted: data})
        if not isinstance(data, Record):
            raise source.error("a scenario is a mapping with keys such as `nodes`, `links` and `demands`", 1)
        if "netdesign_plan" in data:
            raise source.error(_PLAN)
        for key in _empty(data, Scenario.model_fields.keys() - {"failures"}):  # empty `failures` may be all or none
            del data[key]
        draft = Draft(source)
        draft.data = data
        return draft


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
