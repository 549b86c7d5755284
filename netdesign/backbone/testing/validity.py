"""Holding a separator's rows against all designs of a tiny network."""

import copy
import math
from collections.abc import Iterator

import numpy as np

from netdesign.backbone.model.formulation import Formulation
from netdesign.backbone.testing.enumeration import Designs
from netdesign.backbone.tree.point import Point
from netdesign.solving.linear import Row
from netdesign.solving.task import allowance

_VERTICES = 10


def _noise(rows: np.ndarray) -> np.ndarray:
    return np.random.default_rng(2).random(len(rows))


class CutChecker:
    """A model of a tiny network, with the network's designs and some points of the model's relaxation."""

    def __init__(self, designs: Designs, formulation: Formulation) -> None:
        self.network, self.designs, self.formulation = designs.network, designs, formulation
        network, columns, size = self.network, formulation.columns, len(formulation.model.cost)
        # A column's value depends on the routing, on the hardware or, for a utilization, on both.
        self._by_routing = np.zeros((len(designs.weights), size + 1))
        self._by_hardware = np.zeros((len(designs.counts), size + 1))
        self._known = np.zeros(size + 1, bool)
        self._known[columns.utilization] = True
        commodities, share = network.commodities, designs.share[:, list(formulation.states)]
        if not network.ecmp:
            self._set(self._by_routing, columns.flow, share[:, :, commodities.target, commodities.source])
        else:
            volume = designs.volume[list(formulation.states)]
            traffic = np.einsum("rotsa,otsm->rotam", share, volume) / columns.traffic_unit
            leaves = network.graph.tail == np.arange(len(network.nodes))[:, None]
            self._set(self._by_routing, columns.traffic, traffic)
            self._set(self._by_routing, columns.share, (traffic[:, :, :, None] * leaves[:, :, None]).max(axis=4))
        self._set(self._by_routing, columns.forward, np.any(share, axis=3))
        self._set(self._by_routing, columns.room, designs.peak / columns.traffic_unit)
        self._set(self._by_hardware, columns.counts, designs.counts)
        self._set(self._by_hardware, columns.built, np.array([network.built(counts) for counts in designs.counts]))
        self._vertices = list(self._random_vertices())

    def _set(self, table: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        if len(table):
            table[:, columns] = values
        self._known[columns] = True

    def _random_vertices(self) -> Iterator[np.ndarray]:
        """Optima of the relaxation under costs that range from the true ones to pure noise."""
        rng, model = np.random.default_rng(0), copy.copy(self.formulation.model)
        true, columns = np.array(model.cost), self.formulation.columns
        for trial in range(_VERTICES):
            noise = np.zeros(len(true) + 1)
            noise[columns.counts] = rng.uniform(-1, 0.5, columns.counts.shape)
            noise[columns.forward] = rng.random(columns.forward.shape) ** 3
            noise[columns.flow] = rng.random(columns.flow.shape) ** 3
            model.cost = (true + noise[:-1] * (1e-3, 0.1, 10, 10)[trial % 4]).tolist()
            if (values := model.solve_relaxation(allowance(1e6)).values) is not None:
                yield values

    def points(self) -> Iterator[Point]:
        """Vertices and blends of them, with targets from the optimum up to none."""
        objectives = np.sort(self.designs.objective[np.isfinite(self.designs.objective)])
        targets = [*objectives[[0, len(objectives) // 10, len(objectives) // 2]], math.inf] if len(objectives) else []
        rng = np.random.default_rng(1)
        for number, vertex in enumerate(self._vertices):
            for blend in (1, 0.95, 0.55) if targets else ():
                values = blend * vertex + (1 - blend) * self._vertices[number - 1]
                if number % 2:
                    values = self._linked(values)
                yield Point(self.formulation, values, float(rng.choice(targets)), 0, _noise)

    def _linked(self, values: np.ndarray) -> np.ndarray:
        """The values with each next hop that has a variable of its own raised to the flows that take it."""
        point, columns = Point(self.formulation, values, math.inf), self.formulation.columns
        _, target, paths = point.paths
        own = np.where(np.isin(columns.forward, columns.flow), -1, columns.forward)
        raised = np.append(values, 0.0)
        np.maximum.at(raised, own[:, target], point.value(paths))
        return raised[:-1]

    def excess(self, row: Row) -> np.ndarray:
        """[routing, hardware]: by how much each design misses the row, relative to the row's largest coefficient."""
        columns, factors, lower, upper = row._cleaned()
        if not self._known[columns].all():
            raise AssertionError(f"{row} has a column that `point.columns` does not list")
        activity = (self._by_routing[:, columns] @ factors)[:, None] + self._by_hardware[:, columns] @ factors
        model = self.formulation.columns
        if (per_group := (model.utilization[:, None] == columns) @ factors).any():
            activity += self.designs.utilization @ per_group / model.utilization_unit
        return np.maximum(lower - activity, activity - upper) / (np.abs(factors).max(initial=0) or 1)

    def counterexample(self, row: Row, target: float) -> str | None:
        """A design with an objective of at most `target` that the row cuts off, in words."""
        designs, network = self.designs, self.network
        matters = np.isfinite(designs.objective) & (designs.objective <= target)
        broken = np.argwhere(matters & (self.excess(row) > 1e-7))
        if not len(broken):
            return None
        routing, hardware = broken[0]
        weights = dict(zip(network.links, designs.weights[routing].astype(int).reshape(-1, 2).tolist(), strict=True))
        return (
            f"weights {weights}, counts {designs.counts[hardware].tolist()} "
            f"and objective {designs.objective[routing, hardware]:g}"
        )

    def in_words(self, row: Row) -> str:
        columns, factors, lower, upper = row._cleaned()
        terms = " ".join(f"{factor:+g} {self._name(column)}" for column, factor in zip(columns, factors, strict=True))
        return f"{lower:g} <= {terms} <= {upper:g}"

    def _name(self, column: int) -> str:
        for name, columns in vars(self.formulation.columns).items():
            if isinstance(columns, np.ndarray) and len(at := np.argwhere(columns == column)):
                return f"{name}{at[0].tolist()}"
        return f"column {column}"
