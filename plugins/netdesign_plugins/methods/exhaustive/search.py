"""Each routing with each choice of hardware. The annealer buys greedily, and so can miss the preferred pair."""

import math
import threading
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Figures, Network, Routing
from netdesign_plugins.methods.exhaustive.hardware import Hardware, all_hardware
from netdesign_plugins.methods.exhaustive.weights import Choices, distinct_weights, trial_count, weight_choices

_MOST_NODES, _MOST_LINKS = 6, 8
_MOST_TRIALS, _MOST_ROUTINGS = 100_000, 3_000  # where that is all there is, and the annealer is spared
_MOST_SPLIT_TRIALS = 20_000  # under ECMP with failures, where far fewer of them share a routing
_SOME_TRIALS, _SOME_ROUTINGS = 5_000, 400  # where the annealer has to follow
_HIGHEST_LISTED = 12
_SMALL_WEIGHTS = (3, 2)
_TRIES = 4  # choices of hardware for one routing, if a constraint refuses the best
_MOST_REFUSALS = 60
_SECONDS_PER_TRIAL = 5e-7  # in one operating state
_SECONDS_PER_CHOICE = 1e-7
_ROUNDING = 1e-10  # as at the gate
_DIGITS = 9  # figures that agree in so many are equal


@dataclass
class _Attempt:
    """The threads of a solve would all try the same designs, so one does it for all."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    complete: bool | None = None


_attempts: WeakKeyDictionary[Network, _Attempt] = WeakKeyDictionary()


def try_every_design(task: BackboneTask) -> bool:
    """Offer the preferred design of those that can be listed. Returns whether those are all that there are."""
    network = task.network
    if len(network.nodes) > _MOST_NODES or len(network.links) > _MOST_LINKS:
        return False
    attempt = _attempts.setdefault(network, _Attempt())
    with attempt.lock:
        if attempt.complete is None:
            attempt.complete = _try_listed(task)
        return attempt.complete


def _try_listed(task: BackboneTask) -> bool:
    network, preferences = task.network, task.preferences
    if task.preferred and not preferences.precedes(preferences.floor, preferences.figures(task.preferred)):
        return False
    hardware = all_hardware(network, task.ceiling if network.objective.counts_cost else math.inf)
    if hardware is None:
        return False
    choices, complete = _weights_to_try(network, hardware.built)
    seconds = _SECONDS_PER_TRIAL * trial_count(choices) * len(network.state_names)
    if seconds > task.remaining or (not complete and trial_count(choices) > _SOME_TRIALS):
        return False
    task.spend(seconds)
    weights, changes = distinct_weights(network, choices, hardware.built)
    # These rules tell apart designs that are taken for the same here.
    complete &= not network.scenario.constraints and not network.scenario.routing.safe_rollout
    complete &= len(weights) <= _MOST_ROUTINGS
    most = len(weights) if complete else _SOME_ROUTINGS

    objective = math.inf
    while task.objective < objective:  # a better objective puts plans beyond the slack, and others take their place
        objective, trial = task.objective, _Trial(task, hardware)
        for own, changed in zip(weights[:most], changes[:most].tolist(), strict=True):
            if task.should_stop() or trial.refusals > _MOST_REFUSALS:
                return False
            trial.offer_best(task.route(own), changed)
    return complete


def _weights_to_try(network: Network, built: np.ndarray) -> tuple[Choices, bool]:
    """All weights or else small ones, and whether they are all."""
    if network.max_weight <= _HIGHEST_LISTED:
        choices = weight_choices(network, built, network.max_weight)
        splits_often = network.ecmp and len(network.state_names) > 1
        if trial_count(choices) <= (_MOST_SPLIT_TRIALS if splits_often else _MOST_TRIALS):
            return choices, True
    for highest in _SMALL_WEIGHTS:
        choices = weight_choices(network, built, min(highest, network.max_weight))
        if trial_count(choices) <= _SOME_TRIALS:
            break
    return choices, False


class _Trial:
    """Judges all hardware for a routing at once, and offers the best if that beats the preferred plan."""

    def __init__(self, task: BackboneTask, hardware: Hardware) -> None:
        self._task, self._hardware, self._built = task, hardware, hardware.built
        network = task.network
        limits = np.minimum(network.groups.limit, network.objective.most_utilization(network, task.ceiling))
        highest = _tightest(hardware, limits) * (1 + _ROUNDING)
        capacity = hardware.capacity[:, None]
        self._room = np.multiply(highest, capacity, out=np.zeros(highest.shape), where=capacity > 0)
        """[choice, state class, arc]: no plan within the slack has a higher load."""
        self._by_links: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}
        self.refusals = 0

    def offer_best(self, routing: Routing, changes: int) -> None:
        task = self._task
        choices, room = self._that_build(routing.weights[::2] > 0)
        task.spend(_SECONDS_PER_CHOICE * len(choices))
        choices = choices[(routing.peak <= room).all(axis=(1, 2))]
        if not len(choices) or routing.faulty.any():
            return
        hardware = self._hardware.only(choices)
        objective, figures = self._judged(routing, changes, hardware)
        if objective.min() < task.objective * (1 - _ROUNDING):
            self.refusals += task.offer(routing, hardware.counts[objective.argmin()]) is None

        keys = [np.round(figures[:, Figures._fields.index(name)], _DIGITS) for name in task.preferences.order]
        ranked = np.lexsort([objective, *keys[::-1]])
        for choice in ranked[objective[ranked] <= task.ceiling][:_TRIES]:
            if not self._is_preferred(Figures(*figures[choice])) or task.offer(routing, hardware.counts[choice]):
                return
            self.refusals += 1

    def _that_build(self, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The choices that build exactly these links, and their room."""
        key = links.tobytes()
        if key not in self._by_links:
            choices = np.flatnonzero((self._built == links).all(axis=1))
            self._by_links[key] = choices, self._room[choices]
        return self._by_links[key]

    def _is_preferred(self, figures: Figures) -> bool:
        preferences, preferred = self._task.preferences, self._task.preferred
        return preferred is None or preferences.precedes(figures, preferences.figures(preferred))

    def _judged(self, routing: Routing, changes: int, hardware: Hardware) -> tuple[np.ndarray, np.ndarray]:
        """objective[choice], infinite where a limit is broken, and figures[choice, field of `Figures`]."""
        network, preferences = self._task.network, self._task.preferences
        used = _utilization(routing.peak, hardware.capacity[:, None])  # [choice, state class, arc]
        used[:, 1] = np.maximum(used[:, 1], _utilization(routing.thinned_peak, hardware.thinned))
        by_group = np.where(hardware.member, used[:, None], 0).max(axis=(2, 3))
        objective = hardware.cost if network.objective.counts_cost else by_group @ network.groups.weight
        valid = (by_group <= network.groups.limit * (1 + _ROUNDING)).all(axis=1)

        excess = used - _tightest(hardware, preferences.limit)
        excess = np.where(excess > 10.0**-_DIGITS * used, excess, 0)
        figures = np.broadcast_arrays(
            excess[:, 0].max(axis=1),
            excess.max(axis=1).sum(axis=1),
            used[:, 0].max(axis=1),
            changes,
            preferences.delay_per_load @ routing.load[0].sum(axis=1),
        )
        return np.where(valid, objective, np.inf), np.column_stack(figures)


def _tightest(hardware: Hardware, limits: np.ndarray) -> np.ndarray:
    """[choice, state class, arc]: the least of limits[group] over the link's groups."""
    return np.where(hardware.member, limits[:, None, None], np.inf).min(axis=1)


def _utilization(load: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """0 without capacity: such a direction has no room, and so no load."""
    return load / np.where(capacity > 0, capacity, np.inf)
