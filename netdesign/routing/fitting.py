"""Weights that produce a prescribed forwarding: the LP (22) to (28), with its potentials projected out.

Only the weights are variables. Rows that compare two paths are added as they are violated, so the LP stays small
however many states there are.
"""

import math

import numpy as np

from netdesign.network import Network
from netdesign.routing.fitting_kernel import keep_complete, violated_comparisons
from netdesign.routing.forwarding import Forwarding
from netdesign.routing.paths_kernel import new_tree
from netdesign.solving.incremental import IncrementalLP, Undecided
from netdesign.solving.linear import LinearModel, Row
from netdesign.solving.task import Task

_ROWS_PER_ROUND = 400
_SCALES = (*range(1, 13), 16, 20, 24, 30, 60, 120, 420, 840)


def complete_part(network: Network, forwarding: Forwarding) -> Forwarding:
    """The next hops from which the prescribed paths lead all the way to the target."""
    kept = Forwarding(*(np.array(part, order="C") for part in forwarding))
    keep_complete(network.graph, kept, np.zeros(len(network.nodes), bool))
    return kept


class WeightFit:
    """Fits weights on the `built` links to a complete forwarding. Raises Undecided if the task ends first.

    They are as small as can be or, for the arcs where `near` is not 0, as close to it. Where `fixed` is not 0,
    they are that.
    """

    def __init__(
        self,
        network: Network,
        forwarding: Forwarding,
        built: np.ndarray,
        task: Task,
        near: np.ndarray | None = None,
        fixed: np.ndarray | None = None,
    ) -> None:
        self.network, self.forwarding, self.task = network, forwarding, task
        self.present = np.repeat(built, 2)
        self.column = network.weight_number
        self._first_arcs = np.unique(self.column, return_index=True)[1]  # [column]
        self.columns = len(self._first_arcs)
        self.rows: list[Row] = []
        self.tables: list[int] = []
        self._next_table = 0
        self._near = np.zeros(network.arcs) if near is None else near * self.present
        self._fixed = np.zeros(network.arcs) if fixed is None else fixed * self.present
        model = self._model(math.inf, priced=True)
        self._lp = IncrementalLP(np.array(model.cost), np.array(model.lower), np.array(model.upper))
        self._lp.add_rows(model.rows)
        self._own_rows = len(model.rows)

    def _model(self, ceiling: float, *, priced: bool) -> LinearModel:
        """The weights come first. weight = near + rise - fall, and rises and falls are what costs."""
        model, arcs = LinearModel(), np.flatnonzero(self._near)
        model.add_columns(self.columns, lower=1, upper=ceiling, cost=priced * (1e-3 if len(arcs) else 1), integer=True)
        for arc, (rise, fall) in zip(arcs, model.add_columns((len(arcs), 2), cost=float(priced)), strict=True):
            model.add_row([self.column[arc], rise, fall], [1, -1, 1], lower=self._near[arc], upper=self._near[arc])
        for arc in np.flatnonzero(self._fixed):
            model.lower[self.column[arc]] = model.upper[self.column[arc]] = float(self._fixed[arc])
        return model

    def real_weights(self) -> np.ndarray | None:
        """[arc]: weights of at least 1 and of any size, or None if the forwarding is not admissible."""
        while (values := self._lp.solve()) is not None:
            rows = self.violated(values)
            if not rows:
                return values[self.column] * self.present
            self._lp.add_rows(rows)
            self.task.spend(self._lp.work)
            self._lp.work = 0
            if self.task.should_stop():
                raise Undecided
        return None

    def blamed_tables(self) -> np.ndarray:
        """After `real_weights` gave None: tables that are not admissible together."""
        return np.unique(np.array(self.tables)[self._lp.culprits() - self._own_rows])

    def rounded(self, real: np.ndarray, scales: tuple[int, ...] = _SCALES) -> np.ndarray | None:
        """The least multiple of `real` that can be rounded, within the limit on weights."""
        values = np.ones(self.columns)
        values[self.column[self.present]] = real[self.present]
        for scale in scales:
            whole = np.rint(values * scale)
            if self.network.undrained(whole[self.column]).max(initial=0) > self.network.max_weight:
                break
            if all(row.violation(whole) <= 0 for row in self.rows) and not self.violated(whole, keep=False):
                return whole.astype(int)[self.column] * self.present
        return None

    def whole_weights(self, ceiling: int, *, least: bool) -> np.ndarray | None:
        """Whole weights up to `ceiling` that respect pins and the limit on changes, or None if there are none."""
        network = self.network
        cases: list[dict[int, bool]] = [dict.fromkeys(np.flatnonzero(network.pinned).tolist(), False)]
        while cases:
            model, weights = self._model(ceiling, priced=least), np.arange(self.columns)
            for arc in np.flatnonzero(np.repeat(network.drained, 2) & self.present).tolist():
                model.upper[self.column[arc]] = float(network.today[arc])
            changes = add_ties_to_today(model, network, weights[self.column], self.present[::2])
            for link in cases[-1].keys() & changes.keys():
                model.lower[changes[link]] = model.upper[changes[link]] = float(cases[-1][link])
                for arc in () if cases[-1][link] else (2 * link, 2 * link + 1):
                    column = self.column[arc]
                    model.lower[column] = max(model.lower[column], network.today[arc])
                    model.upper[column] = min(model.upper[column], network.today[arc])
            model.rows += self.rows
            outcome = model.solve(self.task, effort="light")
            if outcome.status == "infeasible":
                cases.pop()
                continue
            if (values := outcome.values) is None:
                raise Undecided
            whole = np.rint(values[weights])
            if self.violated(whole):
                continue
            found = whole.astype(int)[self.column] * self.present
            changed = np.flatnonzero(network.changed_links(found)).tolist()
            if network.max_changes is None or len(changed) <= network.max_changes:
                return found
            # With weights in the millions, a change can hide in the solver's tolerance. Decide such a link outright.
            hidden, case = changed[values[[changes[link] for link in changed]].argmin()], cases.pop()
            if hidden in case:
                raise Undecided
            cases += [case | {hidden: True}, case | {hidden: False}]
        return None

    def violated(self, values: np.ndarray, keep: bool = True) -> list[Row]:
        """Comparisons of two paths that values[column] get wrong. Unless told otherwise, they join `rows`."""
        network, graph = self.network, self.network.graph
        counts = ~graph.lan[graph.tail]  # [arc]: the weight out of a LAN is 0
        lengths = np.where(network.states.down | ~(self.present & graph.usable), np.inf, values[self.column] * counts)
        most = _ROWS_PER_ROUND if keep else 1
        found, about = np.zeros((most, network.arcs), np.int8), np.zeros((most, 2), int)
        scratch = new_tree(graph), np.zeros(len(network.nodes), int)
        count = violated_comparisons(graph, lengths, self.forwarding, self._next_table, *scratch, found, about)
        self.task.spend(1e-4 + 4e-8 * self.forwarding.arcs.size)
        if count == most:
            self._next_table = int(about[-1, 0])  # go on where this round stopped
        by_column = np.add.reduceat(found[:count] * counts, self._first_arcs, axis=1, dtype=np.int8)
        rows = {}
        for coefficients, (table, margin) in zip(by_column, about[:count].tolist(), strict=True):
            columns = np.flatnonzero(coefficients)
            row = Row(columns, coefficients[columns].astype(float), margin, math.inf if margin else 0)
            rows[coefficients.tobytes(), margin] = row, table
        if keep:
            self.rows += [row for row, _ in rows.values()]
            self.tables += [table for _, table in rows.values()]
        return [row for row, _ in rows.values()]


def add_ties_to_today(
    model: LinearModel, network: Network, weights: np.ndarray, certain: np.ndarray, step: float = 1
) -> dict[int, int]:
    """Pinned weights and the limit on changes, for the links that are certain to be built. A weight of 1 is `step`.

    today - M x changed <= weight <= today + M x changed;  sum of changed <= max_changes

    Returns the column of `changed` for each link that has one.
    """
    changes = {}
    for link in np.flatnonzero(certain & (network.today[::2] > 0)):
        if not network.pinned[link] and network.max_changes is None:
            continue
        changed = model.add_columns(1, upper=0 if network.pinned[link] else 1, integer=True)[0]
        changes[int(link)] = changed
        for arc in (2 * link, 2 * link + 1):
            today = network.today[arc]
            model.add_row([weights[arc], changed], [1, (today - 1) * step], lower=today * step)
            model.add_row([weights[arc], changed], [1, -max(network.max_weight - today, 0) * step], upper=today * step)
    if network.max_changes is not None and changes:
        model.add_row(list(changes.values()), upper=network.max_changes)
    return changes


def router_weights(network: Network, forwarding: Forwarding, built: np.ndarray, task: Task) -> np.ndarray | None:
    """Whole weights that the scenario allows, or None if none produce the forwarding. May raise Undecided."""
    # A candidate that the budget or a resource rules out would be a shortcut that small weights cannot price out.
    fit = WeightFit(network, forwarding, built & network.built(network.catalogue.most), task)
    real = fit.real_weights()
    if real is None:
        return None
    rounded = fit.rounded(real) if network.free_weights else None
    return rounded if rounded is not None else fit.whole_weights(network.max_weight, least=False)


def small_weights(network: Network, forwarding: Forwarding, built: np.ndarray, task: Task) -> np.ndarray | None:
    """The smallest whole weights for an admissible forwarding that can be found in the time, if any."""
    fit, best = WeightFit(network, forwarding, built, task), None
    try:
        real = fit.real_weights()
        if real is not None and not network.free_weights:
            best = fit.whole_weights(network.max_weight, least=True)
        elif real is not None:
            best = fit.rounded(real)
            if best is None or best.max(initial=0) > real.max(initial=0) + 1:
                ceiling = network.max_weight if best is None else int(best.max()) - 1
                fit.task = task.within(task.remaining / 2)
                smaller = fit.whole_weights(ceiling, least=True)
                best = best if smaller is None else smaller
    except Undecided:
        pass
    return best


def familiar_weights(
    network: Network, forwarding: Forwarding, built: np.ndarray, task: Task, near: np.ndarray
) -> np.ndarray | None:
    """Whole weights for an admissible forwarding that differ least from near[arc], if they are found in the time."""
    fit = WeightFit(network, forwarding, built, task, near)
    try:
        if (real := fit.real_weights()) is None:
            return None
        whole = fit.rounded(real, (1,)) if network.free_weights else None
        return whole if whole is not None else fit.whole_weights(network.max_weight, least=True)
    except Undecided:
        return None
