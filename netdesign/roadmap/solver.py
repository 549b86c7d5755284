"""The clock of a whole roadmap, and the single solves that it is made of."""

import time
from collections.abc import Callable
from dataclasses import replace

from netdesign.activity import busy_with
from netdesign.api.phases import Request, _run, run_phases
from netdesign.api.replanning import plan_backbone
from netdesign.backbone import solve_backbone
from netdesign.backbone.kinds import Bound
from netdesign.backbone.result.finishing import LEAST_SECONDS
from netdesign.interrupts import Interrupts
from netdesign.plan import AccessPlan, BackbonePlan, Plan, Progress
from netdesign.registry import Registry
from netdesign.scenario import Scenario
from netdesign.solving.kernels import Compilation
from netdesign.solving.settings import Settings
from netdesign.solving.task import Task, allowance

_SHORTEST = 0.1  # even with no time left, a year of the first pass gets this much
_SHORTEST_TRIAL = 0.5


class Solver:
    """Times are seconds or, under a work limit, units of work. Compiling kernels does not count."""

    def __init__(
        self,
        settings: Settings,
        registry: Registry,
        interrupts: Interrupts,
        compilation: Compilation,
        on_progress: Callable[[str, Progress], None],
    ) -> None:
        self.settings, self.registry = settings, registry
        self.counts_work = settings.work_limit is not None
        self.limit = settings.work_limit or settings.time_limit
        self.shortest = _SHORTEST_TRIAL
        """No trial is begun with less time."""
        self.figures: Callable[[], tuple[float | None, float | None]] = lambda: (None, None)
        """The best total and the bound, for the progress line."""
        self._interrupts, self._compilation, self._on_progress = interrupts, compilation, on_progress
        self._told: set[str] = set()
        self._began, self._work, self._solves, self._stage = time.monotonic(), 0.0, 0, ""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began - self._compilation.seconds

    @property
    def left(self) -> float:
        """Nothing is left once the user has asked to stop."""
        spent = self._work if self.counts_work else self.seconds
        return 0.0 if self.settings.cancelled() else max(0.0, self.limit - spent)

    def has_time(self, seconds: float) -> bool:
        """Whether a trial of that length is worth beginning."""
        return min(seconds, self.left) >= self.shortest

    def begin(self, stage: str) -> None:
        self._stage = stage
        busy_with(stage)
        self._report()

    def _report(self, _: Progress | None = None) -> None:
        total, bound = self.figures()
        gap = None if total is None or bound is None else (total - bound) / total if total else 0.0
        self._on_progress(self._stage, Progress(seconds=round(self.seconds, 3), objective=total, bound=bound, gap=gap))

    def task(self, seconds: float) -> Task:
        self._work += seconds
        return allowance(seconds, counts_work=self.counts_work, cancelled=self.settings.cancelled)

    def hubs(self, scenario: Scenario, seconds: float) -> AccessPlan:
        request = Request("access", self._settings(seconds), self.registry, interrupts=self._interrupts)
        plan = run_phases(scenario, request).access
        assert plan is not None
        return plan

    def plan(self, scenario: Scenario, seconds: float, label: str) -> BackbonePlan:
        """As `netdesign plan backbone` makes it, but not yet verified. Its notices get the label, if they are new."""

        def notify(text: str) -> None:
            if text not in self._told:
                self._told.add(text)
                self.settings.on_notice(f"{label}: {text}")

        def whole(backbone: BackbonePlan) -> Plan:
            return Plan(scenario=scenario, backbone=backbone)

        settings = replace(self._settings(seconds), on_notice=notify)
        request = Request("backbone", settings, self.registry, interrupts=self._interrupts)
        return _run(
            BackbonePlan, lambda own: plan_backbone(scenario, None, own, self.registry), settings, whole, request
        )

    def trial(
        self,
        scenario: Scenario,
        seconds: float,
        start: BackbonePlan | None = None,
        *,
        preferences: bool = False,
        explain: bool = False,
        bounds: bool = True,
    ) -> BackbonePlan:
        """A solve on the way to the roadmap. The user hears of nothing but a plugin that fails."""
        if not self.counts_work:
            seconds = max(seconds - LEAST_SECONDS, seconds / 2)  # its last touches come on top of its limit
        settings = replace(
            self._settings(seconds),
            start=Plan(scenario=scenario, backbone=start) if start else None,
            seeks_preferences=preferences,
            on_notice=lambda _: None,
        )
        scenario = scenario if preferences else scenario._derive(slack=0)
        plan = solve_backbone(scenario, settings, self.registry if bounds else self.registry.without(Bound), explain)
        for name, record in plan.plugins.items():
            if record.error:
                self.settings.on_notice(f"plugin {name!r} failed and was turned off: {record.error}")
        return plan

    def _settings(self, seconds: float) -> Settings:
        """Each solve has a seed of its own, so that a second try is another one."""
        seconds = max(seconds, _SHORTEST)
        seed = self.settings.seed + self._solves
        self._work, self._solves = self._work + seconds, self._solves + 1
        work = seconds if self.counts_work else None
        return replace(self.settings, time_limit=seconds, work_limit=work, seed=seed, on_progress=self._report)
