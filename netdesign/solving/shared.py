"""The one clock, incumbent and bound that all workers of a solve share."""

import math
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from netdesign.plan.phase import OPTIMALITY_GAP, Certificate, Phase, PluginRecord, Progress, Status
from netdesign.solving.settings import Settings

Solution = TypeVar("Solution")
_MOST_HISTORY = 400


class SharedState(Generic[Solution]):
    """Objectives are never negative. `round_up` lifts a bound to the next value that the objective can take."""

    def __init__(self, settings: Settings, round_up: Callable[[float], float] = lambda bound: bound) -> None:
        self.settings = settings
        self.limit = settings.time_limit if settings.work_limit is None else settings.work_limit
        self.best: Solution | None = None
        self.objective = math.inf
        self.improved_at = 0.0
        self.overtime = False
        """Whether work goes on past a proof of the objective."""
        self.reason: str | None = None
        self.interrupted = False
        self.stopped = False
        self.checks = 0
        """How many checks of a design are under way."""
        self.errors: dict[str, str] = {}
        self.counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.last_success: dict[str, float] = {}
        self.describe: Callable[[Solution, dict[str, Any]], Phase] | None = None
        """Makes the phase from a solution and the `outcome`. Where it is set, `on_plan` hears of each better plan."""
        self._preferred: tuple[Solution, float] | None = None
        self._round_up = round_up
        self._bounds: dict[str, float] = {}
        self._certificates: dict[str, Certificate] = {}
        self._notices: list[str] = []
        self._history: list[Progress] = []
        self._start = time.monotonic()
        self._work = 0.0
        self.lock = threading.RLock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def now(self) -> float:
        """Seconds so far or, under a work limit, work so far."""
        return self.seconds if self.settings.work_limit is None else self._work

    def spend(self, work: float) -> None:
        self._work += work
        self.settings.on_work(work)

    @property
    def bound(self) -> float:
        with self.lock:
            return min(self.objective, max(self._bounds.values(), default=0.0))

    @property
    def gap(self) -> float:
        with self.lock:
            if self.best is None:
                return math.inf
            return _gap(self.objective, self.bound)

    @property
    def proved(self) -> bool:
        """Whether the best plan is as close to the bound as was asked."""
        return self.gap <= max(self.settings.gap, OPTIMALITY_GAP)

    @property
    def ended(self) -> bool:
        """Whether no work of any kind is to go on."""
        return self.stopped or self.settings.cancelled() or self.bound == math.inf

    @property
    def finished(self) -> bool:
        """Whether the work on the objective is over."""
        return self.ended or self.proved

    def improve(self, solution: Solution, objective: float, source: str) -> bool:
        """Take a solution that the core has checked, if it is the best so far."""
        with self.lock:
            if self.stopped or (self.best is not None and objective >= self.objective * (1 - 1e-12)):
                return False
            self.best, self.objective, self.improved_at = solution, objective, self.now
            self._preferred = None
            for prover, bound in list(self._bounds.items()):
                self._believable(prover, bound)
            self._history = [_with_bound_at_most(objective, entry) for entry in self._history]
            self._record(source)
            if self.describe:
                self.settings.on_plan(partial(self._snapshot, self.describe))
            return True

    def prefer(self, solution: Solution, objective: float) -> None:
        """Make another checked solution than the best one the result, until a better objective is found."""
        with self.lock:
            is_new = solution is not self.result
            self._preferred = solution, objective
            if is_new and self.describe and not self.stopped:
                self.settings.on_plan(partial(self._snapshot, self.describe))

    @property
    def result(self) -> Solution | None:
        """The solution that `outcome` speaks of."""
        with self.lock:
            return self._preferred[0] if self._preferred else self.best

    def _snapshot(self, describe: Callable[[Solution, dict[str, Any]], Phase]) -> Phase:
        with self.lock:
            best, outcome = self.result, self.outcome()
        assert best is not None
        return describe(best, outcome)

    def prove(self, bound: float, source: str, reason: str | None = None) -> None:
        """Take a lower bound on every valid solution. Infinity says that there is none, for the given reason."""
        if math.isnan(bound):
            raise ValueError("it gave NaN as a bound")
        with self.lock:
            if self.stopped or source in self.errors or not self._believable(source, bound):
                return
            before = self.bound
            lifted = max(bound, self._round_up(bound)) if 0 < bound < math.inf else bound
            self._bounds[source] = max(self._bounds.get(source, 0.0), lifted)
            if bound == math.inf:
                self.reason = self.reason or reason
            if self.bound > before:
                self._record(source)

    def certify(self, certificate: Certificate, source: str) -> None:
        """Take a bound together with its evidence. Each source's best is kept, for as long as its bound is."""
        with self.lock:
            self.prove(certificate.bound, source)
            if self.stopped or source in self.errors:
                return
            held = self._certificates.get(source)
            if certificate.bound > (held.bound if held else 0.0):
                self._certificates[source] = certificate

    def _best_certificate(self) -> dict[str, Certificate]:
        """The plan's `certificate` field, if there is a design and any evidence."""
        if self.best is None or not self._certificates:
            return {}
        best = max(self._certificates.values(), key=lambda certificate: certificate.bound)
        return {"certificate": best.model_copy(update={"bound": min(best.bound, self.bound)})}

    def _believable(self, source: str, bound: float) -> bool:
        if bound <= self.objective * (1 + 10 * OPTIMALITY_GAP) + 1e-12:
            return True
        self.distrust(source, f"its bound {bound:.9g} is above a checked plan of {self.objective:.9g}")
        return False

    def distrust(self, source: str, cause: str) -> None:
        """Turn a plugin off, and drop what it claimed to prove."""
        with self.lock:
            self.withdraw(source)
            self.fail(source, cause)

    def withdraw(self, source: str) -> None:
        """Drop the bound that a worker claimed to prove."""
        with self.lock:
            if not self.stopped and self._bounds.pop(source, None) is not None:
                self._certificates.pop(source, None)
                self._history = [Progress(seconds=p.seconds, objective=p.objective) for p in self._history]
                self._history.append(self.progress())
                if math.inf not in self._bounds.values():
                    self.reason = None

    def fail(self, source: str, cause: str) -> None:
        """Turn a plugin off and say why. The solve goes on without it."""
        with self.lock:
            if source not in self.errors and not self.stopped:
                self.errors[source] = cause
                self.notice(f"plugin {source!r} failed and was turned off: {cause}")

    def notice(self, text: str) -> None:
        with self.lock:
            if text not in self._notices and not self.stopped:
                self._notices.append(text)
                self.settings.on_notice(text)

    def closing_notice(self, text: str) -> None:
        """From the core, once the workers are stopped."""
        with self.lock:
            self._notices.append(text)
            self.settings.on_notice(text)

    def count(self, source: str, **amounts: float) -> None:
        with self.lock:
            self.counts[source].update(amounts)

    def progress(self) -> Progress:
        with self.lock:
            return Progress(
                seconds=round(self.seconds, 3),
                objective=_finite(self.objective),
                bound=_finite(self.bound),
                gap=_finite(self.gap),
            )

    def _record(self, source: str) -> None:
        self.counts[source]["improvements"] += 1
        self.last_success[source] = self.now
        if len(self._history) >= _MOST_HISTORY:
            del self._history[1::2]
        self._history.append(self.progress())

    def outcome(self) -> dict[str, Any]:
        """The fields that every phase of a plan has."""
        with self.lock:
            status: Status = "infeasible" if self.bound == math.inf else "unknown"
            figures = dict(self.progress())
            if self._preferred:
                objective = self._preferred[1]
                bound = min(self.bound, objective)
                figures |= {"objective": objective, "bound": bound, "gap": _gap(objective, bound)}
            if self.best is not None:
                status = "optimal" if figures["gap"] <= OPTIMALITY_GAP else "feasible"
            return figures | {
                **self._best_certificate(),
                "status": status,
                "method": self.settings.method,
                "seed": self.settings.seed,
                "interrupted": self.interrupted or self.settings.cancelled(),
                "reason": self.reason if status == "infeasible" else None,
                "notices": tuple(self._notices),
                "history": tuple(self._history),
                "plugins": {
                    name: PluginRecord.model_validate(
                        {key: round(value, 4) for key, value in self.counts[name].items()}
                        | {"error": self.errors.get(name)}
                    )
                    for name in sorted({*self.counts, *self.errors})
                },
            }


def _with_bound_at_most(objective: float, entry: Progress) -> Progress:
    """A bound that is still believed can be above a later plan by a solver's rounding, such as 1e-16 above 0."""
    if entry.bound is None or entry.bound <= objective:
        return entry
    gap = None if entry.objective is None else _gap(entry.objective, objective)
    return entry.model_copy(update={"bound": objective, "gap": gap})


def _gap(objective: float, bound: float) -> float:
    return (objective - bound) / objective if objective > 0 else 0.0


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
