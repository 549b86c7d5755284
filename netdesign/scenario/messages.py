"""pydantic's errors in a planner's words."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from netdesign.scenario.base import Location
from netdesign.scenario.names import Names, nearest

_EXPECTED = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "a name",
    "tuple": "a list",
    "list": "a list",
    "dict": "a mapping such as {key: value}",
    "model": "a mapping such as {key: value}",
}
_BOUNDS = {
    "greater_than_equal": "at least",
    "greater_than": "above",
    "less_than_equal": "at most",
    "less_than": "below",
}
# What other tools call a key, where no spelling distance would find ours.
_SYNONYMS = {
    **dict.fromkeys(("metric", "cost"), "weight"),
    **dict.fromkeys(("bandwidth", "bw", "speed"), "capacity"),
    **dict.fromkeys(("traffic", "value", "demand", "amount"), "volume"),
    **dict.fromkeys(("from", "to", "source", "target", "nodes"), "ends"),
    **{"name": "id", "label": "id", "edges": "links", "sites": "nodes", "latency": "delay", "price": "cost"},
    **{"src": "from", "dst": "to", "dest": "to", "longitude": "lon", "latitude": "lat", "x": "lon", "y": "lat"},
}
_WITH_UNIT = re.compile(r"[\d.]{1,40} ?([kmgtp]?b(its?)?(/s|ps)|[kmgtp](b?e)?|[numµ]?s|km|mi)|(oc|stm)-?\d+c?", re.I)
_IN_BYTES = re.compile(r"[\d.]{1,40} ?[kKMGT]?(B|B/s|Bps|[Bb]ytes?(/s)?)")


def validation_faults(error: ValidationError, model: type[BaseModel] | None = None) -> list[tuple[Location, str]]:
    """Each error as a place and a cause. With the `model` that was validated, a mistyped key gets a suggestion."""
    details = error.errors(include_url=False)
    holders = {detail["loc"][:depth] for detail in details for depth in range(len(detail["loc"]))}
    keys: dict[tuple[str, ...], Names] = {}
    faults: dict[tuple[Location, str], None] = {}
    for detail in details:
        at, kind = tuple(key for key in detail["loc"] if key != "[key]"), detail["type"]
        if kind == "too_short" and detail["loc"] in holders:  # only because its items are at fault
            continue
        if kind == "extra_forbidden":
            known = _keys(model, at[:-1])
            cause = _unknown_key(str(at[-1]), known, keys.setdefault(known, Names("key", known)))
        elif kind == "missing" and isinstance(at[-1], int):
            at, cause = at[:-1], f"expected a list of two, not {_shown(detail['input'])}"
        else:
            cause = _cause(kind, detail["input"], detail.get("ctx", {}), detail["msg"], at)
        faults[at, cause] = None
    return _without_duplicates(list(faults))


def _without_duplicates(faults: list[tuple[Location, str]]) -> list[tuple[Location, str]]:
    """One value for both directions is one fault, and so is a required key that is only mistyped."""
    found = set(faults)
    meant = {(*at[:-1], match[1]) for at, cause in faults if (match := re.search(r"did you mean '(\w+)'\?$", cause))}
    kept = []
    for at, cause in faults:
        if at[-2:-1] in (("capacity",), ("weight",)) and {((*at[:-1], way), cause) for way in (0, 1)} <= found:
            kept += [(at[:-1], cause)] if at[-1] == 0 else []
        elif not (cause == "is missing" and at in meant):
            kept.append((at, cause))
    return kept


def _cause(kind: str, value: Any, context: Mapping[str, Any], message: str, at: Location) -> str:
    if kind == "missing":
        return "is missing"
    if kind in _BOUNDS:
        bound = next(iter(context.values()))
        limit = f"{bound:g}" if isinstance(bound, float) else f"{bound:,}"
        why = "; routers have no metric of 0" if "weight" in at[-2:] and str(value) in ("0", "0.0") else ""
        return f"must be {_BOUNDS[kind]} {limit}, not {_shown(value, quote=False)}{why}"
    if kind == "finite_number":
        return f"must be a finite number, not {_shown(value, quote=False)}"
    if kind == "literal_error":
        meant = nearest(value, re.findall(r"'([^']*)'", context["expected"])) if isinstance(value, str) else None
        return f"expected {context['expected']}, not {_shown(value)}" + (f"; did you mean {meant!r}?" if meant else "")
    if kind == "string_too_short" or (kind == "too_short" and not context["actual_length"]):
        return "must not be empty"
    if kind == "too_long" and context["max_length"] == 2:
        return f"expected a list of two, not {_shown(value)}"
    if kind in ("value_error", "assertion_error"):
        return str(context["error"])
    if kind.endswith(("_type", "_parsing", "_from_float")) and (expected := _EXPECTED.get(kind.partition("_")[0])):
        return f"expected {expected}, not {_shown(value)}{_number_hint(value) if 'number' in expected else ''}"
    return message[:1].lower() + message[1:]


def _number_hint(value: Any) -> str:
    text = value.strip() if isinstance(value, str) else ""
    if _IN_BYTES.fullmatch(text):
        return "; a capital B may mean bytes, so write the rate in bits, such as 10 Gbit/s"
    if _WITH_UNIT.fullmatch(text):
        return (
            "; a unit can be converted only in traffic, delay and length, and only if the unit of the plain numbers"
            " is known (state it under `units`, or give --traffic-unit)"
        )
    if re.fullmatch(r"-?[\d.]+(,[\d.]+)+", text):
        return "; write it with a decimal point and no thousands separator"
    return "; write a fraction, such as 0.8 for 80%" if text.endswith("%") else ""


def _shown(value: Any, quote: bool = True) -> str:
    if value is None or (isinstance(value, str) and not value):
        return "an empty value"
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    text = str(value) if len(str(value)) <= 40 else str(value)[:37] + "..."
    return repr(text) if quote and isinstance(value, str) else text


def _unknown_key(key: str, known: tuple[str, ...], names: Names) -> str:
    if _SYNONYMS.get(key.casefold()) in known:
        return f"unknown key {key!r}; did you mean {_SYNONYMS[key.casefold()]!r}?"
    if key.isdigit():
        return f"unknown key {key!r}; if this is the end of a number, write it with a decimal point and no comma"
    if key.partition(":")[0] in known:
        return f"unknown key {key!r}; put a space after the colon"
    cause = names.unknown(key)
    return cause if cause.endswith("?") or not known else f"{cause}; the keys here are {', '.join(known)}"


def _keys(model: type[BaseModel] | None, at: Location) -> tuple[str, ...]:
    """The keys of the model that is expected at this place."""
    annotation: Any = model
    for key in at:
        annotation = next(_inside(annotation, key), None)
    found = next((part for part in _alternatives(annotation) if _is_model(part)), None)
    return tuple(field.alias or name for name, field in found.model_fields.items()) if found else ()


def _inside(annotation: Any, key: str | int) -> Iterator[Any]:
    for part in _alternatives(annotation):
        if _is_model(part):
            yield from (field.annotation for name, field in part.model_fields.items() if key in (name, field.alias))
        elif get_origin(part) in (dict, list, tuple):
            yield get_args(part)[get_origin(part) is dict]


def _alternatives(annotation: Any) -> Iterator[Any]:
    """Look through `Annotated` and unions."""
    if get_origin(annotation) in (None, dict, list, tuple):
        yield annotation
    else:
        for part in get_args(annotation):
            yield from _alternatives(part)


def _is_model(annotation: Any) -> bool:
    return get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)
