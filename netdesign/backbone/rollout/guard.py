"""The part of the gate that `safe_rollout` adds: a design passes only with a safe order of its steps.

An order is safe if neither the intact nor the worst utilization ever passes the larger of today's and the design's.
"""

import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from netdesign.backbone.rollout.meter import Levels, Meter
from netdesign.backbone.rollout.stages import Stages, plan_figure, stepped_links, todays_weights
from netdesign.backbone.solution import Solution
from netdesign.network import Network
from netdesign.plan.phase import OPTIMALITY_GAP
from netdesign.plan.rollout import RolloutStart, Step
from netdesign.routing.loads import route
from netdesign.solving.orders import prefixes
from netdesign.solving.task import Task
from netdesign.text import number

# Stages that the search for an order may try: all, for up to seven steps. A safe order that takes more is missed.
_LEAST_TRIES, _TRIES_PER_STEP = 64, 12
_HINTS_KEPT = 16
_REFUSED_KEPT = 6
_CULPRITS_KEPT = 12


class RolloutGuard:
    """Shared by all threads of a solve."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.today = route(network, todays_weights(network))
        self.regardless: Solution | None = None
        """The best design of the problem without `safe_rollout`."""
        self.refused: list[Solution] = []
        """The best designs for which no safe order was found: one for each choice of hardware, the best first."""
        self.culprits: list[int] = []
        """The failures that have spoilt an order."""
        self._hints: deque[list[int]] = deque(maxlen=_HINTS_KEPT)  # orders of links
        self._lock = threading.Lock()

    @classmethod
    def of(cls, network: Network) -> Self | None:
        """None where there is no rule to keep. An access phase may leave a backbone with no link in service."""
        return cls(network) if network.scenario.routing.safe_rollout and todays_weights(network).any() else None

    def suggest(self, links: list[int]) -> None:
        """An order to try first, for designs that change much the same links."""
        with self._lock:
            if links in self._hints:
                self._hints.remove(links)
            self._hints.appendleft(links)

    def suggest_steps(self, steps: Sequence[Step]) -> None:
        index = {name: link for link, name in enumerate(self._network.links)}
        self.suggest([index[step.link] for step in steps if step.link in index])

    def price_of_safety(self, objective: float) -> str | None:
        """A note for the user, if a better design than the best plan was refused."""
        if self.regardless is None or self.regardless.objective >= objective * (1 - OPTIMALITY_GAP):
            return None
        network = self._network
        value = f"{network.objective.noun(network.scenario)} of {number(self.regardless.objective)}"
        return f"no safe roll-out was found for a plan with a {value}; the bound is that without `safe_rollout`"

    def note(self, solution: Solution) -> None:
        """Take a design that meets every other rule."""
        with self._lock:
            if self.regardless is None or solution.objective < self.regardless.objective:
                self.regardless = solution

    def ordered(self, solution: Solution, task: Task) -> Solution | None:
        """The solution with a safe roll-out, or None if none was found within the task's allowance."""
        if len(stepped_links(self.today.weights, solution.weights)) <= 1:  # one step leads straight to the design
            return solution
        meter = Meter(self._network, solution.counts, task)
        stages = Stages(meter, self.today.weights, solution.weights)
        today, planned = meter.levels(self.today), meter.levels(solution.routing)
        ceiling = Levels(max(today.intact, planned.intact), max(today.worst, planned.worst))
        order = self._safe_order(stages, ceiling, task)
        if order is None:
            self._refuse(solution)
            return None
        self.suggest([stages.links[change] for change in order])
        start = RolloutStart(utilization=plan_figure(today.intact), peak_utilization=plan_figure(today.worst))
        return replace(solution, steps=stages.steps(order, complete=True), rollout_start=start)

    def _safe_order(self, stages: Stages, ceiling: Levels, task: Task) -> list[int] | None:
        """Few failures matter, so the search looks at the known culprits, and only its result is tried in all."""
        with self._lock:
            culprits = list(self.culprits)
            hint = min(self._hints, key=lambda links: len(set(links) ^ set(stages.links)), default=[])
        tries = _LEAST_TRIES + _TRIES_PER_STEP * len(stages.links)

        while (order := stages.order_within(ceiling, culprits, hint, tries)) is not None:
            for stage in prefixes(order[:-1]):
                if task.should_stop():
                    return None
                if not stages.keeps_to(stage, ceiling):
                    culprits.insert(0, stages.read(stage).worst_state)
                    with self._lock:
                        self.culprits = list(dict.fromkeys([culprits[0], *self.culprits]))[:_CULPRITS_KEPT]
                    break
            else:
                return order
            hint = [stages.links[change] for change in order]
        return None

    def _refuse(self, solution: Solution) -> None:
        with self._lock:
            by_hardware: dict[bytes, Solution] = {}
            for design in sorted([solution, *self.refused], key=lambda design: design.objective):
                by_hardware.setdefault(design.counts.tobytes(), design)
            self.refused = list(by_hardware.values())[:_REFUSED_KEPT]
