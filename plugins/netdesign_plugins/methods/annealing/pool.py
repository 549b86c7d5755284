"""The best positions of past runs, from which later runs start."""

import numpy as np

from netdesign_plugins.methods.annealing.position_kernel import OBJECTIVE, PENALTY, Position

_FINAL_BIAS = 4  # at the end, a uniform draw is raised to this power, so that the best position gets most runs


def rank(position: Position) -> tuple[float, float]:
    """Lower is better."""
    return float(position.evaluation[PENALTY]), float(position.evaluation[OBJECTIVE])


class Pool:
    """Holds no two positions with the same hardware on their links, so that one design cannot crowd out the others."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._positions: list[Position] = []

    @property
    def best(self) -> Position | None:
        return self._positions[0] if self._positions else None

    def add(self, position: Position) -> None:
        """Keep a copy, if it is among the best. Of two that are equally good, the newer comes first."""
        copy = Position(*(array.copy() for array in position))
        by_hardware: dict[bytes, Position] = {}
        for kept in sorted([copy, *self._positions], key=rank):
            by_hardware.setdefault(kept.chosen.tobytes(), kept)
        self._positions = list(by_hardware.values())[: self._size]

    def draw(self, rng: np.random.Generator, progress: float) -> Position:
        """Any position at first, and mostly the best as the solve's `progress` nears 1."""
        if len(self._positions) == 1:
            return self._positions[0]
        bias = 1 + (_FINAL_BIAS - 1) * progress
        return self._positions[int(len(self._positions) * rng.random() ** bias)]
