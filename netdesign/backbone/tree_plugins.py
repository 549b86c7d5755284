"""Calling the plugins of the tree: in the paper's rounds, within their share of time, and without trusting them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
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
from netdesign.backbone.point import Point
from netdesign.backbone.task import BackboneTask
from netdesign.solving.linear import Row

Kind = TypeVar("Kind", bound=BackbonePlugin)
_VIOLATED = 1e-4
_HEURISTIC_SHARE = 0.1


@dataclass(frozen=True)
class Rounds:
    """At each node: at most `most` rounds of `cuts` cuts, while each lifts the LP's value by the fraction `gain`."""

    most: int
    cuts: int
    gain: float


class TreePlugins:
    def __init__(self, plugins: Sequence[BackbonePlugin], task: BackboneTask) -> None:
        self._plugins, self._task = plugins, task
        self._heuristic_time = 0.0

    def of(self, kind: type[Kind]) -> list[Kind]:
        return [plugin for plugin in self._plugins if isinstance(plugin, kind) and not self._task._failed(plugin.name)]

    def separate(self, point: Point, most: int) -> list[Row]:
        rows: list[Row] = []
        for separator in self.of(Separator):
            before = len(rows)
            if before >= most or self._task.should_stop():
                break
            with self._task._calling(separator.name) as task:
                task.spend(1e-4 + 3e-8 * point.columns.flow.size)
                for row in separator.separate(point, task):
                    if point.violation(row := checked_row(row, point)) > _VIOLATED:
                        rows.append(row)
                    if len(rows) >= most:
                        break
            self._task._board.count(separator.name, cuts=len(rows) - before)
        return rows

    def tighten(self, point: Point) -> list[Row]:
        rows: list[Row] = []
        for tightener in self.of(Tightener):
            with self._task._calling(tightener.name) as task:
                found = [checked_row(row, point) for row in tightener.tighten(point, task)]
                task._board.count(tightener.name, cuts=len(found))
                rows += found
        return rows

    def start(self) -> None:
        for heuristic in self.of(Heuristic):
            with self._task.within(self._task.remaining * _HEURISTIC_SHARE)._calling(heuristic.name) as task:
                _offer_all(heuristic.start(task), task)

    def propose(self, point: Point) -> None:
        if point.depth & (point.depth - 1) or self._heuristic_time > _HEURISTIC_SHARE * self._task.elapsed:
            return
        start = self._task.elapsed
        for heuristic in self.of(Heuristic):
            with self._task.within(self._task.remaining * _HEURISTIC_SHARE)._calling(heuristic.name) as task:
                _offer_all(heuristic.propose(point, task), task)
        self._heuristic_time += self._task.elapsed - start

    def branch(self, point: Point, integer: np.ndarray) -> int | None:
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


def checked_row(row: Row, point: Point) -> Row:
    if not isinstance(row, Row):
        raise TypeError(f"it gave {type(row).__name__} where a Row belongs")
    columns, coefficients = row.terms()
    if len(columns) != len(coefficients) or columns.max(initial=-1) >= len(point._values) - 1 or (columns < -1).any():
        raise ValueError("a row has unknown columns, or not one coefficient for each")
    if not (np.abs(coefficients) < 1e15).all() or not row.lower <= row.upper or math.inf in (row.lower, -row.upper):
        raise ValueError("a row has a number that is not finite, or sides that contradict each other")
    return row._cleaned()
