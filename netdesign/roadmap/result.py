"""A roadmap, as `plan_roadmap` returns it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netdesign.files import StrPath
from netdesign.plan import BackbonePlan, Plan
from netdesign.plan.phase import Status


class Shortfall(NamedTuple):
    """The first year that has no plan."""

    year: int
    cause: str
    status: Status


class Strain(NamedTuple):
    """A link in the operating state in which it is fullest, measured against its limit there."""

    state: str
    utilization: float
    limit: float

    @property
    def is_over(self) -> bool:
        return self.utilization > self.limit * (1 + 1e-9)


class Exhaustion(NamedTuple):
    """What becomes of one of today's links if nothing is bought and no weight changes."""

    year: int | None
    """The first in which it is over its limit: 0 for today, None for none that can be told."""
    strains: dict[int, Strain]
    """By year, with 0 for today if there is traffic today."""


@dataclass(frozen=True)
class RoadmapYear:
    """One year of a roadmap."""

    year: int
    """From 1."""
    plan: Plan
    """An ordinary plan, whose scenario has this year's traffic and prices, and the year before as today's network."""
    spending: float
    """On backbone hardware, at this year's prices."""
    discounted: float
    """Its share of the roadmap's total."""
    reasons: tuple[str, ...]
    """For each of `plan.backbone.purchases`: what makes it necessary."""

    @property
    def _backbone(self) -> BackbonePlan:
        assert self.plan.backbone is not None
        return self.plan.backbone

    @property
    def _changes(self) -> int | None:
        """None if the network was not in service before."""
        return len(self._backbone.before.changed_links) if self._backbone.before else None


@dataclass(frozen=True)
class Roadmap:
    """What to buy in each year. Totals are discounted, and cover the years that have a plan."""

    status: Status
    """`optimal` or `feasible` if every year has a plan; else `infeasible` if that is proved, or `unknown`."""
    years: tuple[RoadmapYear, ...]
    """The years that have a plan, each of which has passed `verify`."""
    total: float
    """The sum of spending / (1 + discount)^(year - 1)."""
    bound: float
    """Proved: no roadmap for these years has a lower total."""
    discount: float
    """A fraction, for each year."""
    price_fall: float
    """A fraction, for each year."""
    year_after_year: float | None
    """The total if each year is planned with no regard for the next; None if that did not get through all years."""
    last_year_first: float | None
    """The total if the last year is planned first and the others within its purchases; None likewise."""
    unmet_year: int | None
    """The first year that has no plan."""
    reason: str | None
    """Why it has none."""
    interrupted: bool
    """Whether a signal or `cancel` ended the search."""
    seconds: float
    notices: tuple[str, ...]
    """What the search had to tell the user."""
    _exhaustion: dict[str, Exhaustion] = field(repr=False)

    @property
    def gap(self) -> float:
        """(total - bound) / total."""
        return (self.total - self.bound) / self.total if self.total else 0.0

    @property
    def runs_out(self) -> dict[str, int | None]:
        """For each link in service: the first year in which it passes its limit if nothing is bought or changed.

        0 is today. Under a growth rate it may lie past the last year. None where no such year is known.
        """
        return {link: exhaustion.year for link, exhaustion in self._exhaustion.items()}

    def save(self, folder: StrPath) -> None:
        """Write each year's plan, `roadmap.csv` and `roadmap.html` into the folder, in place of an earlier roadmap."""
        from netdesign.roadmap.folder import Folder  # it imports this module

        Folder(folder, len(self.years)).save(self)

    def to_data(self) -> dict[str, Any]:
        """Plain data for JSON: all but the plans."""
        head = ("status", "total", "bound", "gap", "discount", "price_fall", "year_after_year", "last_year_first")
        tail = ("unmet_year", "reason", "interrupted", "seconds", "runs_out")
        years = [
            {
                "year": year.year,
                "spending": year.spending,
                "discounted": year.discounted,
                "purchases": [
                    purchase.model_dump() | {"reason": reason}
                    for purchase, reason in zip(year._backbone.purchases or (), year.reasons, strict=True)
                ],
            }
            for year in self.years
        ]
        return {name: getattr(self, name) for name in (*head, *tail)} | {"notices": [*self.notices], "years": years}
