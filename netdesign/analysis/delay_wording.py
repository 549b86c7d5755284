"""Delay figures in words, the same on the terminal and in the report."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from netdesign.analysis.delays import Delays, PairDelay, StateDelay
from netdesign.scenario import Scenario
from netdesign.text import MISSING, amount, labelled

_BASIS = {
    "delay": "",
    "length": "No link has a delay, so the length of a path stands for it.",
    "hops": "No link has a delay, and not every link a length, so the hops of a path stand for it.",
}


class DelayRow(NamedTuple):
    title: str
    value: str
    where: str
    """The demand and the failure that it belongs to."""


def heading(delays: Delays) -> str:
    """`Delay (ms)`, `Delay by length (km)` or `Delay by hops`."""
    if delays.measure == "hops":
        return "Delay by hops"
    return labelled("Delay" if delays.measure == "delay" else "Delay by length", delays.unit)


def basis(delays: Delays) -> str:
    """Sentences on what stands for delay, and on failures left out; none if there is nothing to say."""
    if delays.all_failures:
        return _BASIS[delays.measure]
    sample = (
        f"Delay was measured in the {len(delays.states) - 1} failures that fill a link most or move the most traffic; "
        "`evaluate --all` and the CSV export cover every failure."
    )
    return f"{_BASIS[delays.measure]} {sample}".lstrip()


def stretch_limit(scenario: Scenario) -> str:
    """A sentence on the scenario's `max_stretch`; none if it has none."""
    if (limit := scenario.routing.max_stretch) is None:
        return ""
    return f"Stretch is limited to {limit:g} in the intact network, unless a demand has its own limit."


def figure(delay: float | None, unit: str | None = None) -> str:
    if delay is None:
        return MISSING
    return amount(delay, unit) if math.isfinite(delay) else "no path"


def factor(stretch: float) -> str:
    return f"{stretch:,.2f}" if math.isfinite(stretch) else "infinite"


def overview(delays: Delays) -> list[DelayRow]:
    """Mean and worst, intact and, if there are failures, in the worst of them."""
    rows = [
        DelayRow("Mean, intact", figure(delays.intact.mean), ""),
        DelayRow("Worst pair, intact", figure(delays.intact.worst), _pair(delays.intact)),
    ]
    if len(delays.states) > 1:
        nothing = StateDelay("", None, None, None, None)
        by_mean = delays.worst_by_mean or nothing
        by_pair = delays.worst_by_pair or nothing
        where = f"{_pair(by_pair)} in {by_pair.state}" if by_pair.state else ""
        rows.append(DelayRow("Mean, worst failure", figure(by_mean.mean), by_mean.state))
        rows.append(DelayRow("Worst pair, worst failure", figure(by_pair.worst), where))
    return rows


def _pair(state: StateDelay) -> str:
    return f"{state.source} -> {state.target}" if state.source else ""


def slowed_most(delays: Delays) -> str:
    """A sentence on what a plan does to today's delays; none if those are not known."""
    if delays.today is None:
        return ""
    for pair in delays.slowed(1):
        before, after = figure(pair.delay_today), figure(pair.delay, delays.unit)
        return f"Slowed most against today: {pair.source} -> {pair.target}, from {before} to {after}."
    return "No demand takes longer than today in the intact network."


def most_stretched(delays: Delays, most: int | None, *, failures: bool) -> list[PairDelay]:
    """The demands that take a detour, worst first. A way back with the same figures is left out."""
    ranked = delays.stretched(most and 2 * most, failures=failures)
    with_path = (pair for pair in ranked if math.isfinite(pair.delay))
    detours = (pair for pair in with_path if (pair.peak_stretch if failures else pair.stretch) > 1)
    return _one_way(detours, failures)[:most]


def _one_way(pairs: Iterable[PairDelay], failures: bool) -> list[PairDelay]:
    kept: dict[tuple[object, ...], PairDelay] = {}
    for pair in pairs:
        delays = (pair.peak_delay, pair.peak_delay_today) if failures else (pair.delay, pair.delay_today)
        kept.setdefault((frozenset((pair.source, pair.target)), *map(figure, delays)), pair)
    return list(kept.values())
