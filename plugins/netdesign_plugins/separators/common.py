"""What the separators on single paths share."""

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import Network, Separator


class PathSeparator(Separator):
    class Options(sdk.Options):
        threshold: float = Field(0.1, gt=0, lt=1)
        """The least violation that is worth a cut."""

    def declines(self, network: Network) -> str | None:
        return "it needs single paths" if network.ecmp else None


def strongest(violation: np.ndarray, threshold: float) -> list[list[int]]:
    """The indices of the entries above `threshold`, the largest first."""
    found = np.argwhere(violation > threshold)
    return found[np.argsort(-violation[tuple(found.T)], kind="stable")].tolist()
