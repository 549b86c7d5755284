"""Each year's traffic, from a growth rate or from forecasts."""

import os
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from netdesign.errors import InputError, Problem
from netdesign.files import StrPath
from netdesign.formats import load, save_scenario
from netdesign.registry import Plugin
from netdesign.scenario import Demand, Scenario
from netdesign.scenario.growth import grown, growth_factor
from netdesign.text import counted, some

MOST_YEARS = 30
Forecast = Scenario | StrPath
_RULES = [name for name in Demand.model_fields if name not in ("source", "target", "volume")]


def count_years(growth: float | str | None, years: int | None, forecasts: int) -> int:
    """How many years are asked for, if the arguments go together."""
    if growth is None and not forecasts:
        raise InputError("give the traffic to come: --growth 30% --years 3, or a --forecast for each year")
    if growth is not None and forecasts:
        raise InputError("give either a growth or forecasts, not both")
    if years is None and not forecasts:
        raise InputError("a growth needs the number of years, such as --years 3")
    years = forecasts if years is None else years
    if isinstance(years, bool) or not isinstance(years, int) or not 1 <= years <= MOST_YEARS:
        raise InputError(f"the number of years must be a whole number from 1 to {MOST_YEARS}, not {years!r}")
    if forecasts and forecasts != years:
        raise InputError(f"{counted(years, 'year')} cannot be planned with {counted(forecasts, 'forecast')}")
    return years


def by_growth(today: Scenario, growth: float | str, years: int, notify: Callable[[str], None]) -> list[Scenario]:
    factor = growth_factor(growth, notify)
    if not has_traffic(today):
        raise InputError("the scenario has no demands that could grow: add some, or give --demands or --gravity")
    return [grown(today, factor**year) for year in range(1, years + 1)]


def has_traffic(scenario: Scenario) -> bool:
    return any(row.volume > 0 and row.source != row.target for rows in scenario.traffic.values() for row in rows)


def read_forecast(
    network: Forecast, forecast: Forecast, plugins: Iterable[type[Plugin]], notify: Callable[[str], None]
) -> Scenario:
    """The network with the forecast as its demands."""
    if isinstance(forecast, Scenario):
        return forecast
    if not isinstance(forecast, str | os.PathLike):
        raise InputError(f"a forecast is a file, a folder or a scenario, not a {type(forecast).__name__}")
    if not isinstance(network, Scenario):
        return load(network, demands=forecast, plugins=plugins, on_notice=notify)
    with tempfile.TemporaryDirectory() as folder:  # a table's names and units are read against a network's file
        file = Path(folder, "scenario.json")
        save_scenario(network._derive(demands=(), matrices=(), access=None, constraints=()), file)
        return load(
            file, demands=forecast, plugins=plugins, on_notice=lambda text: notify(text.removeprefix(f"{file}: "))
        )


def by_forecasts(today: Scenario, forecasts: Sequence[Scenario], notify: Callable[[str], None]) -> list[Scenario]:
    """Today's scenario with the traffic of each forecast, and nothing else of it."""
    units = {scenario.units.traffic for scenario in (today, *forecasts)} - {None}
    if len(units) > 1:
        named = " and ".join(sorted(map(str, units)))
        raise InputError(f"the traffic is in {named}: state `units.traffic` in the scenario, so that all is converted")
    if units and today.units.traffic is None:
        today = today._derive(units=today.units.model_copy(update={"traffic": units.pop()}))
    if today.access and any("traffic" in own for own in (today.access.needs or {}).values()):
        notify("a forecast replaces the demands only: the `traffic` under `access.needs` stays as it is stated")
    return [_with_traffic(today, forecast, year) for year, forecast in enumerate(forecasts, start=1)]


def _with_traffic(today: Scenario, forecast: Scenario, year: int) -> Scenario:
    place = f"the forecast for year {year}"
    ends = {end for rows in forecast.traffic.values() for row in rows for end in (row.source, row.target)}
    if strangers := sorted(ends - {node.id for node in today.nodes}):
        raise InputError(Problem(f"it has traffic at {some(strangers)}, which the network does not have", place=place))
    if not has_traffic(forecast):
        raise InputError(Problem("it holds no traffic", place=place))
    rules = _rules_by_pair(today)

    def rows(demands: tuple[Demand, ...]) -> tuple[Demand, ...]:
        return tuple(_under(rules.get((row.source, row.target)), row) for row in demands)

    matrices = [matrix.model_copy(update={"demands": rows(matrix.demands)}) for matrix in forecast.matrices]
    return today.replace(demands=rows(forecast.demands), matrices=matrices)


def _rules_by_pair(scenario: Scenario) -> dict[tuple[str, str], dict]:
    """The limits and the failover that today's demands state. Of two limits on one pair, the tighter holds."""
    found: dict[tuple[str, str], dict] = {}
    for demands in scenario.traffic.values():
        for row in demands:
            for name in _RULES:
                if (rule := getattr(row, name)) is not None:
                    own = found.setdefault((row.source, row.target), {})
                    own[name] = rule if isinstance(rule, tuple) else min(rule, own.get(name, rule))
    return found


def _under(rules: dict | None, row: Demand) -> Demand:
    """A forecast gives volumes: what a customer was promised today holds until the forecast says otherwise."""
    if not rules:
        return row
    return row.model_copy(update={name: rule for name, rule in rules.items() if getattr(row, name) is None})
