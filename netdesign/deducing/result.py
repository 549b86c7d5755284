"""What `deduce` returns."""

import csv
import io
from dataclasses import dataclass
from typing import Any, Literal

from netdesign.analysis.evaluation import as_data
from netdesign.files import StrPath, write_atomically
from netdesign.scenario import Scenario


@dataclass(frozen=True)
class PeakUtilization:
    """The worst utilization of any link, intact or in one of the scenario's failures, at any of the times."""

    estimate: float
    """Under the deduced traffic."""
    at_least: float
    """Proved for every matrix that fits the trusted readings within the tolerance."""
    at_most: float
    """Likewise. It is infinite if some pair of routers passes no counter and has no total."""


@dataclass(frozen=True)
class Contradiction:
    """A reading that no traffic can give together with the others. It is left out of the fit and of the range."""

    kind: Literal["counter", "sent", "received"]
    source: str | None
    """The node that the traffic leaves; None for what a node received."""
    target: str | None
    """The node that it reaches; None for what a node sent."""
    link: str | None
    """For a counter. A sum over parallel links has their names with ` + ` between them."""
    time: str | None
    """None if there is only one."""
    measured: float
    expected: float
    """What the deduced traffic makes of it."""


@dataclass(frozen=True)
class Deduction:
    """Made by `deduce`. Single demands are estimates; the loads that they add up to are far more accurate."""

    scenario: Scenario
    """The network with the deduced traffic in place of its own: `demands`, or one of `matrices` for each time."""
    utilization: float
    """The largest in the intact network, under the deduced traffic."""
    peak_utilization: PeakUtilization
    peak_link: str | None
    """Where the deduced traffic has its peak; None if there is no traffic."""
    peak_state: str
    """And in which operating state."""
    is_tight: bool
    """Whether the range is the narrowest that holds. On large networks it may be wider."""
    tolerance: float
    """The share by which a matrix that fits may miss a reading: as given, or the largest that any time needed."""
    contradictions: tuple[Contradiction, ...]
    """The largest difference first."""
    counters: int
    """How many were read, over all times."""
    totals: int
    """Likewise; `sent` and `received` count one each."""
    unmeasured: int
    """The link directions that may carry traffic and have no trusted counter, at the time that has the most."""

    def save(self, path: StrPath) -> None:
        """Write the traffic to the file `path`, as a CSV table that `--demands` reads."""
        write_atomically(path, self._table())

    def _table(self) -> str:
        traffic = self.scenario.traffic
        several = len(traffic) > 1
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        table.writerow(["from", "to", "volume"] + ["matrix"] * several)
        for name, demands in traffic.items():
            table.writerows([row.source, row.target, f"{row.volume:.10g}"] + [name] * several for row in demands)
        return text.getvalue()

    def to_data(self) -> dict[str, Any]:
        """Plain data for JSON, without the demands. Ends are called `from` and `to`, and an infinite figure is None."""
        traffic = self.scenario.traffic
        return {
            "note": "single demands are estimates; the range holds for every matrix that fits the counters",
            "unit": self.scenario.units.traffic,
            "matrices": {name: sum(row.volume for row in demands) for name, demands in traffic.items()},
            "demands": sum(map(len, traffic.values())),
            "counters": self.counters,
            "totals": self.totals,
            "unmeasured": self.unmeasured,
            "tolerance": self.tolerance,
            "utilization": None if self.utilization == float("inf") else self.utilization,
            "peak_utilization": as_data(self.peak_utilization),
            "peak_link": self.peak_link,
            "peak_state": self.peak_state,
            "is_tight": self.is_tight,
            "contradictions": [as_data(each) for each in self.contradictions],
        }
