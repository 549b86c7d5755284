"""The kinds of plugin that take part in a backbone solve. Their docstrings are the contracts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from netdesign.backbone.task import BackboneTask
from netdesign.backbone.tree.point import Point
from netdesign.network import Network
from netdesign.registry import Plugin
from netdesign.solving.linear import Row


class BackbonePlugin(Plugin):
    serves: ClassVar[tuple[str, ...]] = ("branch-and-cut",)
    """The methods that get it among their `helpers`. Methods and bounds serve none."""

    def declines(self, network: Network) -> str | None:
        """Why this plugin cannot work on the network, or None if it can. `unsupported` is another spelling."""
        unsupported = getattr(self, "unsupported", None)
        return unsupported(network) if callable(unsupported) else None

    def prepare(self, network: Network) -> None:
        """Compile kernels and import libraries here: this runs before the clock starts."""


class Separator(BackbonePlugin):
    """Gives cuts: rows that a point violates, and no design that matters does."""

    kind = "separator"

    def separate(self, point: Point, task: BackboneTask) -> Iterable[Row]:
        """Rows that `point` violates, the best first.

        Each must hold in every valid design with an objective of at most `point.target`, at any node of the tree.
        """
        raise NotImplementedError


class Tightener(BackbonePlugin):
    """Gives rows that may cut off valid designs, as long as an optimal one is left."""

    kind = "tightener"

    def tighten(self, point: Point, task: BackboneTask) -> Iterable[Row]:
        """Rows to keep for good; called at the start and after each better plan. The point's values mean nothing.

        Together they must leave at least one optimal design, if its objective is at most `point.target`.
        """
        raise NotImplementedError


class Heuristic(BackbonePlugin):
    """Proposes weights[arc] of any scale; 0 or infinity closes a link. The core does the rest, and checks."""

    kind = "heuristic"

    def start(self, task: BackboneTask) -> Iterable[np.ndarray]:
        """Called once, before the tree."""
        return ()

    def propose(self, point: Point, task: BackboneTask) -> Iterable[np.ndarray]:
        """Called at the root and at nodes whose depth is a power of two, as time allows."""
        return ()


class BranchingRule(BackbonePlugin):
    """Chooses the column that a node of the tree is split on."""

    kind = "branching rule"

    def branch(self, point: Point, task: BackboneTask) -> int | None:
        """An integer column with a fractional value, or None to pass. A dive follows the child that rounds up."""
        raise NotImplementedError


@dataclass(frozen=True)
class TreeState:
    """The tree just after a node was processed."""

    has_children: bool
    has_siblings: bool
    improved: bool
    """Whether a better plan has been found since the last choice."""


class NodeSelector(BackbonePlugin):
    """Chooses the node of the tree that is solved next."""

    kind = "node selector"

    def select(self, tree: TreeState) -> Literal["child", "sibling", "best"]:
        """Which open node comes next; `best` is the one with the lowest bound."""
        raise NotImplementedError


class Bound(BackbonePlugin):
    """Proves lower bounds, in `auto` and beside a named search."""

    kind = "bound"
    serves = ()
    share: ClassVar[float] = 0.25
    """The part of the remaining time that it may take."""

    def run(self, task: BackboneTask) -> None:
        """Call `task.prove` with lower bounds on the whole problem, as they improve."""
        raise NotImplementedError


class PreferenceSearch(BackbonePlugin):
    """Looks for a plan that an operator prefers, among those with an objective of at most `task.ceiling`."""

    kind = "preference search"
    serves = ()
    _speeds_up = False

    def run(self, task: BackboneTask) -> None:
        """Offer plans that do better than `task.preferred`, with their hardware. Return once they stop coming.

        Each thread calls an instance of its own, after any method, whenever the objective has come to rest.
        """
        raise NotImplementedError


class Method(BackbonePlugin):
    """A whole way to solve, chosen with `--method`."""

    kind = "method"
    serves = ()
    helpers: Sequence[BackbonePlugin] = ()
    """Set before `run`: the plugins that serve this method, are on, and suit the network."""
    role: ClassVar[Literal["search", "proof"] | None] = None
    """Its part in `auto`, if any. A search is called again and again; a proof once, before branch-and-cut."""
    share: ClassVar[float] = 0.5
    """In `auto`: the part of the remaining time that it may take as a proof.

    Searches share the time evenly, in the order of their priority. One with a share of 1 may take all that it needs.
    """

    def suits_auto(self, network: Network) -> bool:
        """Whether it is worth its time in `auto` on this network. If not, it is not even prepared."""
        return True

    def run(self, task: BackboneTask) -> None:
        """Call `task.offer` and `task.prove` until done, or until `task.should_stop()`."""
        raise NotImplementedError
