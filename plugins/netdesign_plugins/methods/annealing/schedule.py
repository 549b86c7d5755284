"""Restarts, temperatures, and handing results to the core."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Network, sample_network
from netdesign_plugins.methods.annealing.moves_kernel import Rules
from netdesign_plugins.methods.annealing.score_kernel import Tuning
from netdesign_plugins.methods.annealing.walk_kernel import BROKEN, OBJECTIVE, PENALTY, Position
from netdesign_plugins.methods.annealing.walker import Walker
from netdesign_plugins.resource_prices import capacity_prices

_SECONDS_PER_STEP = 1e-7
_CHUNKS = 100
_ENOUGH_MOVES = 6000  # for each link, in one run
_FEW_MOVES = 300  # with no more than this, a new start would not catch up
_SMOOTHING, _SCREENING = 0.3, 0.8


class _Recipe(NamedTuple):
    """One run's settings. No one choice suits all networks, so each run draws its own."""

    hot: float
    cold: float
    squarings: int
    sharpening: float
    """How far `squarings` rises during the run."""
    emphasis: float


def _draw_recipe(task: BackboneTask, effort: float, resume: bool) -> _Recipe:
    network, rng = task.network, task.rng

    def between(low: float, high: float) -> float:
        return low * (high / low) ** rng.random()

    # Emphasis does the work of heat where only weights are chosen; whole modules and broken rules need real heat.
    smooth = network.fixed_hardware and network.free_weights and not network.traffic.limited
    hot = between(0.0008, 0.004) if smooth else between(0.0012, 0.012)
    hot *= min(1.0, (effort + 3) / (100 if smooth else 1000)) ** 0.5 * (0.7 if resume else 1.0)
    if smooth and resume and task.bound > 0.997 * task.objective and rng.random() < 0.7:
        # So close to the bound, only a much sharper norm still tells better from worse.
        return _Recipe(hot / 10, hot / 50, 6, 1.5, between(0.0005, 0.005))
    squarings = 4 if resume or rng.random() < 0.5 else 3
    return _Recipe(hot, hot * between(0.1, 0.3), squarings, rng.uniform(0.5, 2.5), between(0.005, 0.03))


class Annealer:
    """Keeps its place between calls, so that a later call goes on with longer runs."""

    def __init__(self, task: BackboneTask) -> None:
        self.network = network = task.network
        self.walker = Walker(network, task.side_rows)
        self._offset = network.catalogue.cost(network.catalogue.least) if network.goal == "cost" else 0.0
        self._duration = 0.02
        self._moves_per_second = 0.0
        self._strictness = 1.0
        self._elite: Position | None = None
        self._offered = (np.inf, np.inf)
        self._next_offer = 0.0
        self._runs = 0

    def run(self, task: BackboneTask) -> None:
        while not task.should_stop():
            duration = self._duration if task.remaining > 2.5 * self._duration else task.remaining
            self._one_run(task, max(duration, 1e-6))  # time may have run out since the loop asked
            # Runs grow until each weight gets many moves; from then on, more restarts pay better.
            enough = _ENOUGH_MOVES * len(self.network.links) / max(self._moves_per_second, 1)
            self._duration = min(2 * self._duration, max(enough, 0.02))

    def _one_run(self, task: BackboneTask, duration: float) -> None:
        walker, began = self.walker, task.elapsed
        effort = self._moves_per_second * duration / len(self.network.links)  # moves for each link
        resume = self._elite is not None and (effort < _FEW_MOVES or task.rng.random() < 0.4)
        rules, recipe = self._begin(task, resume), _draw_recipe(task, effort, resume)
        steps = int(np.clip(duration / _CHUNKS, 2e-3, 0.05) / _SECONDS_PER_STEP)
        total = 0
        while (progress := min((task.elapsed - began) / duration, 1)) < 1 or not total:
            squarings = recipe.squarings + int(recipe.sharpening * progress**2)
            tuning = Tuning(squarings, 1.0, _SMOOTHING, self._strictness, _SCREENING)
            temperature = recipe.hot * (recipe.cold / recipe.hot) ** progress
            seed = int(task.rng.integers(2**31))
            spent, moves = walker.advance(rules, tuning, temperature, max(steps, 4 * walker.survey_steps), seed)
            task.spend(3e-4 + spent * _SECONDS_PER_STEP)
            total += moves
            walker.emphasise(recipe.emphasis * (1 - progress**4))
            self._strictness = float(np.clip(self._strictness * (0.9 if walker.valid else 1.2), 0.5, 100))
            if task.elapsed >= self._next_offer or task.remaining < 0.3:
                self._offer(task)
            if task.should_stop():
                break
        self._offer(task)
        best = walker.walk.best
        if self._elite is None or _rank(best) <= _rank(self._elite):
            self._elite = Position(*(array.copy() for array in best))
        self._moves_per_second = total / max(task.elapsed - began, 1e-6)
        self._runs += 1

    def _begin(self, task: BackboneTask, resume: bool) -> Rules:
        network, rng = self.network, task.rng
        tied = not network.free_weights
        highest = min(network.max_weight, 60 if network.ecmp else 65534)
        if tied:
            highest = min(network.max_weight, max(4 * network.today.max(), 60 if network.ecmp else 1000))
        rules = _rules(network, highest, 0.0 if network.goal == "cost" and task.best else 0.4)
        if resume and self._elite is not None:
            weights, preferred = self._elite.weights, self._elite.preferred
            if task.best and (0, task.objective * (1 + 1e-9) - self._offset) < _rank(self._elite):
                weights, preferred = _adopted(network, task.best.weights, rules), np.full(len(preferred), -1)
            self.walker.start(rules, weights, preferred, self._elite.aim)
            return rules
        weights = _bias(network, rng.random() if self._runs else 0.8) * rng.uniform(
            1, 2 if self._runs else 1.1, network.arcs
        )
        weights = np.clip(
            np.rint(weights * highest / 5 / weights.mean() + rng.random(network.arcs)), rules.lowest, highest
        )
        if network.symmetric:
            weights[1::2] = weights[::2]
        keep = np.repeat(network.pinned, 2) | ((network.today > 0) & (network.max_changes is not None))
        weights[keep] = np.minimum(network.today, highest)[keep]
        if network.symmetric:
            weights[1::2] = weights[::2]
        weights[~np.repeat(network.built(network.catalogue.most), 2)] = np.inf
        aim = np.inf
        if network.goal == "utilization" and not network.fixed_hardware:
            self.walker.start(rules, weights, -1, 1e-9)  # with all hardware, to see how low utilization could go
            aim = (
                float(self.walker.walk.trial.verdict[OBJECTIVE] / (network.groups.weight.sum() or 1))
                * 4 ** rng.random()
                or 1.0
            )
        self.walker.start(rules, weights, -1, aim)
        return rules

    def _offer(self, task: BackboneTask) -> None:
        """Hand over the run's best position, if it promises a better plan. Checking is kept to a tenth of the time."""
        best, tables, began = self.walker.walk.best, self.walker.tables, task.elapsed
        objective, penalty = best.verdict[OBJECTIVE] + self._offset, best.verdict[PENALTY]
        # Where the tables only approximate the hardware, an exact fit may do better, or succeed where they fail.
        inexact = not tables.exact or (self.network.goal == "utilization" and not self.network.fixed_hardware)
        promising = penalty == 0 and objective < task.objective * (1.01 if inexact else 1 - 1e-10)
        hopeful = inexact and task.best is None and best.verdict[BROKEN] == 0
        if not (promising or hopeful) or _rank(best) == self._offered:
            return
        self._offered = _rank(best)
        routing = task.route(best.weights)
        valid = penalty == 0 and task.offer(routing, tables.counts(best.chosen, best.counts))
        if inexact or not valid:
            task.offer(routing)
        self._next_offer = task.elapsed + 10 * (task.elapsed - began)


def _rank(position: Position) -> tuple[float, float]:
    return float(position.verdict[PENALTY]), float(position.verdict[OBJECTIVE])


def _bias(network: Network, strength: float) -> np.ndarray:
    """[arc]: start weights that favour wide links or, where capacity is for sale, cheap ones."""
    capacity = network.capacity(network.catalogue.least)
    if network.fixed_hardware and capacity.any():
        return (capacity.max() / np.maximum(capacity, 0.02 * capacity.max())) ** 0.5
    prices = np.repeat(capacity_prices(network), 2)
    typical = np.median(prices[np.isfinite(prices)]) if np.isfinite(prices).any() else 0
    if network.goal != "cost" or typical == 0:
        return np.ones(network.arcs)
    return np.clip(np.nan_to_num(prices / typical, posinf=1), 0.1, 10) ** strength


def _adopted(network: Network, weights: np.ndarray, rules: Rules) -> np.ndarray:
    """Another worker's weights, stretched to the scale of the moves where that changes no path."""
    stretch = rules.highest // (2 * max(weights.max(), 1)) if network.free_weights else 1
    return np.where(weights > 0, weights * max(stretch, 1.0), np.inf)


def _rules(network: Network, highest: float, focus: float) -> Rules:
    possible = network.built(network.catalogue.most)
    optional = possible & ~network.always_built
    return Rules(
        movable=np.flatnonzero(np.repeat(possible & (optional | ~network.pinned), 2)),
        optional=optional,
        pinned=network.pinned,
        today=network.today.astype(float),
        max_changes=-1 if network.max_changes is None else network.max_changes,
        lowest=1.0 + (highest // 500 if network.free_weights else 0),  # small weights tie often
        highest=float(highest),
        symmetric=network.symmetric,
        ecmp=network.ecmp,
        focus=focus,
    )


def compile_kernels() -> None:
    network = sample_network()
    walker = Walker(network)
    walker.start(_rules(network, 10, 0.5), np.ones(network.arcs), -1, np.inf)
