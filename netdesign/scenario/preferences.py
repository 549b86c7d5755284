"""What an operator prefers, as a scenario states it."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator

from netdesign.scenario.names import unknown

Preference = Literal["overload", "intact", "changes", "delay"]
_KNOWN = get_args(Preference)


def _names(value: Any) -> Any:
    """A list, `none`, or names with commas between them."""
    if isinstance(value, str):
        value = [name.strip() for name in value.split(",")]
    if not isinstance(value, Iterable) or isinstance(value, dict | set | frozenset):
        raise ValueError(f"expected none, or a list in order of importance such as [{', '.join(_KNOWN)}]")
    names = list(value)
    if names == ["none"]:
        return ()
    for name in names:
        if name == "none":
            raise ValueError("none cannot stand beside a preference")
        if name not in _KNOWN:
            raise ValueError(f"{unknown('preference', str(name), _KNOWN)} (there are {', '.join(_KNOWN)}, or none)")
        if names.count(name) > 1:
            raise ValueError(f"the preference {name!r} is named twice")
    return names


def _from_percent(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a share such as 0.01 or 1%")
    if isinstance(value, str) and value.strip().endswith("%"):
        try:
            return float(value.strip().removesuffix("%")) / 100
        except ValueError:
            pass
    return value


def _share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"expected a share from 0 to 1, such as 0.01 or 1%, not {value:g}")
    return value


Preferred = Annotated[tuple[Preference, ...], BeforeValidator(_names)]
Slack = Annotated[float, BeforeValidator(_from_percent), AfterValidator(_share)]
