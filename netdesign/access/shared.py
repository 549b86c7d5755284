"""What the workers of an access solve share."""

import math
from collections import Counter, defaultdict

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
        self.generation: Counter[str] = Counter()
        """By source: how often its claims were dropped. What it worked out before that no longer counts."""
        self._readers: defaultdict[str, set[str]] = defaultdict(set)  # by source: who has used its narrowing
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

    def choices(self, reader: str | None = None) -> Choices:
        """What a better design can still use. The claims of a `reader` fall with any narrowing that it sees here."""
        with self.lock:
            left = self.possible
            for source, narrowed in self._narrowed.items():
                left = left & narrowed
                if reader is not None and reader != source:
                    self._readers[source].add(reader)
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
                    ruled_out = any((mine & ~theirs).any() for mine, theirs in zip(used, left, strict=True))
                    if ruled_out and prover in self._narrowed:  # or else it only followed one that has just gone
                        self.distrust(prover, f"it ruled out a checked plan of {cost:.9g}")
            return cost < math.inf and self.improve(design, cost, source)

    def distrust(self, source: str, cause: str) -> None:
        with self.lock:
            if not self.stopped:
                self._drop_claims(source)
            super().distrust(source, cause)

    def _drop_claims(self, source: str) -> None:
        """Drop a source's bound and narrowing, and those of all who relied on that."""
        self.generation[source] += 1
        self._narrowed.pop(source, None)
        self.withdraw(source)
        for reader in self._readers.pop(source, ()):
            self._drop_claims(reader)
