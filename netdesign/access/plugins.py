"""The kinds of access plugin, and the task that they work with."""

import math
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from netdesign.access.certificate import Multipliers, evidence_of
from netdesign.access.exact import branch_and_cut
from netdesign.access.problem import AccessProblem, Choices, Design, cost_of
from netdesign.access.shared import CORE, AccessState
from netdesign.registry import Plugin
from netdesign.solving.task import Task

_SECONDS_PER_SITE = 2e-4  # for evaluating a certificate: measured, for the work limit


class AccessTask(Task[Design]):
    """A plugin's view of an access solve: the best design, what a better one may use, and where results go."""

    _shared: AccessState

    def __init__(self, shared: AccessState, name: str = CORE, thread: int = 0) -> None:
        super().__init__(shared, name, thread)
        self._generation = shared.generation[name]

    @property
    def _outdated(self) -> bool:
        """Whether this task's plugin has worked on choices that were since withdrawn."""
        return self._generation != self._shared.generation[self._name]

    def should_stop(self) -> bool:
        """Whether to return now. Ask several times a second."""
        return super().should_stop() or self._outdated

    @property
    def cutoff(self) -> float:
        """A design that is better than `best` costs less than this."""
        return self._shared.cutoff

    @property
    def choices(self) -> Choices:
        """What a design better than `best` can still use."""
        return self._shared.choices(self._name)

    @property
    def hint(self) -> np.ndarray | None:
        """By stage, how far a relaxation builds it: the latest `suggest` of any plugin, or None."""
        return self._shared.hint

    def offer(self, design: Design) -> Design | None:
        """Check a design, keep it if it is the best so far, and return it if it is valid."""
        checked = self._well_formed(design)
        kept = self._shared.consider(checked, self._name)
        return checked if kept or cost_of(self._shared.problem, checked) < math.inf else None

    def propose(self, design: Design) -> bool:
        """Another spelling of `offer`, with another answer: True if the design is valid and the best so far."""
        return self._shared.consider(self._well_formed(design), self._name)

    def narrow(self, choices: Choices) -> None:
        """State that every design below `cutoff` keeps to `choices`."""
        with self._shared.lock:
            if not self._outdated:
                self._shared.narrow(self._checked(choices), self._name)

    def prove(self, bound: float) -> None:
        """State that no valid design costs less than `bound`."""
        with self._shared.lock:
            if not self._outdated:
                super().prove(bound)

    def prove_infeasible(self, reason: str | None = None) -> None:
        """State that no valid design exists, with the cause in a planner's words."""
        with self._shared.lock:
            if not self._outdated:
                super().prove_infeasible(reason)

    def certify(self, certificate: Multipliers) -> None:  # type: ignore[override]
        """Prove the bound that these multipliers give. The plan keeps the best, for `verify` to replay."""
        if not isinstance(certificate, Multipliers):
            raise TypeError("in the access phase, `certify` takes `Multipliers`")
        self.spend(_SECONDS_PER_SITE * (self._shared.problem.members - self._shared.problem.demand_nodes))
        if evidence := evidence_of(self._shared.problem, certificate):
            super().certify(evidence)

    def suggest(self, shares: ArrayLike) -> None:
        """Tell the heuristics how far a relaxation builds each stage, from 0 to 1."""
        hint = np.array(shares, float)
        if hint.shape != self._shared.problem.stage_cost.shape or not np.isfinite(hint).all():
            raise ValueError("a hint needs one finite number for each stage")
        hint.setflags(write=False)
        self._shared.hint = hint

    def solve_within(self, choices: Choices) -> bool:
        """Run the core's MIP on `choices` and offer what it finds. True if they hold nothing better than `best`."""
        return branch_and_cut(self._shared.problem, self._checked(choices), self, self.cutoff, self.offer)

    def _well_formed(self, design: Design) -> Design:
        problem = self._shared.problem
        ranks = problem.most_parents
        if ranks > 1 and np.shape(design.connection) != (ranks * problem.members,):
            raise ValueError("with dual homing, a design's `connection` holds all parents and then all backups")
        connection = _numbers(design.connection, ranks * problem.members, len(problem.child))
        stage = _numbers(design.stage, problem.members, len(problem.stage_site))
        return Design(connection, stage)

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
    _unaffected_by = frozenset()

    def prepare(self, example: AccessProblem, task: AccessTask) -> None:
        """Compile kernels, by calling them on this tiny problem. It runs on an instance of its own, off the clock."""

    def declines(self, problem: AccessProblem) -> str | None:
        """Why this plugin cannot work on `problem`, or None if it can."""
        return None

    def unsupported(self, problem: AccessProblem) -> str | None:
        """Another spelling of `declines`. A reason from either leaves the plugin out."""
        return self.declines(problem)

    def _objection(self, problem: AccessProblem) -> str | None:
        """The reason to decline, in whichever spelling the plugin gives it."""
        reason = self.unsupported(problem)
        if reason is None and type(self).unsupported is not _AccessPlugin.unsupported:
            return self.declines(problem)
        return reason

    def run(self, problem: AccessProblem, task: AccessTask) -> None:
        """Work until `task.should_stop()`, or until nothing is left to do."""
        raise NotImplementedError


class AccessHeuristic(_AccessPlugin):
    """Finds designs and gives them to `task.offer`. `run` is called again and again with a new allowance."""

    kind: ClassVar[str] = "access heuristic"


class AccessBound(_AccessPlugin):
    """Gives lower bounds to `task.prove`, and may `task.narrow` the choices. `run` is called again and again."""

    kind: ClassVar[str] = "access bound"


class AccessMethod(_AccessPlugin):
    """Solves the phase alone when `--method` names it. `run` is called once."""

    kind: ClassVar[str] = "access method"
    _speeds_up: ClassVar[bool] = False
