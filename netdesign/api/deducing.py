"""Traffic from the counters of a live network."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

from netdesign.deducing.deduction import deduce_traffic
from netdesign.deducing.readings import readings_by_time
from netdesign.deducing.result import Deduction
from netdesign.errors import InputError
from netdesign.files import StrPath
from netdesign.formats import load
from netdesign.formats.context import Context
from netdesign.formats.fields.numerals import MARKS
from netdesign.formats.parsing.source import Notify
from netdesign.formats.tables.measured import MeasurementReader, Measurements
from netdesign.scenario import Scenario
from netdesign.scenario.overrides import with_overrides


def deduce(
    network: Scenario | StrPath,
    counters: Measurements | None = None,
    totals: Measurements | None = None,
    *,
    tolerance: float | str | None = None,
    routing: Literal["single-path", "ecmp"] | None = None,
    failures: Literal["none", "links", "nodes", "all"] | None = None,
    capacity: float | None = None,
    default_weight: int | None = None,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    on_notice: Notify | None = None,
) -> Deduction:
    """Estimate the traffic matrix from link counters, and prove a range for the worst utilization.

    Args:
        network: The network with the weights under which the counters were read. Its own traffic is not used.
        counters: A table, or rows as mappings: `from`, `to` and `load`, and if needed `link` or `interface`, and
            `time`. By default the `load` of the network's links.
        totals: Likewise with `node`, `sent` and `received`: the traffic that enters and leaves the network there.
        tolerance: How far a reading may be off: a fraction, or text such as `5%`. By default the readings tell.
        routing: In place of the network's mode.
        failures: In place of the network's. The range is over these.
        capacity: Give every link exactly this capacity.
        default_weight: For links that have no weight.
        columns: The heading that gives a field of the counters or totals, such as `{"load": "Out"}`.
        encoding: The code page of those tables, if they are not Unicode.
        decimal: `point` or `comma`, where they leave the decimal mark open.
        on_notice: Is told whatever is skipped or assumed.

    Raises:
        InputError: With every problem found.
    """
    notify = on_notice or (lambda _: None)
    share = _tolerance(tolerance)
    if decimal not in (None, *MARKS):
        raise InputError(f"the decimal mark must be point or comma, not {decimal!r}")
    scenario = network if isinstance(network, Scenario) else load(network, on_notice=notify)
    if any(scenario.traffic.values()):
        notify("the network's own traffic is not used")
    scenario = scenario._derive(demands=(), matrices=())
    if (routing, failures, capacity) != (None, None, None):
        scenario = with_overrides(scenario, routing=routing, failures=failures, capacity=capacity)

    context = Context()
    context.choices.add(columns or {})
    reader = MeasurementReader(scenario, context, notify, encoding, decimal)
    on_links = None if counters is None else reader.rows(counters, "counters")
    at_nodes = [] if totals is None else reader.rows(totals, "totals")
    if problems := list(context.choices.unused()):
        raise InputError(problems)
    readings = readings_by_time(scenario, on_links, at_nodes, notify)
    return deduce_traffic(scenario, readings, share, default_weight, notify)


def _tolerance(value: float | str | None) -> float | None:
    if value is None:
        return None
    text = str(value).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not 0 <= share < 1:
        raise InputError(f"the tolerance is a fraction below 1 or a percentage, such as 0.05 or 5%, not {value!r}")
    return share
