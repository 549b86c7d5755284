"""What the workers of an access solve share."""

import math

import numpy as np

from netdesign.access.problem import AccessProblem, Choices, Design, cost_of, cost_step
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState

CORE = "core"
_ROUNDING = 1e-9  # the relative error that a cost or a bound may carry
_STEP_ERROR = 1e-3  # in cost steps: a bound this little above a multiple is not lifted to the next
_NEARLY_A_STEP = 0.99  # keeps the next cheaper cost below the cutoff, whatever the rounding


class AccessState(SharedState[Design]):
    """Beside the best design and bound, it keeps the choices that a better design can still use."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings, self._next_cost)
        self.step = 0.0
        """Every design's cost is a multiple of this, unless it is 0."""
        self.withdrawals = 0
        """How often a plugin's claims were withdrawn."""
        self.hint: np.ndarray | None = None
        self._narrowed: dict[str, Choices] = {}

    def set_problem(self, problem: AccessProblem) -> None:
        """The clock starts with the shared state, and the problem is built on its time."""
        self.problem = problem
        self.step = cost_step(problem)
        self.possible = Choices.every(problem).tidied(problem)

    def _next_cost(self, bound: float) -> float:
        if not self.step:
            return bound
        steps = bound * (1 - _ROUNDING) / self.step
        return math.ceil(steps - _STEP_ERROR) * self.step

    @property
    def cutoff(self) -> float:
        return min(self.objective - _NEARLY_A_STEP * self.step, self.objective * (1 - _ROUNDING))

    @property
    def choices(self) -> Choices:
        with self.lock:
            left = self.possible
            for narrowed in self._narrowed.values():
                left = left & narrowed
        return left.tidied(self.problem)

    def narrow(self, choices: Choices, source: str) -> None:
        with self.lock:
            if source not in self.errors:
                self._narrowed[source] = self._narrowed.get(source, self.possible) & choices

    def consider(self, design: Design, source: str) -> bool:
        """Evaluate a design, and keep it if it is valid and the best so far."""
        cost = cost_of(self.problem, design)
        with self.lock:
            if cost < self.cutoff:
                used = Choices.of(self.problem, design)
                for prover, left in list(self._narrowed.items()):
                    if any((mine & ~theirs).any() for mine, theirs in zip(used, left, strict=True)):
                        self.distrust(prover, f"it ruled out a checked plan of {cost:.9g}")
            return cost < math.inf and self.improve(design, cost, source)

    def distrust(self, source: str, cause: str) -> None:
        with self.lock:
            if self._narrowed.pop(source, None) is not None and not self.stopped:
                self.withdrawals += 1
                self._bounds.pop(CORE, None)  # the exact model may have relied on it
            super().distrust(source, cause)

    def prove_unless_withdrawn(self, bound: float, withdrawals: int) -> None:
        """Take a bound that rests on the choices as they were when `withdrawals` was read."""
        with self.lock:
            if withdrawals == self.withdrawals:
                self.prove(bound, CORE)
