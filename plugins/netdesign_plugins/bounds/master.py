"""A MIP over the hardware alone. Traffic enters only as inequalities on the links' room, added once violated."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np
from scipy import sparse

from netdesign.sdk import LinearModel, Row
from netdesign.sdk.backbone import BackboneTask, Dimensioning, cut_arcs, cut_traffic, node_cuts
from netdesign_plugins.bounds.flow_check import FlowCheck
from netdesign_plugins.bounds.pool import Pool
from netdesign_plugins.bounds.prices import Priced
from netdesign_plugins.bounds.relaxation import Metric

_CHECKING_SHARE = 0.3  # of the time, for flow LPs at fractional points
_MOST_CUTS, _MOST_CUT_ROWS = 2000, 40_000
_MOST_CUT_STEPS = 2e9  # cuts x states x node pairs: about 2 s
_MOST_LP_COLUMNS = 60_000  # over the flow LPs of all states
_ROWS_AT_A_NODE, _ROWS_AT_THE_ROOT = 20, 100
_STALLED_ROUNDS, _LEAST_GAIN = 5, 1e-4
_NEARLY_BINDING = 0.05  # of a row's side
_SOLVER_ERROR = 1e-7


class Master:
    def __init__(self, task: BackboneTask) -> None:
        self._task, self._network = task, task.network
        network, self._model = task.network, LinearModel()
        self._cutoff = task.cutoff
        hardware = Dimensioning(self._model, network, task.side_rows, self._cutoff)
        self._unit, self._counts = hardware.objective_unit, hardware.counts
        self._pool = Pool(network, hardware, rounds=network.objective.counts_cost)
        # The normal loads must fit on thinned bundles too. Only the model's room knows how much that is.
        thinned = network.objective.counts_cost and network.bundles.same_loads[0]
        self._normal_pool = Pool(network, hardware, rounds=False) if thinned else self._pool

        self._states = np.flatnonzero(~network.bundles.states).tolist()  # the others have the loads of one of these
        cases = product(self._states, range(network.traffic.volume.shape[2]))
        columns = len(self._states) * network.traffic.volume[0].size * network.arcs
        self._checks = [FlowCheck(network, *case) for case in cases] if columns <= _MOST_LP_COLUMNS else []
        self.checks_flows = bool(self._checks)
        """Whether its optimum is sure to have room for splittable traffic."""
        self._time_checking = 0.0

    def capacity(self, values: np.ndarray) -> np.ndarray:
        """[arc]"""
        return self._network.capacity(np.rint(values[self._counts]))

    def _prove(self, bound: float) -> None:
        self._task.prove(min(bound * self._unit * (1 - _SOLVER_ERROR), self._cutoff))

    def _add(self, state: int, lengths: np.ndarray, needs: np.ndarray) -> None:
        """In one state, lengths[row] @ load >= needs[row]."""
        blocks = [sparse.csr_array(lengths.shape)] * 2
        blocks[self._network.class_of_state[state]] = sparse.csr_array(lengths)
        for pool in (self._pool,) if state else self._pools:
            pool.add(sparse.hstack(blocks, format="csr", dtype=float), needs)

    @property
    def _pools(self) -> list[Pool]:
        return list(dict.fromkeys([self._pool, self._normal_pool]))

    def _violated(self, values: np.ndarray, most: int) -> list[Row]:
        return [row for pool in self._pools for row in pool.violated(values, most)]

    def add_metrics(self, metrics: Iterable[Metric]) -> None:
        for own in metrics:
            self._add(own.state, own.dense(self._network.arcs)[None], np.array([own.traffic]))

    def add_prices(self, priced: Priced) -> None:
        """One inequality for each state, and one for their sum, which also pays for keeping paths."""
        states = len(priced.prices)
        prices = np.zeros((states, 2, self._network.arcs))  # [state, state class, arc]
        prices[np.arange(states), self._network.class_of_state] = priced.prices
        self._pool.add(prices.reshape(states, -1), priced.paid)
        self._pool.add(prices.sum(axis=0).reshape(1, -1), np.array([priced.paid.sum() + priced.extra]))

    def add_cut_sets(self) -> None:
        """What must cross a cut fits on its working arcs."""
        network = self._network
        states, nodes = len(self._states), len(network.nodes)
        sides = node_cuts(network, min(_MOST_CUTS, int(_MOST_CUT_STEPS / (states * nodes**2))))
        sides = np.concatenate([sides, ~sides])
        intact = cut_arcs(network, sides, 0)
        for state in self._states:
            if self._task.should_stop():
                return
            touched = sides[intact[:, network.state(state).down].any(axis=1)] if state else sides
            arcs, needs = cut_arcs(network, touched, state), cut_traffic(network, touched, state)
            most = max(_MOST_CUT_ROWS // states, 0 if state else 2 * nodes)
            if len(needs) > most:  # narrow cuts first: they gain the most from rounding
                tightest = np.argsort(-needs / (arcs.sum(axis=1) + 1e-9) ** 2, kind="stable")[:most]
                arcs, needs = arcs[tightest], needs[tightest]
            self._add(state, arcs, needs)
            self._task.spend(2e-3 + 1e-9 * len(touched) * nodes**2)

    def cuts(self, values: np.ndarray, exact: bool, most: int = _ROWS_AT_A_NODE) -> list[Row]:
        """Violated rows from the pool or else, if `exact` or if there is time, from the flow LPs."""
        task = self._task
        task.spend(2e-4 + 1e-9 * self._pool.size)
        began = task.elapsed
        rows = self._violated(values, most)
        if rows or not (exact or self._time_checking < _CHECKING_SHARE * began):
            return rows
        room = self._pool.room(values)
        if self._normal_pool is not self._pool:
            room[0] = self._normal_pool.room(values)[0]
        self._check_flows(room, most // 4)
        self._time_checking += task.elapsed - began
        return self._violated(values, most)

    def _check_flows(self, room: np.ndarray, most: int) -> None:
        """Add the inequalities of up to `most` states whose traffic does not fit in room[state class, arc]."""
        for check in list(self._checks):
            if self._task.should_stop() or not most:
                return
            if objection := check.objection(room[self._network.class_of_state[check.state]], self._task):
                lengths, need = objection
                self._add(check.state, lengths[None], np.array([need]))
                most -= 1
                self._checks.remove(check)
                self._checks.insert(0, check)  # it is likely to object again

    def relax(self) -> None:
        """Add cuts to the LP until it stalls, then keep only those that bind."""
        model, task = self._model, self._task.within(self._task.remaining / 4)
        own, history = len(model.rows), [-math.inf] * _STALLED_ROUNDS
        while (outcome := model.solve_relaxation(task)).values is not None:
            self._prove(outcome.objective)
            history.append(outcome.objective)
            rows = self.cuts(outcome.values, True, _ROWS_AT_THE_ROOT)
            if not rows or history[-1] - history[-_STALLED_ROUNDS] < _LEAST_GAIN * history[-1]:
                added = model.rows[own:]
                model.rows[own:] = [
                    row for row in added if row.violation(outcome.values) > -_NEARLY_BINDING * row.lower
                ]
                return
            model.rows += rows

    def branch(self, allowance: float = math.inf) -> np.ndarray | None:
        """Solve with whole numbers, and return the optimum if it is reached."""
        task = self._task.within(allowance)
        self._cutoff = min(self._cutoff, task.cutoff)
        outcome = self._model.solve(
            task, cutoff=self._cutoff / self._unit, on_bound=self._prove, lazy=self.cuts, effort="bound"
        )
        if outcome.status == "infeasible":
            task.prove(self._cutoff)
        else:
            self._prove(outcome.bound)
        return outcome.values if outcome.status == "optimal" else None
