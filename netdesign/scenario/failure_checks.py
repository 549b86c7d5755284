"""What must hold for buildings and failover."""

from collections.abc import Iterator, Sequence

from netdesign.scenario.base import Location
from netdesign.scenario.model import Scenario
from netdesign.scenario.names import Names

Faults = Iterator[tuple[Location, str]]


def failure_faults(scenario: Scenario, nodes: Names) -> Faults:
    """Each failover that cannot be, with its place."""
    for index, node in enumerate(scenario.nodes):
        yield from _failover(("nodes", index, "failover"), node.id, node.failover, scenario, nodes)

    tables: dict[Location, Sequence] = {("demands",): scenario.demands}
    tables |= {("matrices", index, "demands"): matrix.demands for index, matrix in enumerate(scenario.matrices)}
    for at, demands in tables.items():
        for index, row in enumerate(demands):
            if row.source_failover:
                yield from _failover((*at, index, "from_failover"), row.source, row.source_failover, scenario, nodes)
            if row.target_failover:
                yield from _failover((*at, index, "to_failover"), row.target, row.target_failover, scenario, nodes)


def _failover(at: Location, failed: str, heirs: Sequence[str], scenario: Scenario, nodes: Names) -> Faults:
    for index, heir in enumerate(heirs):
        if heir not in nodes:
            yield (*at, index), nodes.unknown(heir)
        elif heir == failed:
            yield (*at, index), f"{failed!r} cannot fail over to itself"
        elif heir in heirs[:index]:
            yield (*at, index), f"{heir!r} is listed twice"
        elif scenario.node(heir).lan:
            yield (*at, index), f"{heir!r} is a LAN, and cannot take over traffic"
