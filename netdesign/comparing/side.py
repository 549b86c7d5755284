"""A plan or a network, read as the links, weights and hardware that it has in service."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.analysis.design import as_planned, as_today
from netdesign.analysis.evaluation import Evaluation
from netdesign.comparing.result import Figures
from netdesign.network import Network, compile_network
from netdesign.plan import Plan
from netdesign.routing.loads import route
from netdesign.scenario import Link, Scenario
from netdesign.solving.settings import available_cores


class LinkInService(NamedTuple):
    """Pairs are [forward, backward] along `link.ends`."""

    number: int
    link: Link
    weight: tuple[int, int] | None
    capacity: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Side:
    scenario: Scenario
    """The backbone's."""
    plan: Plan | None
    default_weight: int | None
    scale: float = 1.0
    """Brings its traffic and capacities to the unit of the comparison."""

    def with_traffic_of(self, other: "Side") -> "Side":
        """The other's demands, as far as this side has their ends."""
        nodes, factor = {node.id for node in self.scenario.nodes if not node.lan}, other.scale / self.scale
        matrices = [
            {
                "name": name,
                "demands": [
                    {"from": row.source, "to": row.target, "volume": row.volume * factor}
                    for row in demands
                    if row.source in nodes and row.target in nodes
                ],
            }
            for name, demands in other.scenario.traffic.items()
        ]
        return replace(self, scenario=self.scenario._derive(demands=(), matrices=matrices))

    def with_lans_renamed(self, names: dict[str, str]) -> "Side":
        if not names:
            return self
        scenario, failures = self.scenario, self.scenario.failures

        def renamed(some: Iterable[str]) -> tuple[str, ...]:
            return tuple(names.get(name, name) for name in some)

        nodes = [node.model_copy(update={"id": names.get(node.id, node.id)}) for node in scenario.nodes]
        links = [link.model_copy(update={"ends": renamed(link.ends)}) for link in scenario.links]
        if not isinstance(failures.nodes, str):
            failures = failures.model_copy(update={"nodes": renamed(failures.nodes)})
        return replace(self, scenario=scenario._derive(nodes=nodes, links=links, failures=failures))

    @cached_property
    def has_traffic(self) -> bool:
        return any(row.volume for demands in self.scenario.traffic.values() for row in demands)

    @cached_property
    def network(self) -> Network:
        return compile_network(self.scenario)

    @cached_property
    def _design(self) -> tuple[np.ndarray, np.ndarray]:
        """weights[arc], which are 0 where a link is not built or has none, and counts[item]."""
        network = self.network
        if self.plan and self.plan.backbone:
            return as_planned(network, self.plan.backbone)
        counts = network.catalogue.installed
        built = np.repeat(network.built(counts), 2)
        if self.default_weight is None or not built.any():
            return network.today * built, counts
        return as_today(network, self.default_weight)

    @property
    def counts(self) -> np.ndarray:
        return self._design[1]

    @cached_property
    def links(self) -> list[LinkInService]:
        """The built ones, and those that have a weight and can get no capacity, as from a dump without speeds."""
        network, weights = self.network, self._design[0]
        stated = network.stated(weights).reshape(-1, 2).tolist()
        capacity = (network.capacity(self.counts) * self.scale).reshape(-1, 2).tolist()
        return [
            LinkInService(
                number, link, tuple(stated[number]) if weights[2 * number] else link.weight, tuple(capacity[number])
            )
            for number, link in enumerate(self.scenario.links)
            if any(capacity[number]) or (link.weight and not network.candidate[number])
        ]

    @cached_property
    def has_capacity(self) -> bool:
        return any(any(each.capacity) for each in self.links)

    @cached_property
    def obstacle(self) -> str | None:
        """Why it cannot be routed."""
        if self.plan and not self.plan.backbone:
            return "the plan has no backbone design"
        if not self.links:
            return "it has no link in service"
        if unknown := next((each.link.name for each in self.links if each.weight is None), None):
            return f"link {unknown} has no weight (--default-weight gives it one)"
        return None

    @cached_property
    def evaluation(self) -> Evaluation:
        """Only if there is no `obstacle`. With no capacity on any link, its loads mean nothing, but its paths hold."""
        if self.has_capacity:
            return Evaluation(route(self.network, self._design[0], available_cores()), self.counts)
        named = {each.link.name for each in self.links}
        links = [link.model_copy(update={"capacity": (float(link.name in named),) * 2}) for link in self.scenario.links]
        network = compile_network(self.scenario._derive(links=links))
        weights, counts = as_today(network, None)
        return Evaluation(route(network, weights, available_cores()), counts)

    @property
    def has_loads(self) -> bool:
        return self.has_traffic and self.has_capacity and not self.obstacle

    def figures(self) -> Figures:
        catalogue = self.network.catalogue
        figures = Figures(
            name=self.scenario.name,
            kind="plan" if self.plan else "network",
            links=len(self.links),
            capacity=sum(sum(each.capacity) for each in self.links) / 2,
            cost=self._cost(),
            hardware_value=float(catalogue.price @ self.counts) if len(self.counts) else None,
            cost_unit=self.scenario.units.cost,
            traffic=float(self.network.traffic.volume.sum(axis=(0, 1)).max()) * self.scale,
        )
        if self.obstacle or not self.has_traffic:
            return figures

        evaluation = self.evaluation
        delays = evaluation.delay
        figures = replace(
            figures,
            cut_off_states=sum(state.cut_off > 0 for state in evaluation.states),
            mean_delay=delays.intact.mean,
            worst_delay=delays.intact.worst,
            worst_delay_on_failure=delays.worst_by_pair.worst if delays.worst_by_pair else None,
            delay_unit=delays.unit or {"length": "km"}.get(delays.measure),
        )
        if not self.has_capacity:
            return figures
        worst = max(evaluation.states, key=lambda state: state.utilization)
        return replace(
            figures,
            utilization=evaluation.utilization,
            peak_utilization=evaluation.peak_utilization,
            peak_link=worst.link,
            peak_state=worst.state,
        )

    def _cost(self) -> float | None:
        if not self.plan:
            return None
        access = self.plan.access.objective if self.plan.access else None
        return float(self.network.catalogue.cost(self.counts)) + (access or 0)
