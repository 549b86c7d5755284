"""What the workers of an access solve share."""

import math

import numpy as np

from netdesign.access.problem import AccessProblem, Choices, Design, cost_of, cost_step
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState

CORE = "core"


class AccessState(SharedState[Design]):
    """Beside the best design and bound, it keeps the choices that a better design can still use."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings, self._next_cost)
        self.step = 0.0
        self.doubts = 0
        """How often a plugin's claims were withdrawn."""
        self.hint: np.ndarray | None = None
        self._narrowed: dict[str, Choices] = {}

    def pose(self, problem: AccessProblem) -> None:
        """The clock starts with the shared state, and the problem is built on its time."""
        self.problem = problem
        self.step = cost_step(problem)
        self.possible = Choices.every(problem).tidied(problem)

    def _next_cost(self, bound: float) -> float:
        return math.ceil(bound * (1 - 1e-9) / self.step - 1e-3) * self.step if self.step else bound

    @property
    def cutoff(self) -> float:
        return min(self.objective - 0.99 * self.step, self.objective * (1 - 1e-9))

    @property
    def choices(self) -> Choices:
        with self._lock:
            left = self.possible
            for narrowed in self._narrowed.values():
                left = left & narrowed
        return left.tidied(self.problem)

    def narrow(self, choices: Choices, source: str) -> None:
        with self._lock:
            if source not in self.errors:
                self._narrowed[source] = self._narrowed.get(source, self.possible) & choices

    def consider(self, design: Design, source: str) -> bool:
        """Evaluate a design, and keep it if it is valid and the best so far."""
        cost = cost_of(self.problem, design)
        with self._lock:
            if cost < self.cutoff:
                used = Choices.of(self.problem, design)
                for prover, left in list(self._narrowed.items()):
                    if any((mine & ~theirs).any() for mine, theirs in zip(used, left, strict=True)):
                        self.distrust(prover, f"it ruled out a checked plan of {cost:.9g}")
            return cost < math.inf and self.improve(design, cost, source)

    def distrust(self, source: str, cause: str) -> None:
        with self._lock:
            if self._narrowed.pop(source, None) is not None and not self.stopped:
                self.doubts += 1
                self._bounds.pop(CORE, None)  # the exact model may have relied on it
            super().distrust(source, cause)

    def prove_unless_doubted(self, bound: float, doubts: int) -> None:
        """Take a bound that rests on the choices as they were when `doubts` was read."""
        with self._lock:
            if doubts == self.doubts:
                self.prove(bound, CORE)
