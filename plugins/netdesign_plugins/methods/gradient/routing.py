"""The loads of a set of weights in all states, and their gradient, computed in batches by a crew."""

import copy
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from netdesign.sdk.backbone import Network
from netdesign.sdk.kernels import States, new_tree
from netdesign_plugins.methods.gradient.crew import Crew
from netdesign_plugins.methods.gradient.gradient_kernel import Samples, add_gradient, new_sweep
from netdesign_plugins.methods.gradient.loads_kernel import add_failures
from netdesign_plugins.methods.gradient.trees_kernel import grow_forest, new_detour, new_forest

# The size of a batch depends on the network alone, so that sums come out the same with any number of threads.
_STATES_PER_BATCH = 64  # their loads stay in the processor's cache while the trees pass through
_NODES_PER_BATCH = 20_000  # of trees to grow: about 2 ms
_ARCS_PER_BATCH = 2_000_000  # of trees to sweep: about 10 ms

# A failure's tree is drawn by (_UNMOVED + the traffic that it moves, over the mean of all targets) ** _MOVED_POWER.
_UNMOVED, _MOVED_POWER = 0.2, 0.7  # against equal chances, this nearly halves the variance
_LEAST_EXPONENT = -30  # of a price: it is as good as 0, and smaller floats are slow

# Work, in seconds as measured on the benchmark machine.
SECONDS_PER_ORPHAN = 1.4e-7
_SECONDS_PER_TREE_ARC = 3e-8
_SECONDS_PER_SWEPT_ARC = 9e-9
_SECONDS_PER_LOAD = 4e-9  # for all passes over one entry of `load`
_SECONDS_PER_BATCH = 5e-5


class Router:
    """Traffic is divided by `unit`. Work is reported to `spend`."""

    def __init__(
        self, network: Network, twin: np.ndarray, unit: float, crew: Crew, spend: Callable[[float], None]
    ) -> None:
        self.network, self.crew, self.spend = network, crew, spend
        self.forest = new_forest(network, unit)
        self._states = network.states
        self._thinning = network.bundles.same_loads & ~network.bundles.states  # [state]
        self._make_room()
        moved = self.forest.moved
        running_total = np.append(0, np.cumsum(moved.volume.sum(axis=1)))
        self._taken_over = np.diff(running_total[moved.first]).T  # [target, case]

        parallel = np.flatnonzero(np.bincount(twin)[twin] > 1)
        self._parallel = parallel[np.argsort(twin[parallel], kind="stable")]
        _, self._first_parallel, self._bundle = np.unique(twin[self._parallel], return_index=True, return_inverse=True)

    def _make_room(self) -> None:
        states, matrices = len(self._states.down), self.network.traffic.volume.shape[2]
        self.load = np.zeros((states, matrices, self.network.arcs), np.float32)
        """[state, matrix, arc]. Single precision suffices to steer, and halves the memory."""
        self.batches = [slice(0, 1)] + [
            slice(first, min(first + _STATES_PER_BATCH, states)) for first in range(1, states, _STATES_PER_BATCH)
        ]
        """Of states. The normal state has the first to itself."""
        self._down = csr_array(self._states.down, dtype=float)  # [state, arc]

    def only(self, numbers: np.ndarray) -> "Router":
        """A router for these states alone, which it numbers anew. The first is the normal one. The trees are shared."""
        other, states, moved = copy.copy(self), self._states, self.forest.moved
        down = states.down[numbers]
        first_down = np.append(0, np.cumsum(down.sum(axis=1)))
        other._states = States(
            down, states.node_down[numbers], states.part[numbers], first_down, down.nonzero()[1].copy()
        )
        other.forest = self.forest._replace(moved=moved._replace(case=moved.case[numbers]))
        other._thinning = self._thinning[numbers]
        other._make_room()
        return other

    def grow(self, weights: np.ndarray) -> np.ndarray:
        """Build the trees of weights[arc], and return the normal state's load[matrix, arc]."""
        graph, forest = self.network.graph, self.forest
        forest.lengths[:] = self.network.state(0).lengths(weights)

        def grow_some(targets: np.ndarray) -> np.ndarray:
            load = np.zeros(self.load.shape[1:])
            grow_forest(graph, forest, targets, new_tree(graph), load)
            return load

        batches = 1 + len(forest.targets) * len(self.network.nodes) // _NODES_PER_BATCH
        self.spend(batches * _SECONDS_PER_BATCH + len(forest.targets) * len(weights) * _SECONDS_PER_TREE_ARC)
        return np.sum(self.crew.map(grow_some, np.array_split(forest.targets, batches)), axis=0)

    def route(self, weights: np.ndarray) -> np.ndarray:
        """Fill `load` for weights[arc], and return the peak[state class, arc]."""
        network, normal = self.network, self.grow(weights)

        def route_some(batch: slice) -> tuple[np.ndarray, int]:
            self.load[batch] = normal
            states = np.arange(batch.start, batch.stop)
            orphans = add_failures(network.graph, self._states, self.forest, states, new_detour(self.forest), self.load)
            self._split(batch)
            return self.load[batch].max(axis=(0, 1)), orphans

        peaks, orphans = zip(*self.crew.map(route_some, self.batches), strict=True)
        self.spend(len(peaks) * _SECONDS_PER_BATCH + sum(orphans) * SECONDS_PER_ORPHAN)
        self.spend(self.load.size * _SECONDS_PER_LOAD)
        return np.array([peaks[0], np.max([np.zeros(network.arcs), *peaks[1:]], axis=0)], float)

    def thinned_peak(self) -> np.ndarray:
        """[arc]: after `route`, the largest load in the failures of members."""
        return self.load[self._thinning].max(axis=(0, 1), initial=0).astype(float)

    def _split(self, batch: slice) -> None:
        """Even out the entries of `load` over the parallel arcs that work: a tree knows only one of them."""
        if not len(self._parallel):
            return
        alive = ~self._states.down[batch, None, self._parallel]  # [state, 1, parallel arc]
        entries = self.load[batch, :, self._parallel] * alive
        total = np.add.reduceat(entries, self._first_parallel, axis=2)  # [state, matrix, bundle]
        members = np.add.reduceat(alive, self._first_parallel, axis=2, dtype=np.float32)
        self.load[batch, :, self._parallel] = (total / np.maximum(members, 1))[:, :, self._bundle] * alive

    def price(self, centre: np.ndarray, sharpness: np.ndarray, scale: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Turn `load` into prices, in place, and return their sum[state, matrix].

        A price is exp((load - centre) x sharpness) x scale(the sums of those exponentials), all by [state class, arc].
        """
        centre, sharpness = centre.astype(np.float32), sharpness.astype(np.float32)

        def exponentiate(batch: slice) -> np.ndarray:
            state_class, entries = min(batch.start, 1), self.load[batch]
            entries -= centre[state_class]
            entries *= sharpness[state_class]
            np.clip(entries, _LEAST_EXPONENT, 0, out=entries)
            np.exp(entries, out=entries)
            return entries.sum(axis=(0, 1))

        def multiply(batch: slice) -> np.ndarray:
            self.load[batch] *= factor[min(batch.start, 1)]
            self._split(batch)
            return self.load[batch].sum(axis=2)

        sums = self.crew.map(exponentiate, self.batches)
        factor = scale(np.array([sums[0], np.sum([np.zeros(len(sums[0])), *sums[1:]], axis=0)]))
        factor = (factor / (factor.max() or 1)).astype(np.float32)
        return np.concatenate(self.crew.map(multiply, self.batches)).astype(float)

    def gradient(self, price_sums: np.ndarray, per_target: int, blur: float, rng: np.random.Generator) -> np.ndarray:
        """[arc]: of the priced load, up to a factor, from about `per_target` trees for each target."""
        network, forest = self.network, self.forest
        most_samples = len(forest.targets) * min(per_target, price_sums.size)
        batches = min(1 + most_samples * network.arcs // _ARCS_PER_BATCH, len(forest.targets))

        def sweep_some(batch: tuple[np.ndarray, np.random.Generator]) -> tuple[np.ndarray, int]:
            samples = self._draw(*batch, price_sums, per_target)
            gradient = np.zeros(network.arcs)
            scratch = new_detour(forest), new_sweep(forest)
            add_gradient(network.graph, self._states, forest, samples, self.load, blur, *scratch, gradient)
            return gradient, len(samples.target)

        # Neighbours are often alike, so each batch takes targets from all over.
        targets = [forest.targets[first::batches] for first in range(batches)]
        gradients, samples = zip(
            *self.crew.map(sweep_some, [*zip(targets, rng.spawn(batches), strict=True)]), strict=True
        )
        self.spend(batches * _SECONDS_PER_BATCH + sum(samples) * network.arcs * _SECONDS_PER_SWEPT_ARC)
        return np.sum(gradients, axis=0)

    def _draw(self, targets: np.ndarray, rng: np.random.Generator, price_sums: np.ndarray, per_target: int) -> Samples:
        """Importance sampling: a tree matters as far as its state is dear, and moves much of its target's traffic."""
        forest, tail = self.forest, self.network.graph.tail
        in_tree = forest.next_arc[targets][:, tail] == np.arange(len(tail))  # [target, arc]
        flow = forest.flow[targets].sum(axis=1)[:, tail] * in_tree
        moved = (self._down @ flow.T).T + self._taken_over[targets][:, forest.moved.case]  # [target, state]
        typical = moved.mean(axis=0)
        relative = np.divide(moved, typical, out=np.ones(moved.shape), where=typical > 0)
        importance = ((_UNMOVED + relative) ** _MOVED_POWER)[:, :, None] * price_sums  # [target, state, matrix]

        # One draw from each of equal parts of the cumulative importance.
        cumulative = np.cumsum(importance)
        draws = per_target * len(targets)
        spacing = cumulative[-1] / draws
        points = np.minimum((np.arange(draws) + rng.random(draws)) * spacing, cumulative[-1])
        drawn, times = np.unique(np.searchsorted(cumulative, points), return_counts=True)

        target_and_state, matrix = np.divmod(drawn, importance.shape[2])
        target, state = np.divmod(target_and_state, importance.shape[1])
        return Samples(targets[target], state, matrix, times * spacing / importance.flat[drawn])
