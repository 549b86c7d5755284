"""YAML and JSON to plain data in which scalars stay text, so that `NO` and `007` are names.

The data is built from the parser's events. That keeps the lines, bounds nesting and aliases before they cost anything,
and is several times as fast as PyYAML's own constructor.
"""

import re
from typing import Any

import yaml

from netdesign.errors import InputError, Problem
from netdesign.formats.limits import MAX_ALIASED, MAX_DEPTH, MAX_VALUES
from netdesign.formats.parsing.records import Items, Record, origin
from netdesign.formats.parsing.source import Source

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_NAME_KEYS = frozenset(("id", "from", "to", "name"))
_OPTION_SECTIONS = ("plugins", "constraints")
_CORE_TAGS = {"!"} | {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")}
_SURROGATES = re.compile(r"\\\\|\\u(d[89ab]\w\w)\\u(d[c-f]\w\w)", re.IGNORECASE)


def parse_yaml(source: Source) -> tuple[Any, list[Problem]]:
    """The document, and the faults that did not stop the parser."""
    text = source.text
    if text.lstrip().startswith("{"):  # JSON: it may be indented with tabs, and spells some characters in two halves
        text = _SURROGATES.sub(_joined, re.sub(r"(?m)^\t+", " ", text))
    try:
        builder = _Builder(source, text)
        return builder.document(), builder.problems
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(source, error) from None
    except yaml.reader.ReaderError as error:
        character = chr(error.character) if isinstance(error.character, int) else "?"
        line = text.count("\n", 0, max(text.find(character), 0)) + 1
        raise source.error(f"the control character {character!r} is not allowed in YAML", line) from None


def read_yaml(source: Source) -> Any:
    """A YAML or JSON file as dicts, lists and text; numbers stay text, and an empty value is None.

    Each dict has its `line` as an attribute, and each list the `lines` of its items.
    """
    data, problems = parse_yaml(source)
    if problems:
        raise InputError(problems)
    return data


def _joined(match: re.Match) -> str:
    try:
        return bytes.fromhex(match[1] + match[2]).decode("utf-16-be") if match[1] else match[0]
    except ValueError:
        return match[0]


def _syntax_error(source: Source, error: yaml.MarkedYAMLError) -> InputError:
    lines = source.text.rstrip("\n").split("\n")
    line = min(error.problem_mark.line + 1, len(lines)) if error.problem_mark else None
    cause = f"not valid YAML: {error.problem}"
    if "nesting depth" in str(error.problem):  # libyaml reads ahead, and may meet its own limit first
        cause = f"nested deeper than the limit of {MAX_DEPTH} levels"
    elif line and "\t" in lines[line - 1][: len(lines[line - 1]) - len(lines[line - 1].lstrip())]:
        cause = "not valid YAML: indent with spaces, not tabs"
    elif line and any("\u00a0" in text for text in lines[max(line - 2, 0) : line]):
        cause += "; there is a no-break space here or just above, which YAML does not take for a space"
    elif error.context and error.context_mark and error.context_mark.line + 1 != line:
        cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    return source.error(cause, line)


class _Builder:
    def __init__(self, source: Source, text: str) -> None:
        self.problems: list[Problem] = []
        self._source = source
        self._next = _Parser(text).get_event
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = self._aliased = 0
        self._section = ""

    def document(self) -> Any:
        self._next()
        if isinstance(self._next(), yaml.StreamEndEvent):
            raise self._source.error("the file is empty but for comments")
        data = self._value(self._next(), 0)
        self._next()
        while not isinstance(event := self._next(), yaml.StreamEndEvent):
            if not isinstance(event, yaml.DocumentStartEvent | yaml.DocumentEndEvent) and getattr(event, "value", True):
                raise self._error("a second YAML document starts here; a scenario is one document", event)
        return data

    def _error(self, cause: str, event: Any) -> InputError:
        return self._source.error(cause, event.start_mark.line + 1)

    def _value(self, event: Any, depth: int) -> Any:
        kind = type(event)
        if kind is yaml.AliasEvent:
            return self._alias(event, depth)
        if event.tag and event.tag not in _CORE_TAGS:
            raise self._error(f"the YAML tag {event.tag!r} is not supported; quote a name that starts with '!'", event)
        if depth > MAX_DEPTH:
            raise self._error(f"nested deeper than the limit of {MAX_DEPTH} levels", event)
        if self._values > MAX_VALUES:
            raise self._error(f"more values than the limit of {MAX_VALUES:,}", event)
        before = self._values
        self._values += 1
        value: Any
        if kind is yaml.MappingStartEvent:
            value = self._mapping(event, depth)
        elif kind is yaml.SequenceStartEvent:
            value = self._sequence(depth)
        else:
            value = _option(event.value) if self._section in _OPTION_SECTIONS and not event.style else event.value
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(f"the alias *{event.anchor} does not follow a complete anchor of that name", event)
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        if self._aliased > MAX_ALIASED:
            raise self._error(f"aliases expand to more than the limit of {MAX_ALIASED:,} values", event)
        return self._copy(value, depth, event)

    def _copy(self, value: Any, depth: int, event: Any) -> Any:
        """Later steps change the data in place, so no two places may share it."""
        if depth > MAX_DEPTH:
            raise self._error(f"nested deeper than the limit of {MAX_DEPTH} levels", event)
        if isinstance(value, Record):
            fields = Record({key: self._copy(item, depth + 1, event) for key, item in value.items()})
            fields.file, fields.line, fields.lines = value.file, value.line, value.lines
            return fields
        if isinstance(value, Items):
            items = Items(self._copy(item, depth + 1, event) for item in value)
            items.lines = value.lines
            return items
        return value

    def _sequence(self, depth: int) -> Items:
        items = Items()
        items.lines = []
        while type(event := self._next()) is not yaml.SequenceEndEvent:
            items.lines.append(event.start_mark.line + 1)
            items.append(self._value(event, depth + 1))
        return items

    def _mapping(self, start: Any, depth: int) -> Record:
        fields, first = Record(), start.start_mark.line
        fields.file, fields.line, fields.lines = self._source.name, first + 1, None
        next_event, scalar, end = self._next, yaml.ScalarEvent, yaml.MappingEndEvent
        plain_text = self._section not in _OPTION_SECTIONS and depth > 0
        merged = []
        value: Any
        while type(at := next_event()) is not end:
            key = at.value if type(at) is scalar and not at.anchor else self._key(at, depth)
            if not depth:
                self._section = key
            event = next_event()
            if plain_text and type(event) is scalar and not (event.anchor or event.tag):  # most of a large file
                value = event.value
            else:
                value = self._value(event, depth + 1)
            if type(value) is str and value in _NULLS and self._is_null(at, key, event):
                value = None
            if key == "<<" and not getattr(at, "style", None):
                merged += self._merged(value, at)
                continue
            if key in fields:
                earlier = origin(fields, (key,))[1]
                cause = f"the key {key!r} is repeated; it is first given on line {earlier}"
                self.problems.append(Problem(cause, fields.file, at.start_mark.line + 1))
            fields[key] = value
            if at.start_mark.line != first:
                fields.lines = fields.lines or {}
                fields.lines[key] = at.start_mark.line + 1
        for defaults in merged:
            fields.update({key: value for key, value in defaults.items() if key not in fields})
        self._values += len(fields)
        return fields

    def _key(self, event: Any, depth: int) -> str:
        key = self._value(event, depth + 1)
        if isinstance(key, dict | list):
            raise self._error("a key must be a name, not a list or a mapping", event)
        return str(key)

    def _is_null(self, at: Any, key: str, event: Any) -> bool:
        """`null` is a name where a name must stand, except in JSON, which quotes its keys and its names."""
        if getattr(event, "style", None):
            return False
        needs_name = key in _NAME_KEYS and self._section != "links" and not getattr(at, "style", None)
        return not (needs_name and getattr(event, "value", None))

    def _merged(self, value: Any, event: Any) -> list[Record]:
        parts = value if isinstance(value, list) else [value]
        if not all(isinstance(part, dict) for part in parts):
            raise self._error("`<<` merges a mapping, or a list of mappings", event)
        return parts


def _option(text: str) -> Any:
    """A plugin's option has no known type here. It becomes a number only if no spelling is lost by that."""
    if text in ("true", "false"):
        return text == "true"
    if re.fullmatch(r"-?\d{1,18}", text) and str(int(text)) == text:
        return int(text)
    if re.fullmatch(r"-?\d[\d.e+-]{0,30}", text):
        try:
            return float(text) if repr(float(text)) == text else text
        except ValueError:
            pass
    return text
