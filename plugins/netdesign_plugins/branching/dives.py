"""Node selection, from section 5.2 of Bley and Koch."""

from typing import Any, Literal

from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import NodeSelector, TreeState
from netdesign_plugins.features import PROPOSALS


class Dives(NodeSelector):
    """Takes the nodes with the best bound, and now and then dives for a plan without backtracking."""

    name = "dives"
    understands = PROPOSALS
    priority = -10

    class Options(sdk.Options):
        pause: int = Field(32, ge=1)
        """Best-bound nodes between two dives."""

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._since_dive = 0

    def select(self, tree: TreeState) -> Literal["child", "best"]:
        if self._since_dive >= self.options.pause:
            if tree.has_children and not tree.improved:
                return "child"
            self._since_dive = 0
        self._since_dive += 1
        return "best"
