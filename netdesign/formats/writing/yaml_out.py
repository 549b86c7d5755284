"""A scenario as tidy YAML: one row on each line, and a comment on each section."""

import json
import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from netdesign.files import StrPath, write_atomically
from netdesign.scenario import Scenario

_WIDTH = 120
_COMMENTS = {
    "nodes": "Sites. Coordinates are degrees east and north.",
    "links": "Existing and candidate links. A capacity or weight holds in each direction, or is [forward, backward].",
    "demands": "Traffic, in one direction each. Rows with the same ends add up.",
    "matrices": "Traffic matrices that one design must serve, one at a time.",
    "hardware": "What can be installed. A link or node with `components` takes only those, with its own values.",
    "routing": "mode: single-path or ecmp. symmetric: both directions of a link get the same weight.",
    "igp": "What the routers run today. Exported configurations name this process, and its area or level.",
    "failures": "What may fail, one at a time: all, none or a list of ids.",
    "objective": "What to minimise: cost or utilization.",
    "load_groups": "Limits on utilization, and its weight in the objective. The first group that matches counts.",
    "access": "Phase one: the sites that may open, level by level, and who may hang on them.",
    "constraints": "Further conditions, each enforced by a plugin.",
    "plugins": "Options, by plugin name.",
}
_FIRST_KEYS = ("from", "to", "volume")
_PLAIN = re.compile(r"[^\W\d][\w./+-]*( [\w./+-]+)*")
_KEYWORDS = frozenset(("y", "n", "yes", "no", "on", "off", "true", "false", "null"))


def scenario_yaml(scenario: Scenario, remarks: Iterable[str] = ()) -> str:
    """YAML that loads as an equal scenario. `remarks` become comments at the top."""
    lines = [
        line
        for remark in remarks
        for line in textwrap.wrap(_printable(remark), _WIDTH, initial_indent="# ", subsequent_indent="#   ")
    ]
    for section, value in _shortened(scenario.to_data()).items():
        if section in _COMMENTS:
            lines += ["", f"# {_COMMENTS[section]}"]
        lines += _entry(section, value, "", unfold=section in ("hardware", "access", "plugins"))
    return "\n".join(lines) + "\n"


def save_scenario(scenario: Scenario, path: StrPath, remarks: Iterable[str] = ()) -> None:
    """Write the scenario as YAML, or as JSON if the name ends in .json."""
    if str(path).lower().endswith(".json"):
        write_atomically(path, json.dumps(scenario.to_data(), indent=1) + "\n")
    else:
        write_atomically(path, scenario_yaml(scenario, remarks))


def _shortened(data: dict[str, Any]) -> dict[str, Any]:
    """Use the format's short forms."""
    data["nodes"] = [node["id"] if len(node) == 1 else node for node in data["nodes"]]
    for link in data.get("links", ()):
        for key in ("capacity", "weight"):
            if key in link and link[key][0] == link[key][1]:
                link[key] = link[key][0]
    return data


def _entry(key: str, value: Any, indent: str, unfold: bool = False) -> Iterator[str]:
    """`key: value` on one line if that reads well, else as a block."""
    start, inner = f"{indent}{_text(key)}:", indent + "  "
    rows = isinstance(value, list) and any(isinstance(item, dict) for item in value)
    if not rows:
        flow = _flow(value)
        table = isinstance(value, dict) and (unfold or len(value) > 1) and len(indent) < 4 and _all_mappings(value)
        fits = len(start) + len(flow) < _WIDTH and not table and not (unfold and value)
        if fits or not isinstance(value, dict | list):
            yield f"{start} {flow}"
            return
    yield start
    if isinstance(value, dict):
        for name, item in _ordered(value):
            yield from _entry(name, item, inner)
    elif rows:
        for item in value:
            yield from _item(item, inner)
    else:
        yield from _wrapped([_flow(item) for item in value], inner)


def _all_mappings(value: dict) -> bool:
    return all(isinstance(item, dict) for item in value.values())


def _item(value: Any, indent: str) -> Iterator[str]:
    if isinstance(value, dict) and not isinstance(value.get("demands"), list):
        flow = _flow(value)
        if len(indent) + len(flow) + 2 <= _WIDTH:
            yield f"{indent}- {flow}"
            return
    elif not isinstance(value, dict):
        yield f"{indent}- {_flow(value)}"
        return
    lines = [line for key, item in _ordered(value) for line in _entry(key, item, indent + "  ")]
    yield f"{indent}- {lines[0].lstrip()}"
    yield from lines[1:]


def _wrapped(items: list[str], indent: str) -> Iterator[str]:
    line = f"{indent}[{items[0]}" if items else f"{indent}["
    for item in items[1:]:
        if len(line) + len(item) + 3 > _WIDTH:
            yield line + ","
            line = f"{indent} {item}"
        else:
            line += f", {item}"
    yield line + "]"


def _ordered(fields: dict[str, Any]) -> Iterable[tuple[str, Any]]:
    """A demand reads best with its ends first. Elsewhere the order may be the user's, and stays."""
    if "from" in fields and "volume" in fields:
        return ({key: fields[key] for key in _FIRST_KEYS if key in fields} | fields).items()
    return fields.items()


def _flow(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, dict):
        return "{" + ", ".join([f"{_text(key)}: {_flow(item)}" for key, item in _ordered(value)]) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return str(int(value)) if math.isfinite(value) and value == int(value) and abs(value) < 1e16 else repr(value)


@lru_cache(maxsize=2**16)
def _text(text: str) -> str:
    """Quoted wherever any YAML tool might see something other than this text."""
    composed = unicodedata.is_normalized("NFC", text)  # else reading would compose it
    if composed and _PLAIN.fullmatch(text) and text.lower() not in _KEYWORDS:
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    if not composed:
        escaped = re.sub(r"[^ -~]", lambda match: _escape(match[0]), escaped)
    return f'"{_printable(escaped)}"'


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else _escape(character) for character in text)


def _escape(character: str) -> str:
    return f"\\u{ord(character):04x}" if ord(character) < 0x10000 else f"\\U{ord(character):08x}"
