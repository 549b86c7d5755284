"""The kinds of access plugin, and the task that they work with."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from netdesign.access.exact import branch_and_cut
from netdesign.access.problem import AccessProblem, Choices, Design
from netdesign.access.shared import CORE, AccessState
from netdesign.registry import Plugin
from netdesign.solving.task import Task


class AccessTask(Task[Design]):
    """A task of the access phase."""

    _shared: AccessState

    def __init__(self, shared: AccessState, name: str = CORE, thread: int = 0) -> None:
        super().__init__(shared, name, thread)

    @property
    def cutoff(self) -> float:
        """A design that is better than `best` costs less than this."""
        return self._shared.cutoff

    @property
    def choices(self) -> Choices:
        """What a design better than `best` can still use."""
        return self._shared.choices

    @property
    def hint(self) -> np.ndarray | None:
        """The latest `suggest` of any plugin."""
        return self._shared.hint

    def propose(self, design: Design) -> bool:
        """Have the core evaluate a design. True if it is valid and the best so far."""
        problem = self._shared.problem
        connection = _numbers(design.connection, problem.members, len(problem.child))
        stage = _numbers(design.stage, problem.members, len(problem.stage_site))
        return self._shared.consider(Design(connection, stage), self._name)

    def narrow(self, choices: Choices) -> None:
        """State that every design below `cutoff` keeps to `choices`."""
        self._shared.narrow(self._checked(choices), self._name)

    def suggest(self, shares: ArrayLike) -> None:
        """Tell the heuristics how far a relaxation builds each stage, from 0 to 1."""
        hint = np.array(shares, float)
        if hint.shape != self._shared.problem.stage_cost.shape or not np.isfinite(hint).all():
            raise ValueError("a hint needs one finite number for each stage")
        hint.setflags(write=False)
        self._shared.hint = hint

    def solve_within(self, choices: Choices) -> bool:
        """Run the core's MIP on `choices` and propose what it finds. True if they hold nothing better than `best`."""
        return branch_and_cut(self._shared.problem, self._checked(choices), self, self.cutoff, self.propose)

    def _checked(self, choices: Choices) -> Choices:
        flags = Choices(*(np.array(field, bool) for field in choices))
        if [field.shape for field in flags] != [field.shape for field in self._shared.possible]:
            raise ValueError("choices need one flag for each connection, stage and member")
        return flags & self._shared.possible


def _numbers(values: ArrayLike, length: int, limit: int) -> np.ndarray:
    numbers = np.asarray(values).astype(np.int64, casting="safe")
    if numbers.shape != (length,) or numbers.min() < -1 or numbers.max() >= limit:
        raise ValueError("a design needs, for each member, the number of a connection and of a stage, or -1")
    numbers.setflags(write=False)
    return numbers


class _AccessPlugin(Plugin):
    def prepare(self, example: AccessProblem, task: AccessTask) -> None:
        """Compile kernels, by calling them on this tiny problem. It runs on a spare instance, off the clock."""

    def unsupported(self, problem: AccessProblem) -> str | None:
        """Why this plugin cannot work on `problem`, or None if it can."""
        return None

    def run(self, problem: AccessProblem, task: AccessTask) -> None:
        """Work until `task.should_stop()`, or until nothing is left to do."""
        raise NotImplementedError


class AccessHeuristic(_AccessPlugin):
    """Finds designs and gives them to `task.propose`. `run` is called again and again with a new allowance."""

    kind: ClassVar[str] = "access heuristic"


class AccessBound(_AccessPlugin):
    """Gives lower bounds to `task.prove`, and may `task.narrow` the choices. `run` is called again and again."""

    kind: ClassVar[str] = "access bound"


class AccessMethod(_AccessPlugin):
    """Solves the phase alone when `--method` names it. `run` is called once."""

    kind: ClassVar[str] = "access method"
    _speeds_up: ClassVar[bool] = False
