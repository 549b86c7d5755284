"""Calling the plugins of the tree: in the paper's rounds, within their share of time, and without trusting them."""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

import numpy as np

from netdesign.backbone.kinds import (
    BackbonePlugin,
    BranchingRule,
    Heuristic,
    NodeSelector,
    Separator,
    Tightener,
    TreeState,
)
from netdesign.backbone.model.formulation import Formulation
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask
from netdesign.backbone.tree.audit import solution_values
from netdesign.backbone.tree.point import Point
from netdesign.solving.linear import Row

Kind = TypeVar("Kind", bound=BackbonePlugin)
_VIOLATED = 1e-4
_HEURISTIC_SHARE = 0.1
_INVALID = "it gave a row that cuts off a valid plan; test it with netdesign.sdk.testing"
_AUDITS = 2  # for each separator and best plan
_MOST_ROWS = 100_000  # from one call; more than this is taken for an endless loop


class TreePlugins:
    """The helpers of a method that has a tree. One that raises, or gives nonsense, is named and turned off."""

    def __init__(self, plugins: Sequence[BackbonePlugin], task: BackboneTask) -> None:
        self._plugins, self._task = plugins, task
        self._heuristic_time = 0.0
        self._audits: Counter[tuple[str, float]] = Counter()
        self._best: tuple[object, object, np.ndarray] = (None, None, np.zeros(0))
        self._unaudited: deque[tuple[str, Formulation, list[Row]]] = deque(maxlen=500)
        self.relied_on = False
        """Whether any plugin's row has been passed on."""
        self.caught = 0
        """How many plugins have failed, or given an invalid row, after rows of theirs had been passed on.

        When it rises, the method's bound is dropped, and the method must prove nothing more from those rows.
        """
        self._relied_upon: set[str] = set()

    def of(self, kind: type[Kind]) -> list[Kind]:
        """The helpers of one kind that have not failed."""
        return [plugin for plugin in self._plugins if isinstance(plugin, kind) and not self._task._failed(plugin.name)]

    def separate(self, point: Point, most: int) -> list[Row]:
        """Up to `most` checked rows that the point violates."""
        rows: list[Row] = []
        for separator in self.of(Separator):
            if len(rows) >= most or self._task.should_stop():
                break
            with self._task._calling(separator.name) as task:
                task.spend(1e-4 + 3e-8 * point.columns.flow.size)
                found = _violated(separator.separate(point, task), point, most - len(rows))
                self._audit(separator, found, point, task)
                rows += self._passed_on(separator.name, found)
        self._catch_failures()
        return rows

    def _passed_on(self, name: str, rows: list[Row]) -> list[Row]:
        self._task._shared.count(name, cuts=len(rows))
        if rows:
            self.relied_on = True
            self._relied_upon.add(name)
        return rows

    def _catch_failures(self) -> None:
        """What a plugin gave before it failed is no more to be trusted than the plugin."""
        for name in [name for name in self._relied_upon if self._task._failed(name)]:
            self._relied_upon.remove(name)
            self.caught += 1
            self._task._shared.withdraw(self._task._name)

    def _audit(self, separator: Separator, rows: list[Row], point: Point, task: BackboneTask) -> None:
        """A row may cut off the best plan, as only better ones matter; not so if the target is that plan's own."""
        best = task.best
        if rows and best is None:
            self._unaudited.append((separator.name, point._formulation, rows))
        if not rows or best is None or self._audits[separator.name, best.objective] >= _AUDITS:
            return
        values = self._values(point._formulation, best)
        if not any(_breaks(values, row) for row in rows):
            return
        self._audits[separator.name, best.objective] += 1
        relaxed = point._with_target(best.objective)
        if any(_breaks(values, row) for row in _violated(separator.separate(relaxed, task), relaxed, len(rows))):
            raise ValueError(_INVALID)

    def audit_early_rows(self) -> None:
        """Rows from before the first plan had no target, so they must hold for it."""
        while self._unaudited and (best := self._task.best):
            name, formulation, rows = self._unaudited.popleft()
            if not self._task._failed(name) and any(_breaks(self._values(formulation, best), row) for row in rows):
                self._task._shared.fail(name, _INVALID)
                self._catch_failures()

    def _values(self, formulation: Formulation, best: Solution) -> np.ndarray:
        if self._best[0] is not best or self._best[1] is not formulation:
            self._best = (best, formulation, solution_values(formulation, best))
        return self._best[2]

    def tighten(self, point: Point) -> list[Row]:
        """The checked rows of all tighteners."""
        rows: list[Row] = []
        for tightener in self.of(Tightener):
            with self._task._calling(tightener.name) as task:
                found = list(_checked_rows(tightener.tighten(point, task), point))
                rows += self._passed_on(tightener.name, found)
        self._catch_failures()
        return rows

    def start(self) -> None:
        """Offer what the heuristics propose before the tree."""
        for heuristic in self._heuristics("start"):
            with self._task.within(self._task.remaining * _HEURISTIC_SHARE)._calling(heuristic.name) as task:
                _offer_all(heuristic.start(task), task)

    def _heuristics(self, hook: str) -> list[Heuristic]:
        return [plugin for plugin in self.of(Heuristic) if getattr(type(plugin), hook) is not getattr(Heuristic, hook)]

    def propose(self, point: Point) -> None:
        """Offer what the heuristics make of a point, if it is their turn."""
        if point.depth & (point.depth - 1) or self._heuristic_time > _HEURISTIC_SHARE * self._task.elapsed:
            return
        start = self._task.elapsed
        for heuristic in self._heuristics("propose"):
            with self._task.within(self._task.remaining * _HEURISTIC_SHARE)._calling(heuristic.name) as task:
                _offer_all(heuristic.propose(point, task), task)
        self._heuristic_time += self._task.elapsed - start

    def branch(self, point: Point, integer: np.ndarray) -> int | None:
        """The first rule's column, of those where integer[column] is set; None if all pass."""
        for rule in self.of(BranchingRule):
            with self._task._calling(rule.name) as task:
                column = rule.branch(point, task)
                if column is None:
                    continue
                if not isinstance(column, int | np.integer) or not 0 <= column < len(integer) or not integer[column]:
                    raise ValueError(f"{column!r} is not an integer column")
                if not 1e-6 < point.value(np.array(column)) % 1 < 1 - 1e-6:
                    raise ValueError(f"column {column} has a whole value, so branching on it would not help")
                return int(column)
        return None

    def select(self, tree: TreeState) -> str:
        """The first selector's choice."""
        for selector in self.of(NodeSelector):
            with self._task._calling(selector.name):
                if (choice := selector.select(tree)) not in ("child", "sibling", "best"):
                    raise ValueError(f"{choice!r} is not 'child', 'sibling' or 'best'")
                return choice
        return "best"


def _offer_all(proposals: Iterable[np.ndarray], task: BackboneTask) -> None:
    for weights in proposals:
        task.offer(weights)
        if task.should_stop():
            return


def _breaks(values: np.ndarray, row: Row) -> bool:
    return row.violation(values) > 1e-5 * np.abs(row.coefficients).max(initial=1)  # never, if a value is NaN


def _violated(rows: Iterable[Row], point: Point, most: int) -> list[Row]:
    def misses(row: Row) -> bool:
        activity = point._values[row.columns] @ row.coefficients
        return not row.lower - _VIOLATED <= activity <= row.upper + _VIOLATED

    return list(islice(filter(misses, _checked_rows(rows, point)), most))


def _checked_rows(rows: Iterable[Row], point: Point) -> Iterator[Row]:
    if rows is None or isinstance(rows, Row):
        raise TypeError(f"it gave {'None' if rows is None else 'one Row'} where a list of rows belongs")
    for number, row in enumerate(rows):
        if number >= _MOST_ROWS:
            raise ValueError(f"it gave more than {_MOST_ROWS:,} rows in one call")
        yield checked_row(row, point)


def checked_row(row: Row, point: Point) -> Row:
    """The row with each column once. Raises if it is malformed."""
    if not isinstance(row, Row):
        raise TypeError(f"it gave {type(row).__name__} where a Row belongs")
    given = np.asarray(row.columns)
    if given.size and given.dtype.kind not in "iu":
        raise TypeError("a row's columns must be whole numbers from `point.columns`, not values")
    columns, coefficients = (part.tolist() for part in row.terms())
    if len(columns) != len(coefficients) or not all(-1 <= column < len(point._values) - 1 for column in columns):
        raise ValueError("a row has unknown columns, or not one coefficient for each")
    finite = all(abs(coefficient) < 1e15 for coefficient in coefficients)
    if not finite or not row.lower <= row.upper or math.inf in (row.lower, -row.upper):
        raise ValueError("a row has a number that is not finite, or sides that contradict each other")
    terms: dict[int, float] = {}
    for column, coefficient in zip(columns, coefficients, strict=True):
        terms[column] = terms.get(column, 0.0) + coefficient
    terms = {column: coefficient for column, coefficient in terms.items() if column >= 0 and coefficient}
    return Row(np.array(list(terms), np.int64), np.array(list(terms.values())), float(row.lower), float(row.upper))
