"""An iterated greedy search for weights with a safe roll-out, on one choice of hardware.

A greedy that adds one change at a time, each the best of a sample that keeps the order safe, soon comes to a halt. So
each round takes a few changes back first, and a result that is a little worse may stand.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.backbone.rollout.guard import RolloutGuard
from netdesign.backbone.rollout.meter import Levels, Meter
from netdesign.backbone.rollout.moves import Detours, Move
from netdesign.backbone.rollout.score import Score, Scorer
from netdesign.backbone.rollout.stages import Stages, stepped_links
from netdesign.backbone.task import BackboneTask

_SAMPLE_SIZES = (4, 12, 36)  # of the moves from which a greedy step picks; small ones make the rounds differ
_MOVES_PER_ARC = 4
_PATIENCE = 2  # samples without a gain that end a round
_MOST_TAKEN_BACK = 3
_KICK = 0.3  # the chance that a round opens with a change that need not help
_TEMPERATURE = 0.01  # the mean share by which a round's result may be worse, and stand
_BLIND = 0.15  # the share of the moves that follow no traffic
_LEAST_TRIES, _TRIES_PER_STEP = 8, 3  # stages tried for an order
_GAIN = 1 - 1e-9
_OFFER_PAUSE = 5  # times what the last offer took


class _Position(NamedTuple):
    weights: np.ndarray
    score: Score
    order: list[int] | None
    """Of the links, safe in the failures that are judged; None if there is no such order."""

    @property
    def energy(self) -> float:
        return math.inf if self.order is None else self.score.energy


class Walk:
    """Keeps its place between rounds. It starts with today's weights, and takes those of new links from `seed`."""

    def __init__(self, task: BackboneTask, guard: RolloutGuard, counts: np.ndarray, seed: np.ndarray) -> None:
        self._task, self._guard, self._counts = task, guard, counts
        self._network = network = task.network
        self._meter = Meter(network, counts, task)
        self._scorer = Scorer(self._meter)
        self._today, self._start = guard.today.weights, self._meter.levels(guard.today)
        built = np.repeat(network.built(counts), 2)
        self._free = built & ~np.repeat(network.pinned, 2)

        # The fewest changes that the rules allow.
        base = np.where(network.today > 0, network.today, np.where(seed > 0, seed, network.max_weight)) * built
        self._base = np.minimum(np.repeat(base[::2], 2) if network.symmetric else base, network.highest_weights)
        self._scorer.learn(task.route(self._base), [])
        self._here = self._position(self._base, [])
        self._least_offered = math.inf
        self._next_offer = 0.0

    def round(self, task: BackboneTask, seed: np.ndarray | None = None) -> None:
        """One descent: from as much of `seed` as is safe or, without one, from near the present position."""
        self._task = self._meter.task = task
        if seed is None:
            position = self._shaken(self._here)
        else:
            weights = np.where((seed > 0) & self._free, seed, self._base)
            position = self._trimmed(weights, task.rng.permutation(len(self._network.links)).tolist())

        size, misses = int(task.rng.choice(_SAMPLE_SIZES)), 0
        while misses < _PATIENCE and not task.should_stop():
            better = self._best_step(position, size, position.energy * _GAIN)
            position, misses = (better, 0) if better else (position, misses + 1)
            if better and task.elapsed >= self._next_offer:
                position = self._offer(position)
        position = self._offer(position)
        if position.energy <= self._here.energy * (1 + task.rng.exponential(_TEMPERATURE)):
            self._here = position

    def _shaken(self, position: _Position) -> _Position:
        rng = self._task.rng
        changed = stepped_links(self._base, position.weights)
        weights = position.weights.copy()
        for link in rng.permutation(changed)[: rng.integers(1, _MOST_TAKEN_BACK + 1)].tolist():
            weights[2 * link : 2 * link + 2] = self._base[2 * link : 2 * link + 2]
        position = self._trimmed(weights, position.order or [])
        if rng.random() < _KICK:
            position = self._best_step(position, 1, math.inf) or position
        return position

    def _trimmed(self, weights: np.ndarray, hint: list[int]) -> _Position:
        """The weights if they have a safe order; else as many of their changes as can be made without harm."""
        position = self._position(weights, hint)
        if position.order is not None:
            return position
        stages = Stages(self._meter, self._today, weights)
        change_of = {link: change for change, link in enumerate(stages.links)}
        waiting, stage, made = [link for link in dict.fromkeys([*hint, *stages.links]) if link in change_of], 0, []
        for link in waiting * 2:  # one that does harm at first may not once the others are made
            if link not in made and not self._task.should_stop():
                further = stage | 1 << change_of[link]
                if stages.keeps_to(further, self._start, self._scorer.failures):
                    stage = further
                    made.append(link)
        kept = np.repeat(np.isin(np.arange(len(self._network.links)), made), 2)
        return self._position(np.where(kept, weights, self._base), made)

    def _best_step(self, position: _Position, size: int, limit: float) -> _Position | None:
        """The best of a sample of single changes that has a safe order, and an energy below the limit."""
        best = None
        for weights in self._neighbours(position, size):
            score = self._scorer.score(weights, limit)
            if score and (order := self._safe_order(weights, position.order or [])) is not None:
                best, limit = _Position(weights, score, order), score.energy * _GAIN
            if self._task.should_stop():
                break
        return best

    def _neighbours(self, position: _Position, size: int) -> Iterator[np.ndarray]:
        network, seen = self._network, set[tuple[int, int]]()
        for arc, wanted in self._moves(position, size):
            weight = min(max(wanted, 1), network.max_weight)
            arcs = slice(arc & ~1, (arc | 1) + 1) if network.one_weight[arc // 2] else slice(arc, arc + 1)
            if not self._free[arc] or weight == position.weights[arc] or (arcs.start, weight) in seen:
                continue
            seen.add((arcs.start, weight))
            weights = position.weights.copy()
            weights[arcs] = weight
            if network.max_changes is None or network.changed_links(weights).sum() <= network.max_changes:
                yield weights

    def _moves(self, position: _Position, size: int) -> Iterator[Move]:
        task, (weights, score, _) = self._task, position
        states, pressure = list(score.pressure), np.array(list(score.pressure.values())).ravel()
        for drawn in range(0, size, _MOVES_PER_ARC):
            count = min(_MOVES_PER_ARC, size - drawn)
            if task.rng.random() < _BLIND or not (pressure.any() or score.faulty):
                yield from (self._blind_move(weights) for _ in range(count))
            elif score.faulty and (task.rng.random() < 0.6 or not pressure.any()):
                yield from Detours(self._network, weights, int(task.rng.choice(score.faulty)), task).mending(count)
            else:
                row, arc = divmod(int(task.rng.choice(len(pressure), p=pressure / pressure.sum())), len(weights))
                yield from Detours(self._network, weights, states[row], task).off(arc, count)

    def _blind_move(self, weights: np.ndarray) -> Move:
        """Half of them adjust a link that takes a step anyway."""
        rng = self._task.rng
        stepped = np.flatnonzero(weights != self._today)
        arc = int(rng.choice(stepped)) if len(stepped) and rng.random() < 0.5 else int(rng.integers(len(weights)))
        around = weights[arc] if rng.random() < 0.5 else self._today[arc] or np.median(self._today[self._today > 0])
        return Move(arc, round(around * rng.lognormal(0, 0.6)) + int(rng.integers(-1, 2)))

    def _position(self, weights: np.ndarray, hint: list[int]) -> _Position:
        score = self._scorer.score(weights)
        assert score is not None
        return _Position(weights, score, self._safe_order(weights, hint))

    def _safe_order(self, weights: np.ndarray, hint: list[int]) -> list[int] | None:
        stages, failures = Stages(self._meter, self._today, weights), self._scorer.failures
        last = self._meter.read(weights, failures)
        ceiling = Levels(max(self._start.intact, last.intact), max(self._start.worst, last.worst))
        order = stages.order_within(ceiling, failures, hint, _LEAST_TRIES + _TRIES_PER_STEP * len(stages.links))
        return None if order is None else [stages.links[change] for change in order]

    def _offer(self, position: _Position) -> _Position:
        """Hand over a position that promises a better plan. Returns it scored anew if more failures matter."""
        task, network, began = self._task, self._network, self._task.elapsed
        promised = position.score.objective
        if not network.objective.counts_utilization and promised < math.inf:
            promised = network.catalogue.cost(self._counts)
        # Short of its aim, a walk may still have found weights for which other hardware makes a better plan.
        hopeful = not network.fixed_hardware and position.energy < self._least_offered * _GAIN
        if position.order is None or not (promised < task.objective * _GAIN or (hopeful and not position.score.faulty)):
            return position

        self._least_offered = min(self._least_offered, position.energy)
        self._guard.suggest(position.order)
        routing, culprits = task.route(position.weights), set(self._guard.culprits)
        if promised < math.inf:
            task.offer(routing, self._counts)
        if not network.fixed_hardware:
            task.offer(routing)
        self._next_offer = task.elapsed + _OFFER_PAUSE * (task.elapsed - began)

        if not self._scorer.learn(routing, [state for state in self._guard.culprits if state not in culprits]):
            return position
        self._least_offered = math.inf
        self._here = self._trimmed(self._here.weights, self._here.order or [])
        return self._trimmed(position.weights, position.order)
