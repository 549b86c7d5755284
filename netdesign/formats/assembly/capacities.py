"""A capacity for the links that the input gives none."""

from netdesign.errors import InputError
from netdesign.formats.fields.quantities import has_plain, quantity, size_of, state_unit, stated_unit
from netdesign.formats.parsing.records import Record
from netdesign.formats.parsing.source import Notify
from netdesign.text import counted, some

_LARGEST = 1e30


def fill_capacities(data: Record, capacity: float | str, notice: Notify) -> None:
    """Before the units are settled."""
    if not 0 < size_of(capacity, "traffic") <= _LARGEST:
        raise InputError(f"the default capacity must be a positive amount, such as 100 or 10G, not {capacity!r}")
    rows = data["links"] if isinstance(data.get("links"), list) else []
    bare = [row for row in rows if isinstance(row, dict) and row.get("capacity") is None]
    if not bare:
        notice("every link has a capacity, so the default capacity is not used")
        return
    unit, parts = stated_unit(data, "traffic"), quantity(capacity, "traffic")
    if parts and not unit:
        if has_plain(data, "traffic"):
            notice(f"plain amounts of traffic are taken to be in {parts[1]}, as the default is (--traffic-unit)")
        state_unit(data, "traffic", parts[1])
    for row in bare:
        row["capacity"] = capacity
    names = ("-".join(map(str, row["ends"])) for row in bare if isinstance(row.get("ends"), list | tuple))
    which = "every link" if len(bare) == len(rows) else f"{counted(len(bare), 'link')} ({some(names)})"
    notice(f"gave {which} the default capacity of {capacity}{f' {unit}' if unit and not parts else ''}")
