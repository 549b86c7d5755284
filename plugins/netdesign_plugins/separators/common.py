"""What the separators on single paths share."""

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import Network, Point, Separator


class PathSeparator(Separator):
    class Options(sdk.Options):
        threshold: float = Field(0.1, gt=0, lt=1)
        """The least violation that is worth a cut."""

    in_failures = False
    """Whether its cuts are on the failure states."""

    def declines(self, network: Network) -> str | None:
        if network.ecmp:
            return "it needs single paths"
        return "there are no failures" if self.in_failures and len(network.state_names) == 1 else None

    def layers(self, point: Point) -> range:
        return range(1, len(point.states)) if self.in_failures else range(1)


def strongest(violation: np.ndarray, threshold: float) -> list[list[int]]:
    """The indices of the entries above `threshold`, the largest first."""
    found = np.argwhere(violation > threshold)
    return found[np.argsort(-violation[tuple(found.T)], kind="stable")].tolist()
