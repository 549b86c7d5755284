"""The bound from whole modules that must give splittable traffic room in every state."""

import math

import numpy as np
from scipy import sparse

from netdesign import sdk
from netdesign.sdk import LinearModel, Row
from netdesign.sdk.backbone import (
    BackboneTask,
    Bound,
    Dimensioning,
    Network,
    cut_arcs,
    cut_traffic,
    node_cuts,
    sample_network,
)
from netdesign_plugins.bounds.congestion import compile_congestion
from netdesign_plugins.bounds.lengths import compile_lengths
from netdesign_plugins.bounds.metric import FlowCheck
from netdesign_plugins.bounds.pool import Pool
from netdesign_plugins.bounds.prices import Priced, Pricing
from netdesign_plugins.bounds.relaxation import Metric
from netdesign_plugins.bounds.separation import Separation, bound_by_link_prices, is_swept, rounds_can_pay
from netdesign_plugins.features import RELAXATIONS

_ROUNDS = 500
_CHECKING_SHARE = 0.3  # of the time, for flow LPs at fractional points
_MOST_SIZE = 2e7
_MOST_CUT_ROWS = 40_000
_MOST_LP_COLUMNS = 60_000


class CapacityBound(Bound):
    """Whole modules, cards and chassis under cut-set and metric cuts for all states."""

    name = "capacity-bound"
    understands = RELAXATIONS
    priority = 50
    share = 0.8

    class Options(sdk.Options):
        keep_paths: bool = True
        """Use the fact that traffic on a path that survives a failure stays on it."""

    def declines(self, network: Network) -> str | None:
        return "the hardware is fixed" if network.fixed_hardware else None

    def prepare(self, network: Network) -> None:
        import scipy.optimize  # noqa: F401

        sample = sample_network()
        compile_lengths()
        if is_swept(network):
            compile_congestion()
        Pricing(sample, True).route(np.ones(sample.states.down.shape))

    def run(self, task: BackboneTask) -> None:
        network = task.network
        size = len(network.state_names) * len(network.nodes) * network.arcs
        if not network.objective.counts_cost:
            if size <= 10 * _MOST_SIZE:
                master = _Master(task)
                master.add_cut_sets()
                master.relax()
                master.branch()
            return
        binding = bound_by_link_prices(task)
        if rounds_can_pay(short := task.within(task.remaining * 0.3)) and not task.should_stop():
            binding += Separation(short).run()
        if size > _MOST_SIZE or len(network.links) > 600 or task.should_stop():
            return
        master = _Master(task)
        master.add_metrics(binding)
        pricing, free = Pricing(network, self.options.keep_paths), network.capacity(network.catalogue.least)
        master.add_cut_sets()
        master.relax()
        master.add_prices(pricing.ascend(free, _ROUNDS, task.within(task.remaining * 0.6)))
        master.relax()
        while (values := master.branch()) is not None and not (master.checks_flows and not pricing.keeps_paths):
            # The optimum may not fit after all: prices that show this cut it off.
            master.add_prices(pricing.ascend(master.capacity(values), _ROUNDS, task.within(task.remaining / 6)))
            if not master.cuts(values, False):
                return


class _Master:
    def __init__(self, task: BackboneTask) -> None:
        self._task, self._network = task, task.network
        network, self._model = task.network, LinearModel()
        self._cutoff = task.cutoff
        hardware = Dimensioning(self._model, network, task.side_rows, self._cutoff)
        self._unit, self._counts = hardware.objective_unit, hardware.counts
        self._pool = Pool(network, hardware)
        cases = np.ndindex(len(network.state_names), network.traffic.volume.shape[2])
        size = len(network.state_names) * network.traffic.volume[0].size * network.arcs
        self._checks = [FlowCheck(network, *case) for case in cases] if size <= _MOST_LP_COLUMNS else []
        self.checks_flows = bool(self._checks)
        self._checking = 0.0

    def capacity(self, values: np.ndarray) -> np.ndarray:
        return self._network.capacity(np.rint(values[self._counts]))

    def _prove(self, bound: float) -> None:
        self._task.prove(min(bound * self._unit * (1 - 1e-7), self._cutoff))

    def _in_class(self, state: int, prices: np.ndarray) -> sparse.csr_array:
        blocks = [sparse.csr_array(prices), sparse.csr_array(prices.shape)]
        return sparse.hstack(blocks[:: -1 if state else 1], format="csr", dtype=float)

    def add_prices(self, priced: Priced) -> None:
        prices = np.zeros((len(priced.prices), 2, self._network.arcs))
        prices[0, 0], prices[1:, 1] = priced.prices[0], priced.prices[1:]
        self._pool.add(prices.reshape(len(prices), -1), priced.paid)
        self._pool.add(prices.sum(axis=0).reshape(1, -1), np.array([priced.paid.sum() + priced.extra]))

    def add_metrics(self, metrics: list[Metric]) -> None:
        for own in metrics:
            self._pool.add(self._in_class(own.state, own.dense(self._network.arcs)[None]), np.array([own.traffic]))

    def add_cut_sets(self) -> None:
        """What must cross a cut fits on its working arcs."""
        network = self._network
        states, nodes = network.states.part.shape
        sides = node_cuts(network, min(2000, int(2e9 / (states * nodes**2))))
        sides = np.concatenate([sides, ~sides])
        intact = cut_arcs(network, sides, 0)
        for state in range(states):
            if self._task.should_stop():
                return
            touched = np.flatnonzero(intact[:, network.state(state).down].any(axis=1) | (state == 0))
            arcs, needs = cut_arcs(network, sides[touched], state), cut_traffic(network, sides[touched], state)
            if len(needs) > (most := max(_MOST_CUT_ROWS // states, 2 * nodes * (state == 0))):
                tightest = np.argsort(-needs / (arcs.sum(axis=1) + 1e-9) ** 2, kind="stable")[:most]
                arcs, needs = arcs[tightest], needs[tightest]
            self._pool.add(self._in_class(state, arcs), needs)
            self._task.spend(2e-3 + 1e-9 * len(touched) * nodes**2)

    def cuts(self, values: np.ndarray, exact: bool, most: int = 20) -> list[Row]:
        self._task.spend(2e-4 + 1e-9 * self._pool.size)
        began = self._task.elapsed
        if (rows := self._pool.violated(values, most)) or not (exact or self._checking < _CHECKING_SHARE * began):
            return rows
        room = self._pool.room(values)
        found: list[tuple[np.ndarray, float]] = []
        for check in list(self._checks):
            if self._task.should_stop() or len(found) >= most // 4:
                break
            if objection := check.objection(room[self._network.class_of_state[check.state]], self._task):
                prices = np.zeros(room.shape)
                prices[self._network.class_of_state[check.state]] = objection[0]
                found.append((prices.ravel(), objection[1]))
                self._checks.insert(0, self._checks.pop(self._checks.index(check)))  # likely to object again
        self._checking += self._task.elapsed - began
        if found:
            self._pool.add(*map(np.array, zip(*found, strict=True)))
        return self._pool.violated(values, most)

    def relax(self) -> None:
        """Add cuts to the LP until it stalls, then keep only those that bind."""
        model, task = self._model, self._task.within(self._task.remaining / 4)
        own, history = len(model.rows), [-math.inf] * 5
        while (outcome := model.solve_relaxation(task)).values is not None:
            self._prove(outcome.objective)
            history.append(outcome.objective)
            rows = self.cuts(outcome.values, True, 100)
            if not rows or history[-1] - history[-5] < 1e-4 * history[-1]:
                model.rows[own:] = [
                    row for row in model.rows[own:] if row.violation(outcome.values) > -0.05 * row.lower
                ]
                return
            model.rows += rows

    def branch(self) -> np.ndarray | None:
        """Solve with whole numbers, and return the optimum if it is reached."""
        task = self._task
        self._cutoff = min(self._cutoff, task.cutoff)
        outcome = self._model.solve(
            task, cutoff=self._cutoff / self._unit, on_bound=self._prove, lazy=self.cuts, effort="bound"
        )
        if outcome.status == "infeasible":
            task.prove(self._cutoff)
        else:
            self._prove(outcome.bound)
        return outcome.values if outcome.status == "optimal" else None
