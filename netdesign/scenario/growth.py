"""More traffic on the same network."""

from collections.abc import Callable

from netdesign.errors import InputError
from netdesign.scenario.model import Scenario
from netdesign.scenario.topology import Demand

MOST_GROWTH = 1e6
_LARGEST_AMOUNT = 1e30
_USUAL_FACTORS = 1.0, 5.0  # a plain number outside these may well be meant as a share, or as a percentage


def growth_factor(growth: float | str, notify: Callable[[str], None] = lambda _: None) -> float:
    """From a factor such as 1.3, or a percentage to add such as `30%`."""
    text = str(growth).strip()
    is_percentage = text.endswith("%")
    try:
        value = float(text.removesuffix("%"))
    except ValueError:
        raise InputError(f"the growth is a factor such as 1.3, or a percentage such as 30%, not {text!r}") from None
    factor = 1 + value / 100 if is_percentage else value
    if not 0 < factor <= MOST_GROWTH:
        raise InputError(f"the growth must be a factor above 0 (or above -100%), up to {MOST_GROWTH:,.0f}, not {text}")
    if not is_percentage and not _USUAL_FACTORS[0] <= factor < _USUAL_FACTORS[1]:
        meant = 100 * factor if factor < 1 else factor
        notify(f"the growth is a factor: the traffic is multiplied by {factor:g}; to add {meant:g}%, write {meant:g}%")
    return factor


def scaled(amount: float, factor: float) -> float:
    """The product without its binary noise: 100 x 1.1 must fit a capacity of 110."""
    return float(f"{amount * factor:.14g}")


def grown(scenario: Scenario, factor: float) -> Scenario:
    """Every demand of every matrix, and the `traffic` that access nodes need, times the factor."""
    if factor == 1:
        return scenario

    def amount(volume: float) -> float:
        if volume * factor > _LARGEST_AMOUNT:
            raise InputError(f"a volume of {volume:g} cannot grow by a factor of {factor:g}: check the units")
        return scaled(volume, factor)

    def rows(demands: tuple[Demand, ...]) -> tuple[Demand, ...]:
        return tuple(demand.model_copy(update={"volume": amount(demand.volume)}) for demand in demands)

    access = scenario.access
    if access and access.needs:
        needs = {
            node: {resource: amount(need) if resource == "traffic" else need for resource, need in own.items()}
            for node, own in access.needs.items()
        }
        access = access.model_copy(update={"needs": needs})
    matrices = [matrix.model_copy(update={"demands": rows(matrix.demands)}) for matrix in scenario.matrices]
    return scenario._derive(demands=rows(scenario.demands), matrices=matrices, access=access)
