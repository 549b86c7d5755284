"""The money side of a roadmap: the discount, the fall in prices and the budgets."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from netdesign.errors import InputError
from netdesign.text import counted


@dataclass(frozen=True)
class Terms:
    """Years count from 1."""

    discount: float
    price_fall: float
    budgets: tuple[float | None, ...]
    """One for each year, in that year's prices."""

    def price(self, year: int) -> float:
        """The factor on the scenario's prices, which are those of year 1."""
        return (1 - self.price_fall) ** (year - 1)

    def present_value(self, year: int, spending: float) -> float:
        return spending / (1 + self.discount) ** (year - 1)

    def total(self, spending: Iterable[float]) -> float:
        """The discounted sum of each year's spending."""
        return math.fsum(self.present_value(year, amount) for year, amount in enumerate(spending, start=1))

    def holding_costs(self, years: int) -> list[float]:
        """[year - 1]: the total is the sum of these, each times the list price of all that is bought up to that year.

        They are never negative, as neither prices nor the worth of money rise. The bound rests on that.
        """
        worth = [self.present_value(year, self.price(year)) for year in range(1, years + 1)]
        return [now - later for now, later in zip(worth, [*worth[1:], 0.0], strict=True)]

    def joint_budget(self, first: int, last: int) -> float | None:
        """The list price of the most that these years' budgets buy together."""
        most = 0.0
        for year in range(first, last + 1):
            if (budget := self.budgets[year - 1]) is None:
                return None
            most += budget / self.price(year)
        return most


def yearly_rate(name: str, given: float | str) -> float:
    """From a fraction such as 0.08, or a percentage such as `8%`."""
    text = str(given).strip()
    is_percentage = text.endswith("%")
    try:
        rate = float(text.removesuffix("%")) / (100 if is_percentage else 1)
    except ValueError:
        raise InputError(f"the {name} is a percentage such as 8%, or a fraction such as 0.08, not {text!r}") from None
    if not 0 <= rate < 1:
        advice = f"; for {text} percent, write {text}%" if not is_percentage and 1 <= rate < 100 else ""
        raise InputError(f"the {name} must be at least 0% and under 100%, not {text}{advice}")
    return rate


def yearly_budgets(given: float | Iterable[float | None] | None, years: int) -> tuple[float | None, ...]:
    """One budget holds for each year."""
    budgets: Sequence = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if len(budgets) not in (1, years):
        raise InputError(
            f"there are {counted(len(budgets), 'budget')} for {counted(years, 'year')}: "
            "give one for each year, or one that holds for every year"
        )
    for budget in budgets:
        if budget is not None and not (isinstance(budget, int | float) and 0 <= budget <= 1e30):
            raise InputError(f"a budget must be a number of at least 0, not {budget!r}")
    return tuple(budgets) * (years // len(budgets))
