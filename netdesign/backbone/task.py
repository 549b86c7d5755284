"""A worker's view of a backbone solve, and the one gate through which every plan passes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netdesign.backbone.infeasibility.no_plan import refusal
from netdesign.backbone.model.dimensioning import fit_hardware
from netdesign.backbone.model.lattice import Lattice
from netdesign.backbone.model.side_rows import SideRow, side_rows
from netdesign.backbone.preferences import Preferences, Shortlist
from netdesign.backbone.result.describe import bare_plan
from netdesign.backbone.rollout.guard import RolloutGuard
from netdesign.backbone.solution import Solution, assess
from netdesign.conditions import Conditions
from netdesign.errors import PluginError
from netdesign.network import Network
from netdesign.routing.loads import Routing, route
from netdesign.routing.work import routing_work
from netdesign.scenario.base import MOST_UNITS
from netdesign.solving.shared import SharedState
from netdesign.solving.task import Task
from netdesign.solving.workers import checking

_TIE_BREAKING_TRIES = 4
_HARDWARE_SECONDS = 2.0
_SOLVER_TOLERANCE = 1e-5


class Job:
    """What stays the same throughout a solve."""

    def __init__(self, network: Network, conditions: Conditions) -> None:
        self.network = network
        self.conditions = conditions
        self.side_rows = side_rows(network, conditions.rules)
        self.lattice = Lattice(network)
        self.shortlist = Shortlist(network)
        self.guard = RolloutGuard.of(network)
        self.refusals: Counter[str] = Counter()
        self.constraint_error: PluginError | None = None


class BackboneTask(Task[Solution]):
    """A task of the backbone phase. Designs become plans through `offer`, and nowhere else."""

    def __init__(self, shared: SharedState[Solution], job: Job, name: str = "core", thread: int = 0) -> None:
        super().__init__(shared, name, thread)
        self._job = job
        self._routed: Any = object()  # the last result of `route`: the one routing that is taken on trust

    @property
    def network(self) -> Network:
        """The scenario as index arrays."""
        return self._job.network

    @property
    def side_rows(self) -> Sequence[SideRow]:
        """The linear rules of the scenario's constraints. `offer` enforces them; a method may steer by them."""
        return self._job.side_rows

    @property
    def target(self) -> float:
        """The largest objective that a better plan can have."""
        return self._job.lattice.below(self.objective)

    @property
    def cutoff(self) -> float:
        """Showing that no design lies below this proves the best plan optimal: pass it to `prove`."""
        return self._job.lattice.cutoff(self.objective)

    @property
    def preferences(self) -> Preferences:
        """What the operator prefers among plans with much the same objective."""
        return self._job.shortlist.preferences

    @property
    def ceiling(self) -> float:
        """The highest objective that a plan may have and still be preferred: the best one, with the slack."""
        return self._job.shortlist.ceiling

    @property
    def preferred(self) -> Solution | None:
        """The plan that the solve would return now: the best by the preferences, of those up to `ceiling`."""
        return self._job.shortlist.preferred

    def offer(self, weights: ArrayLike | Routing, counts: ArrayLike | None = None) -> Solution | None:
        """Check a design, keep it if it is the best so far, and return it if it is valid.

        Weights[arc] that are not whole numbers within the limit are rescaled; 0 or infinity closes a link. Without
        `counts`, hardware is fitted, and None is also returned if no fit would beat the best plan. The result of
        `route` may stand for its weights, which saves routing them again.
        """
        with checking(self._shared):
            if not isinstance(weights, Routing):
                return self._consider(self.route(weights), counts)
            return self._consider(weights if weights is self._routed else self.route(weights.weights), counts)

    def route(self, weights: ArrayLike) -> Routing:
        """The routing of proposed weights, made legal and, where single paths are required, free of ties."""
        self._routed = routing = self._without_ties(_legal(self.network, weights))
        loads = routing.load, routing.peak, routing.thinned_peak
        for array in (routing.weights, *loads, routing.ties, routing.cut_off, routing.too_long):
            array.flags.writeable = False
        return routing

    def _without_ties(self, whole: np.ndarray) -> Routing:
        network = self.network
        routing = self._routing(whole)
        if network.ecmp or network.max_changes is not None or routing.cut_off.any():
            return routing
        for _ in range(_TIE_BREAKING_TRIES):
            if not routing.ties.any() or self.should_stop():
                break
            # Noise this small against the stretched weights reorders only the paths that were tied.
            largest = int(network.undrained(whole).max())
            stretch = 1 if (network.pinned & ~network.drained).any() else network.weight_scale // (largest + 1)
            noise = self.rng.integers(max(2, stretch // 8), size=network.arcs)
            noisy = np.minimum(whole * max(stretch, 1) + noise, network.max_weight)
            noisy[1::2] = noisy[::2] if network.symmetric else noisy[1::2]
            routing = self._routing(_legal(network, noisy * (whole > 0)))
        return routing

    def _routing(self, weights: np.ndarray) -> Routing:
        with checking(self._shared) as checkpoint:
            routing = route(self.network, weights, self._shared.settings.threads, checkpoint)
        self.spend(routing_work(self.network))
        return routing

    def _consider(self, routing: Routing, counts: ArrayLike | None) -> Solution | None:
        network = self.network
        if counts is not None:
            counts = np.asarray(counts, float)
            if counts.shape != network.catalogue.least.shape or not np.isfinite(counts).all():
                raise ValueError(f"counts must be {len(network.catalogue.least)} finite numbers, one for each item")
        elif network.fixed_hardware:
            counts = network.catalogue.least
        elif not routing.faulty.any():
            counts = fit_hardware(routing, self.side_rows, self.within(_HARDWARE_SECONDS), self._worth)
        solution = None
        if counts is not None and not routing.faulty.any():
            if np.max(counts, initial=0) > MOST_UNITS:
                self.notice(f"a design with over {MOST_UNITS:,} units of a component was passed over: check the units")
            else:
                solution = self._admitted(routing, np.rint(counts).astype(int))
        if solution is None and self.best is None:
            self._job.refusals[refusal(routing)] += 1
        return solution

    def _admitted(self, routing: Routing, counts: np.ndarray) -> Solution | None:
        solution = self._checked(routing, counts)
        if solution:
            self._keep(solution)
        return solution

    @property
    def _worth(self) -> float:
        """Hardware is fitted only below this: to a better objective or, for the preferences, to one as good."""
        return self.cutoff if self._ends_with_proof else self.ceiling * (1 + _SOLVER_TOLERANCE)

    def _keep(self, solution: Solution) -> None:
        shared, shortlist = self._shared, self._job.shortlist
        with shared.lock:
            if not shared.stopped:
                shortlist.add(solution)
                shared.improve(solution, solution.objective, self._name)
                if preferred := shortlist.preferred:
                    shared.prefer(preferred, preferred.objective)

    def _checked(self, routing: Routing, counts: np.ndarray) -> Solution | None:
        return self._with_safe_order(self._assessed(routing, counts))

    def _with_safe_order(self, solution: Solution | None) -> Solution | None:
        guard = self._job.guard
        if solution is None or guard is None:
            return solution
        guard.note(solution)
        if solution.objective > max(self._shared.objective, self.ceiling):  # it is not worth the search
            return None
        # Workers make their last offer as their own allowance ends, so this has that of the solve.
        return guard.ordered(solution, Task(self._shared)._past_the_proof())

    def _assessed(self, routing: Routing, counts: np.ndarray) -> Solution | None:
        """The solution, if it meets every rule but `safe_rollout`."""
        network = self.network
        built = np.repeat(network.built(counts), 2)
        if routing.peak[:, ~built].any():
            return None
        spare = np.where(network.today > 0, network.today, network.max_weight)
        weights = np.where(routing.weights > 0, routing.weights, spare) * built
        # Dropping idle links moves no traffic; adding links may.
        added = (built & (routing.weights == 0)).any()
        solution = assess(route(network, weights) if added else replace(routing, weights=weights), counts)
        if solution and self._job.conditions:
            try:
                if self._job.conditions.violations(bare_plan(solution)):
                    return None
            except PluginError as error:  # no further plan can be judged, so the solve ends with what it has
                self._job.constraint_error = error
                self.notice(str(error))
                self._shared.stopped = True
                return None
        return solution


def _legal(network: Network, proposal: ArrayLike) -> np.ndarray:
    weights = np.array(proposal, float)
    if weights.shape != (network.arcs,) or np.isnan(weights).any() or (weights < 0).any():
        raise ValueError(f"weights must be {network.arcs} numbers of at least 0, one for each arc")
    weights = weights[network._fixed.leader]
    closed = np.repeat(((weights == 0) | (weights == math.inf)).reshape(-1, 2).any(axis=1) | ~network.candidate, 2)
    weights[closed] = 0
    if network.symmetric:
        weights = np.repeat(weights.reshape(-1, 2).mean(axis=1), 2)
    free = network.undrained(weights)
    if (free != np.rint(free)).any() or free.max(initial=0) > network.max_weight:
        weights = np.maximum(1, np.rint(weights / free.max() * network.weight_scale))
    weights[closed] = network.max_weight * np.repeat(network.always_built, 2)[closed]
    return np.where(np.repeat(network.pinned, 2) & (weights > 0), network.today, weights).astype(int)
