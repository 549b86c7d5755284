"""What SNDlib's native and XML formats mean (Orlowski, Pióro, Tomaszewski and Wessäly: SNDlib 1.0)."""

import math
from typing import Any

from netdesign.sdk import Options
from netdesign.sdk.readers import Draft, Reader, Source

_UNITS = {f"{prefix.upper()}BITPERSEC": f"{prefix}bit/s" for prefix in ("", "k", "M", "G", "T")}
_SETUP = "setup"


class SndlibOptions(Options):
    setup_costs: bool = False
    """Charge a link's set-up cost once it has any module."""


class Network:
    """Collects the rows of either format into a draft."""

    def __init__(self, source: Source, setup_costs: bool) -> None:
        self._source, self._setup_costs = source, setup_costs
        self._draft = Draft(source)
        self._draft.directed = None
        self._catalogue: dict[str, dict[str, Any]] = {}
        self._scaled = 0
        self.left_out: dict[str, None] = {}

    def unit(self, name: str) -> None:
        self._draft.data["units"] = {"traffic": _UNITS.get(name.upper().replace("BITS", "BIT"), name)}

    def node(self, line: int, name: str, x: str | None, y: str | None) -> None:
        self._draft.add("nodes", {"id": name} if x is None and y is None else {"id": name, "lon": x, "lat": y}, line)

    def link(
        self, line: int, name: str, ends: list[str], installed: str, routing: str, setup: str, modules: list[list[str]]
    ) -> None:
        allowed: dict[str, dict[str, float]] = {}
        for size, price in modules:
            capacity, cost = self._amount(size, "module capacity", line), self._amount(price, "module cost", line)
            module = f"module-{capacity:.15g}"
            self._catalogue.setdefault(module, {"at": "link", "capacity": capacity})
            allowed[module] = {"cost": min(cost, allowed.get(module, {}).get("cost", cost))}
        capacity = self._amount(installed, "pre-installed capacity", line)
        if self._amount(routing, "routing cost", line):
            self.left_out["routing costs"] = None
        if (cost := self._amount(setup, "set-up cost", line)) and allowed and not capacity:
            if self._setup_costs:
                self._catalogue.setdefault(_SETUP, {"at": "link", "max": 1})
                allowed[_SETUP] = {"cost": cost}
            else:
                self.left_out["set-up costs (--setup-costs includes them)"] = None
        self._draft.add("links", {"id": name, "ends": ends, "capacity": capacity, "components": allowed}, line)

    def demand(self, line: int, source: str, target: str, routing_unit: str, value: str, hops: str | None) -> None:
        """A demand's value counts routing units."""
        volume: str | float = value
        if routing_unit != "1" and (size := self._amount(routing_unit, "routing unit", line)) != 1:
            if not size:
                raise self._source.error("the routing unit must be above 0", line)
            volume = float(f"{size * self._amount(value, 'demand value', line):.15g}")
            self._scaled += 1
        limit = {} if hops is None or hops.upper() == "UNLIMITED" else {"max_hops": hops}
        self._draft.add("demands", {"from": source, "to": target, "volume": volume, **limit}, line)

    def draft(self) -> Draft:
        if self._catalogue:
            self._draft.data["hardware"] = {"components": self._catalogue}
        if self._scaled:
            self._source.notice(
                f"a demand's volume is its value times its routing unit, which is not 1 in {self._scaled:,}"
            )
        if self.left_out and self._source.nodes is None:
            self._source.notice(f"left out: {', '.join(self.left_out)}")
        return self._draft

    def _amount(self, text: str, what: str, line: int) -> float:
        try:
            if 0 <= float(text) < math.inf:
                return float(text)
        except ValueError:
            pass
        raise self._source.error(f"the {what} must be a number of 0 or more, not {text!r}", line)


class SndlibReader(Reader):
    Options = SndlibOptions

    def finish(self, draft: Draft) -> None:
        """A set-up cost is a component that provides room for modules: enough for all traffic, and no more."""
        catalogue = draft.data.get("hardware", {}).get("components", {})
        if _SETUP not in catalogue:
            return
        tables = [draft.data.get("demands", []), *(matrix["demands"] for matrix in draft.data.get("matrices", []))]
        try:
            traffic = max(math.fsum(float(row["volume"]) for row in rows) for rows in tables)
            smallest = min(part["capacity"] for part in catalogue.values() if part.get("capacity"))
            room = max(1, math.ceil(traffic / smallest))
        except (KeyError, TypeError, ValueError, OverflowError):
            room = 1  # the checks that follow report the bad volume
        draft.data["hardware"]["resources"] = {"modules": "link"}
        catalogue[_SETUP]["provides"] = {"modules": room}
        for link in draft.data["links"]:
            if _SETUP in link["components"]:
                for name in link["components"].keys() - {_SETUP}:
                    link["components"][name]["uses"] = {"modules": 1}
