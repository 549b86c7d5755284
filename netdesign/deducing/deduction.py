"""The steps of a deduction, from matched readings to the result."""

from collections.abc import Callable, Iterator

import numpy as np

from netdesign.activity import busy_with
from netdesign.analysis.design import as_today
from netdesign.backbone.solution import utilization
from netdesign.deducing.equations import Equations, equations_of
from netdesign.deducing.estimate import Estimate, estimate
from netdesign.deducing.peak_range import PeakRange
from netdesign.deducing.readings import OUTSIDE, Reading
from netdesign.deducing.result import Contradiction, Deduction, PeakUtilization
from netdesign.deducing.shares import Shares
from netdesign.errors import InputError
from netdesign.files import collector_paused
from netdesign.formats.limits import MAX_ROWS
from netdesign.network import compile_network
from netdesign.routing.loads import route
from netdesign.scenario import Demand, Scenario
from netdesign.scenario.topology import TrafficMatrix
from netdesign.solving.settings import available_cores
from netdesign.text import counted

_ROUNDING = 1e-9  # of sums of shares, and of the volumes in the file


def deduce_traffic(
    scenario: Scenario,
    readings: dict[str, list[Reading]],
    tolerance: float | None,
    default_weight: int | None,
    notify: Callable[[str], None],
) -> Deduction:
    """`scenario` has no traffic, and `readings` are by time."""
    _check_size(scenario, len(readings))
    busy_with("routing each pair")
    network = compile_network(scenario)
    weights, counts = as_today(network, default_weight)
    shares = Shares(network, weights)
    if not network.ecmp and (shares.normal.data < 1).any():
        notify("some pairs have several shortest paths, and are taken to split evenly as under --routing ecmp")

    estimates: list[Estimate] = []
    contradictions: list[Contradiction] = []
    for number, (time, some) in enumerate(readings.items(), start=1):
        busy_with("fitting the counters" + f" of time {number} of {len(readings)}" * (len(readings) > 1))
        equations = equations_of(shares, some)
        estimates.append(estimate(equations, tolerance))
        contradictions += _contradictions(equations, estimates[-1], time if len(readings) > 1 else None)

    busy_with("routing the traffic in each failure")
    matrices = [
        TrafficMatrix(name=time or "base", demands=_demands(shares, each))
        for time, each in zip(readings, estimates, strict=True)
    ]
    deduced = (
        scenario._derive(matrices=matrices) if len(matrices) > 1 else scenario._derive(demands=matrices[0].demands)
    )
    intact, peaks = _peaks(deduced, weights, counts)
    peak, state, arc = max(peaks, key=lambda each: each[0])

    busy_with("proving the range")
    proof = PeakRange(shares, counts, estimates)
    at_most = proof.at_most()
    at_least = proof.at_least([(used, state) for used, state, _ in peaks])

    everything = [reading for some in readings.values() for reading in some]
    return Deduction(
        scenario=deduced,
        utilization=intact,
        peak_utilization=PeakUtilization(peak, at_least * (1 - _ROUNDING), at_most * (1 + _ROUNDING)),
        peak_link=network.links[arc // 2] if peak else None,
        peak_state=network.state_names[state],
        is_tight=proof.is_tight,
        tolerance=max(each.tolerance for each in estimates),
        contradictions=tuple(sorted(contradictions, key=lambda each: -abs(each.measured - each.expected))),
        counters=sum(1 for reading in everything if reading.arcs),
        totals=sum(1 for reading in everything if not reading.arcs),
        unmeasured=max(int(each.equations.unmeasured.sum()) for each in estimates),
    )


def _check_size(scenario: Scenario, times: int) -> None:
    routers = sum(1 for node in scenario.nodes if not node.lan)
    pairs, limit = routers * (routers - 1), MAX_ROWS["demands"]
    if pairs * times > limit:
        advice = f"; keep the {counted(limit // pairs, 'busiest time')}" if pairs <= limit else ""
        raise InputError(
            f"{counted(routers, 'router')} at {counted(times, 'time')} make {pairs * times:,} demands,"
            f" and the limit is {limit:,}{advice}"
        )


def _demands(shares: Shares, found: Estimate) -> tuple[Demand, ...]:
    names, pairs = shares.network.nodes, np.flatnonzero(found.volume)
    rows = zip(shares.source[pairs].tolist(), shares.target[pairs].tolist(), found.volume[pairs].tolist(), strict=True)
    with collector_paused():
        return tuple(
            Demand.model_validate({"from": names[source], "to": names[target], "volume": volume})
            for source, target, volume in rows
        )


def _peaks(scenario: Scenario, weights: np.ndarray, counts: np.ndarray) -> tuple[float, list[tuple[float, int, int]]]:
    """The intact network's utilization, and for each matrix the worst one, with its state and arc."""
    network = compile_network(scenario)
    load = route(network, weights, available_cores()).load
    capacity = np.array([state.capacity(counts) for state in network.operating_states])
    intact, peaks = 0.0, []
    for matrix in range(load.shape[2]):
        used = utilization(load[:, :, matrix], capacity)
        state, arc = np.unravel_index(used.argmax(), used.shape)
        intact = max(intact, float(used[0].max()))
        peaks.append((float(used[state, arc]), int(state), int(arc)))
    return intact, peaks


def _contradictions(equations: Equations, found: Estimate, time: str | None) -> Iterator[Contradiction]:
    network = equations.shares.network
    expected = equations.matrix[found.contradicting] @ found.volume
    for number, value in zip(found.contradicting.tolist(), expected.tolist(), strict=True):
        reading = equations.readings[number]
        if reading.tail == OUTSIDE:
            yield Contradiction("sent", network.nodes[reading.head], None, None, time, reading.value, value)
        elif reading.head == OUTSIDE:
            yield Contradiction("received", None, network.nodes[reading.tail], None, time, reading.value, value)
        else:
            ends = network.nodes[reading.tail], network.nodes[reading.head]
            link = " + ".join(network.links[arc // 2] for arc in reading.arcs)
            yield Contradiction("counter", *ends, link, time, reading.value, value)
