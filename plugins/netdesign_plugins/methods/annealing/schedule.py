"""Runs and restarts, and handing results to the core."""

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Network, sample_network
from netdesign_plugins.methods.annealing.cooling import draw_cooling
from netdesign_plugins.methods.annealing.moves_kernel import Rules, move_sizing
from netdesign_plugins.methods.annealing.pool import Pool, rank
from netdesign_plugins.methods.annealing.position_kernel import FAULTS, OBJECTIVE, PENALTY
from netdesign_plugins.methods.annealing.score_kernel import Tuning, score
from netdesign_plugins.methods.annealing.starts import (
    adopted_weights,
    direct_weights,
    highest_weight,
    move_rules,
    random_weights,
)
from netdesign_plugins.methods.annealing.walk_kernel import IMPROVEMENT
from netdesign_plugins.methods.annealing.walker import Walker

# Work, in seconds as measured on the benchmark machine.
SECONDS_PER_STEP = 1e-7
SECONDS_PER_CALL = 3e-4  # the Python around one call of the kernel
_INSTANT = 1e-6  # keeps a duration above 0

_SECONDS_PER_SIZE = 1e-8  # of one full evaluation, until one has been counted
_LARGE = 4_000_000  # the size from which a run from random weights does not converge within a minute

# Runs.
_FIRST_RUN = 0.02  # seconds: small networks get a plan at once, and each further run is twice as long
_LAST_RUN = 2.5  # with no more than this many runs' time left, one run takes it all
_ENOUGH_MOVES = 6000  # for each link, in one run; from there on, more restarts pay better than longer runs
_ENOUGH_FOR_COST = (500, 3000)  # likewise, drawn for each run: topologies need many restarts, modules long runs
_POOL_FOR_COST = 6  # designs to resume from; for utilization, only the best one
_FEW_MOVES = 300  # with no more than this, a new start would not catch up
_RESUME = 0.4  # the share of longer runs that start from the pool

# Calls of the kernel, each at one temperature.
_CALLS_PER_RUN = 100
_SHORTEST_CALL, _LONGEST_CALL = 2e-3, 0.05  # seconds: the Python around it stays small, and a stop is seen soon
_LEAST_EVALUATIONS = 4  # a call's work in full evaluations, as it begins with two of them
_START_EVALUATIONS = 10  # with those of the start and of an offer

# The score and the moves.
_SMOOTHING = 0.6  # the true cost is flat between two modules, and the smoothed cost alone ignores whole cards
_SCREENING = 0.8  # below 1, since a good trial may gain in the failures that are still to come
_FOCUS = 0.4  # the share of moves that start at a busy arc
_MOST_DRAINING, _MOST_EXCHANGES = 0.5, 0.6  # each run for cost draws its shares of such moves from 0 to these
_RELAX, _TIGHTEN = 0.9, 1.2  # factors on the penalty weight, which keep the walk valid about two thirds of the time
_LEAST_PENALTY_WEIGHT, _MOST_PENALTY_WEIGHT = 0.5, 100
_ALL_HARDWARE = 1e-9  # a design utilization that no link can meet
_DESIGN_RANGE = 4  # a fresh run sizes links for up to this many times the least utilization

# Offers.
OFFER_PAUSE = 10  # times the last check's duration, which keeps checking to a tenth of the time
_FINAL_SECONDS = 0.3  # so close to the end, every better position is offered
_FITTING_GAIN = 1.01  # what an exact fit of the hardware may gain on the greedy one
_DRIFT = 1 + 1e-9  # between the kernel's objective and the core's


def _size(network: Network) -> int:
    return len(network.nodes) * network.arcs * len(network.state_names)


def is_large(network: Network) -> bool:
    """Whether the annealer had better polish another search's plan than start afresh."""
    return _size(network) >= _LARGE


def has_time(task: BackboneTask) -> bool:
    """Whether a run's start and one call of the kernel fit. Without a plan, being late is the lesser evil."""
    seconds = _START_EVALUATIONS * _SECONDS_PER_SIZE * _size(task.network)
    return not is_large(task.network) or task.best is None or task.remaining > seconds


class Annealer:
    """Keeps its place between calls, so that a later call goes on with longer runs."""

    def __init__(self, task: BackboneTask) -> None:
        self.network = network = task.network
        self.walker = Walker(network, task.side_rows)
        self._by_cost = self.walker.tables.goal.by_cost
        # The kernel leaves out the cost of what must be bought in any case.
        self._offset = network.catalogue.cost(network.catalogue.least) if self._by_cost else 0.0
        self._sizes_for_utilization = not self._by_cost and not network.fixed_hardware
        self._duration = self._longest = _FIRST_RUN
        self._moves_per_second = 0.0
        self._penalty_weight = 1.0
        self._pool = Pool(_POOL_FOR_COST if self._by_cost and not is_large(network) else 1)
        self._offered = (np.inf, np.inf)
        self._next_offer = 0.0
        self._runs = 0

    def run(self, task: BackboneTask) -> None:
        while not task.should_stop() and has_time(task):
            duration = self._duration if task.remaining > _LAST_RUN * self._duration else task.remaining
            self._one_run(task, max(duration, _INSTANT))  # time may have run out since the loop asked
            moves = np.exp(task.rng.uniform(*np.log(_ENOUGH_FOR_COST))) if self._by_cost else _ENOUGH_MOVES
            enough = moves * len(self.network.links) / max(self._moves_per_second, 1)
            self._duration = min(2 * self._longest, max(enough, _FIRST_RUN))
            self._longest = max(self._longest, self._duration)

    def _one_run(self, task: BackboneTask, duration: float) -> None:
        walker, began = self.walker, task.elapsed
        effort = self._moves_per_second * duration / len(self.network.links)  # moves for each link
        resume = self._pool.best is not None and (effort < _FEW_MOVES or task.rng.random() < _RESUME)
        resume |= is_large(self.network) and task.best is not None
        rules = self._begin(task, resume)
        cooling = draw_cooling(task, effort, resume)
        call_steps = int(np.clip(duration / _CALLS_PER_RUN, _SHORTEST_CALL, _LONGEST_CALL) / SECONDS_PER_STEP)

        all_moves = 0
        while (progress := min((task.elapsed - began) / duration, 1)) < 1 or not all_moves:
            tuning = Tuning(cooling.squarings(progress), 1.0, _SMOOTHING, self._penalty_weight, _SCREENING)
            steps = max(call_steps, _LEAST_EVALUATIONS * walker.evaluation_steps)
            seed = int(task.rng.integers(2**31))
            spent, moves = walker.advance(rules, tuning, cooling.temperature(progress), steps, seed)
            task.spend(SECONDS_PER_CALL + spent * SECONDS_PER_STEP)
            all_moves += moves

            walker.record_congestion(cooling.history_step(progress))
            penalty_weight = self._penalty_weight * (_RELAX if walker.valid else _TIGHTEN)
            self._penalty_weight = float(np.clip(penalty_weight, _LEAST_PENALTY_WEIGHT, _MOST_PENALTY_WEIGHT))
            if task.elapsed >= self._next_offer or task.remaining < _FINAL_SECONDS:
                self._offer(task)
            if task.should_stop():
                break

        self._offer(task)
        self._pool.add(walker.walk.best)
        self._moves_per_second = all_moves / max(task.elapsed - began, _INSTANT)
        self._runs += 1

    def _begin(self, task: BackboneTask, resume: bool) -> Rules:
        """Put the walker at the start of a run."""
        network, walker, elite = self.network, self.walker, self._pool.best
        incumbent, highest = task.best, highest_weight(network)
        if incumbent and is_large(network):  # its weights may be finer than those of the moves
            highest = max(highest, network.undrained(incumbent.weights).max())
        rules = self._rules(task, highest)

        if resume and incumbent and (elite is None or (0, incumbent.objective * _DRIFT - self._offset) < rank(elite)):
            design = elite.design_utilization if elite else self._design_utilization_of(incumbent.objective)
            walker.start(rules, adopted_weights(network, incumbent.weights, rules), -1, design)
            return rules
        # From random weights, a walk may never get every path within tight limits at once.
        needs_direct_paths = incumbent is None and network.traffic.limited and self._runs % 2 == 1
        if resume and elite and not needs_direct_paths:
            drawn = self._pool.draw(task.rng, task.elapsed / (task.elapsed + task.remaining + _INSTANT))
            walker.start(rules, drawn.weights, drawn.preferred, drawn.design_utilization)
            return rules

        if needs_direct_paths:
            weights = direct_weights(network, rules, task.rng)
        else:
            weights = random_weights(network, rules, task.rng, first_run=not self._runs)
        design_utilization = np.inf
        if self._sizes_for_utilization:
            walker.start(rules, weights, -1, _ALL_HARDWARE)  # to see how low utilization could go
            design_utilization = walker.mean_utilization * _DESIGN_RANGE ** task.rng.random() or 1.0
        walker.start(rules, weights, -1, design_utilization)
        return rules

    def _rules(self, task: BackboneTask, highest: float) -> Rules:
        """Once there is a plan for cost, a full link is no worse than an empty one, and moves try to save hardware."""
        rules = move_rules(self.network, highest, _FOCUS)
        if not (self._by_cost and task.best):
            return rules
        # An exchange does not count its changes.
        exchangeable = rules.optional.mean() if self.network.max_changes is None else 0
        return rules._replace(
            focus=task.rng.uniform(0, _MOST_DRAINING),
            drains=True,
            exchanges=task.rng.uniform(0, _MOST_EXCHANGES) * float(exchangeable),
            least_degree=len(self.network.state_classes),
        )

    def _design_utilization_of(self, objective: float) -> float:
        return objective / (self.network.groups.weight.sum() or 1) if self._sizes_for_utilization else np.inf

    def _offer(self, task: BackboneTask) -> None:
        """Hand over the run's best position, if it promises a better plan."""
        best, tables, began = self.walker.walk.best, self.walker.tables, task.elapsed
        objective = best.evaluation[OBJECTIVE] + self._offset
        valid = best.evaluation[PENALTY] == 0

        # Where the tables only approximate the hardware, an exact fit may do better, or succeed where they fail.
        inexact = not tables.exact or self._sizes_for_utilization
        promising = valid and objective < task.objective * (_FITTING_GAIN if inexact else IMPROVEMENT)
        hopeful = inexact and task.best is None and best.evaluation[FAULTS] == 0
        if not (promising or hopeful) or rank(best) == self._offered:
            return

        self._offered = rank(best)
        routing = task.route(best.weights)
        accepted = valid and task.offer(routing, tables.counts(best.chosen, best.counts))
        if inexact or not accepted:
            task.offer(routing)
        self._next_offer = task.elapsed + OFFER_PAUSE * (task.elapsed - began)


def compile_kernels() -> None:
    network = sample_network()
    rules = move_rules(network, highest_weight(network), _FOCUS)
    walker = Walker(network)
    # The score first: by the time that `reroute` is needed, the main process has put it in the cache.
    tables, tuning = walker.tables, Tuning(1, 1.0, _SMOOTHING, 1.0, _SCREENING)
    score(tables.options, tables.parts, tables.goal, tuning, walker.walk.sizing, walker.walk.trial.peak, 0)
    move_sizing(tables.options, tables.goal, walker.walk.sizing)
    walker.start(rules, np.ones(network.arcs), -1, np.inf)
