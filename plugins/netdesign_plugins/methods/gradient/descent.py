"""The descent: route, price, and take a step against the gradient. Its constants are empirical."""

import numpy as np

from netdesign.sdk.backbone import BackboneTask, sample_network
from netdesign_plugins.methods.gradient.crew import Crew
from netdesign_plugins.methods.gradient.offers import Offers
from netdesign_plugins.methods.gradient.prices import CostPrices, UtilizationPrices, between, in_two_classes
from netdesign_plugins.methods.gradient.routing import Router
from netdesign_plugins.methods.gradient.sizing import Sized, Sizer
from netdesign_plugins.methods.gradient.ties import near_ties
from netdesign_plugins.methods.gradient.variables import Variables
from netdesign_plugins.methods.gradient.working_set import WorkingSet, has_many_states

# Each pair is (at the start, at the end).
_STEP_FOR_COST, _STEP_FOR_UTILIZATION = (0.3, 0.01), (0.2, 0.01)  # in a weight's logarithm
_BLUR = (0.5, 0.1)  # of the median weight: paths longer by more than this draw no traffic

# Trees for each target in one step. Under cost each link has a worst state of its own; otherwise few states matter.
_SAMPLES_FOR_COST, _SAMPLES_FOR_UTILIZATION = 24, 8
_MOMENTUM, _SQUARE_MOMENTUM = 0.4, 0.9  # far below the usual 0.9 and 0.999, as there is time for few steps
_TINY = 1e-12

# With a working set of states.
_STEPS_PER_REVIEW = 10  # of all states
_FINAL_STAGE = 0.9  # the progress from which each step that may be the best is checked in all states too

_SECONDS_PER_STEP = 1e-3  # the Python around the kernels
_OFFER_IN_STEPS = 5  # what an offer is expected to take until one has been timed
_RESERVE = 1.5  # times an offer's duration, kept for the last one


class Adam:
    """Kingma and Ba's steps: each variable moves by about the step size while its gradient keeps one sign."""

    def __init__(self, size: int) -> None:
        self._mean, self._square = np.zeros((2, size))
        self._steps = 0

    def direction(self, gradient: np.ndarray) -> np.ndarray:
        gradient = gradient / (np.sqrt(np.mean(gradient**2)) or 1)  # its size changes with the temperature
        self._steps += 1
        self._mean += (1 - _MOMENTUM) * (gradient - self._mean)
        self._square += (1 - _SQUARE_MOMENTUM) * (gradient**2 - self._square)

        mean = self._mean / (1 - _MOMENTUM**self._steps)
        square = self._square / (1 - _SQUARE_MOMENTUM**self._steps)
        return -mean / (np.sqrt(square) + _TINY)


class Descent:
    """Cools down within each call of `run`. A later call goes on from the best weights, until the steps are used up."""

    def __init__(self, task: BackboneTask, crew: Crew, most_steps: int) -> None:
        network = task.network
        self._variables = Variables(network, task.rng)
        self._sizer = Sizer(network)
        self._router = Router(network, self._variables.twin, self._sizer.tables.unit, crew, task.spend)
        self._offers = Offers(self._variables, self._router, self._sizer)
        self._working_set = WorkingSet(network) if has_many_states(network) else None
        self._few_states = self._router
        self._cost_prices = CostPrices(network, self._sizer)
        self._utilization_prices = UtilizationPrices(network, self._sizer)

        self._best_logs = self._variables.start
        self._best = self._offered = Sized(np.inf, np.inf)
        self._steps, self._most_steps = 0, most_steps
        self.seconds = 0.0
        """Of all steps."""

    def run(self, task: BackboneTask) -> None:
        if task.best is None and not self._steps:
            self._offers.offer(task, self._best_logs, np.inf)

        logs, adam = self._best_logs, Adam(self._variables.count)
        while not task.should_stop() and (progress := self._progress(task)) < 1:
            began = task.elapsed
            logs = self._step(task, logs, adam, progress)
            self._steps += 1
            self.seconds += task.elapsed - began
            if task.elapsed >= self._offers.due and task.remaining > 2 * self._reserve():
                self._offer_best(task)

        self._offer_best(task)
        self._offers.report_ties(task)

    def _reserve(self) -> float:
        """The time for one more step and the last offer."""
        step = self.seconds / max(self._steps, 1)
        return step + _RESERVE * (self._offers.seconds or _OFFER_IN_STEPS * step)

    def _progress(self, task: BackboneTask) -> float:
        """From 0 to 1, by the steps or by the time, whichever runs out first."""
        left = task.remaining - self._reserve()
        if left <= 0:
            return 1.0
        return max(self._steps / self._most_steps, self.seconds / (self.seconds + left))

    def _step(self, task: BackboneTask, logs: np.ndarray, adam: Adam, progress: float) -> np.ndarray:
        """Evaluate logs[variable], and return the next ones."""
        variables = self._variables
        task.spend(_SECONDS_PER_STEP)
        whole = variables.whole(logs)
        weights = variables.by_arc(whole)
        router = self._few_states if self._steps % _STEPS_PER_REVIEW else self._router
        peak, sized = self._routed(router, weights)
        if router is not self._router and progress > _FINAL_STAGE and sized < self._best:
            router = self._router
            peak, sized = self._routed(router, weights)
        if router is self._router:
            if sized < self._best:
                self._best, self._best_logs = sized, logs
            if self._working_set:
                self._few_states = router.only(self._working_set.review(router.load))

        by_cost = self._sizer.buys
        prices = self._cost_prices if by_cost else self._utilization_prices
        price_sums = router.price(*in_two_classes(prices.softmax(peak, progress), peak))
        if not price_sums.any():
            return logs

        blur = between(*_BLUR, progress) * float(np.median(weights[np.isfinite(weights)]))
        samples = _SAMPLES_FOR_COST if by_cost else _SAMPLES_FOR_UTILIZATION
        by_weight = variables.summed(router.gradient(price_sums, samples, blur, task.rng))
        size = between(*(_STEP_FOR_COST if by_cost else _STEP_FOR_UTILIZATION), progress)
        return variables.clipped(logs + size * adam.direction(by_weight * whole))

    def _routed(self, router: Router, weights: np.ndarray) -> tuple[np.ndarray, Sized]:
        """The peak[state class, arc] in the router's states, and the hardware for it."""
        peak = router.route(weights)
        peak = self._sizer.with_thinned(peak, router.thinned_peak())
        return peak, self._sizer.size(peak)

    def _offer_best(self, task: BackboneTask) -> None:
        best = self._best
        if best < self._offered and best.penalty == 0 and best.objective < task.objective:
            self._offered = best
            self._offers.offer(task, self._best_logs, best.objective)


def compile_kernels(ties: bool) -> None:
    network, rng = sample_network(), np.random.default_rng(0)
    variables = Variables(network, rng)
    router = Router(network, variables.twin, 1.0, Crew(), lambda work: None)
    whole = variables.whole(variables.start)
    Sizer(network).size(router.route(variables.by_arc(whole)))
    router.gradient(np.ones((1, 1)), 1, 1.0, rng)
    if ties:
        near_ties(router, variables, whole, 1.0, np.ones(network.arcs, int))
