"""What a plugin sees of one node of the branch-and-cut tree."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from netdesign.backbone.model.dimensioning import load_ceiling
from netdesign.backbone.model.formulation import Formulation
from netdesign.routing.forwarding import Forwarding
from netdesign.solving.linear import Row


def _frozen(array: np.ndarray) -> np.ndarray:
    """All plugins see the same arrays, so none may write to them."""
    array.flags.writeable = False
    return array


class Point:
    """The solution of a relaxation. Each array of values has the shape of its namesake in `columns`."""

    def __init__(
        self,
        formulation: Formulation,
        values: np.ndarray,
        target: float,
        depth: int = 0,
        row_duals: Callable[[np.ndarray], np.ndarray] = np.zeros_like,
        any_weights: bool = True,
    ) -> None:
        self.network = formulation.network
        self.columns = formulation.columns
        for columns in vars(self.columns).values():
            if isinstance(columns, np.ndarray):
                _frozen(columns)
        self.states = formulation.states
        """The operating state of each layer. The first is the normal one."""
        self.target = target
        """Only designs with an objective of at most this still matter; cuts may remove all others."""
        self.depth = depth
        self.any_weights = any_weights and self.network.free_weights and not len(formulation.weights)
        """Whether the model lets weights be of any size, so that an argument may rescale them."""
        self._formulation = formulation
        self._values = np.append(values, 0.0)  # column -1
        self._row_duals = row_duals

    def _with_target(self, target: float) -> "Point":
        return Point(self._formulation, self._values[:-1], target, self.depth, self._row_duals, self.any_weights)

    def value(self, columns: np.ndarray) -> np.ndarray:
        """The values of any array of columns."""
        return self._values[columns]

    def _shared(self, columns: np.ndarray) -> np.ndarray:
        return _frozen(self._values[columns])

    def violation(self, row: Row) -> float:
        """By how much the point misses the row; not positive if it meets it."""
        return row.violation(self._values)

    @cached_property
    def flow(self) -> np.ndarray:
        """[layer, commodity, arc]: 1 if the path has the arc; empty under ECMP."""
        return self._shared(self.columns.flow)

    @cached_property
    def forward(self) -> np.ndarray:
        """[layer, target, arc]: 1 if traffic to the target takes the arc."""
        return self._shared(self.columns.forward)

    @cached_property
    def counts(self) -> np.ndarray:
        """[item]"""
        return self._shared(self.columns.counts)

    @cached_property
    def built(self) -> np.ndarray:
        """[link]"""
        return self._shared(self.columns.built)

    @cached_property
    def ceiling(self) -> np.ndarray:
        """[state class, arc]: the most load in any design that still matters."""
        return _frozen(load_ceiling(self.network, self.target))

    @cached_property
    def room(self) -> np.ndarray:
        """[state class, arc]: the load that the relaxation's hardware and utilization allow."""
        hardware = self._formulation.hardware
        return self.value(hardware.room) * hardware.traffic_unit

    @cached_property
    def prices(self) -> np.ndarray:
        """[layer, arc]: the duals of the capacity rows, the largest scaled to 1; positive where an arc binds."""
        rows = self._formulation.capacity_rows
        prices = np.zeros(rows.shape)
        prices[rows >= 0] = np.abs(self._row_duals(rows[rows >= 0]))
        prices = prices.sum(axis=2)
        return _frozen(prices / (prices.max(initial=0) or 1))

    @cached_property
    def weights(self) -> np.ndarray:
        """[arc]: in some unit; empty if the model has no weights."""
        return self.value(self._formulation.weights)

    @cached_property
    def paths(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(source[path], target[path], columns[layer, path, arc]): the commodities and, if reversible, the reverses."""
        commodities, columns = self.network.commodities, self.columns.flow
        source, target = commodities.source[: columns.shape[1]], commodities.target[: columns.shape[1]]
        if not self.network.reversible:
            return source, target, columns
        both = np.concatenate([columns, columns[:, :, np.arange(self.network.arcs) ^ 1]], axis=1)
        return np.concatenate([source, target]), np.concatenate([target, source]), _frozen(both)

    def forwarding(self, threshold: float) -> Forwarding:
        """The next hops whose variables reach `threshold`, which must be above one half."""
        marked = self.forward >= threshold
        if self.columns.flow.size:  # a next-hop variable may stand at 1 with no path on it
            _, target, columns = self.paths
            layer, path, arc = np.nonzero(self.value(columns) >= threshold)
            on_path = np.zeros(marked.shape, bool)
            on_path[layer, target[path], arc] = True
            marked &= on_path
        layer, target = np.nonzero(marked.any(axis=2))
        return Forwarding(np.array(self.states)[layer], target.copy(), marked[layer, target])
