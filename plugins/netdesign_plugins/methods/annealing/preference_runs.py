"""One annealing run for one figure of the preferences."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Figures, Solution
from netdesign_plugins.methods.annealing.moves_kernel import Rules
from netdesign_plugins.methods.annealing.position_kernel import OBJECTIVE, PENALTY
from netdesign_plugins.methods.annealing.preference_kernel import (
    CHANGES,
    DELAY,
    FIGURES,
    INTACT,
    INTACT_OVERLOAD,
    OVERLOAD,
    TEMPERATURES_PER_CHANGE,
    Aim,
)
from netdesign_plugins.methods.annealing.schedule import OFFER_PAUSE, SECONDS_PER_CALL, SECONDS_PER_STEP
from netdesign_plugins.methods.annealing.score_kernel import OVERLOAD_PENALTY, Tuning
from netdesign_plugins.methods.annealing.starts import (
    adopted_weights,
    highest_beside_today,
    highest_weight,
    move_rules,
    random_weights,
)
from netdesign_plugins.methods.annealing.walker import Walker

_DRIFT = 1e-10  # room for the kernel's rounding under a ceiling, within what the core takes for equal
_EQUAL = 1e-9  # the share that the core has added to its ceiling for that

_HOT = (0.003, 0.03)  # the range of a run's first temperature
_HOT_INTACT = (0.0008, 0.004)  # as for the objective where only weights are chosen
_COOLING = 0.15
_SMALL = 24  # with fewer links one move changes the score by much, and a walk needs far more heat to get anywhere
_MOST_HEAT = 70
_FULL_EFFORT = 200  # moves for each link; a run with fewer could not undo a hot start
_CALLS = 40
_LEAST_CALLS, _LEAST_CALL_MOVES = 6, 500  # so that the Python around a call stays small
_LONGEST_CALL = 0.05  # seconds
_LEAST_EVALUATIONS = 4

_SQUARINGS, _SHARPENING = 4, 2.5
_SMOOTHING, _SCREENING = 0.3, 0.8
_HISTORY_STEP = 0.015
_FOCUS, _FOCUS_FOR_DELAY = 0.4, 0.1  # the share of moves that start at a busy arc
_RELAX, _TIGHTEN = 0.8, 1.3  # factors on the penalty weight after a call that ends valid, or does not
_TIGHTEN_AT_FIRST = 1.04  # until a valid position is found; faster, and the walk would freeze on its way there
_PENALTY_WEIGHTS = (0.2, 200)

_PRICE_OF_A_CHANGE = (0.002, 0.03)  # from a fifth of a broken rule to three of them
_DELAY_FACTOR = (0.5, 8)  # on the delay as a share of the incumbent's
_GUIDE = 0.5
_FITTING_GAIN = 0.01  # what an exact fit of the hardware may gain on the greedy one; more on small networks


class Recipe(NamedTuple):
    from_today: bool
    """Whether it starts from today's weights, or random ones where there are none; otherwise from the incumbent's."""
    same_hardware: bool
    """Whether it keeps the incumbent's hardware."""
    fewer_changes: bool = False
    """Whether it makes fewer changes than the incumbent from the start, and looks for a way under the ceilings."""


class PreferenceRun:
    """It walks with the incumbent's objective and earlier figures as ceilings, and offers what it finds below them."""

    def __init__(self, task: BackboneTask, walker: Walker, incumbent: Solution, figure: str, recipe: Recipe) -> None:
        self._task, self._walker, self._incumbent, self._recipe = task, walker, incumbent, recipe
        self._figures = task.preferences.figures(incumbent)
        self._order = [Figures._fields.index(name) for name in task.preferences.order]
        self._figure = Figures._fields.index(figure)
        self._earlier = self._order[: self._order.index(self._figure)]
        smallness = max(1.0, _SMALL / len(task.network.links))
        self._heat = self._between(1, min(smallness**3, _MOST_HEAT))
        greedy = not walker.tables.exact and not walker.network.fixed_hardware
        self._leeway = _FITTING_GAIN * self._heat * (greedy and task.rng.random() < 0.5)
        self._offered = np.zeros(0)
        self._next_offer = 0.0

    def run(self, moves: int) -> None:
        """Cool down over so many moves, or over the time that is left if that is shorter."""
        task, walker = self._task, self._walker
        rules = self._begin()
        intact = self._figure in (INTACT_OVERLOAD, INTACT)
        hot = self._heat * self._between(*(_HOT_INTACT if intact else _HOT))
        hot *= min(1.0, moves / len(task.network.links) / _FULL_EFFORT) ** 0.5
        call_moves = moves / np.clip(moves / _LEAST_CALL_MOVES, _LEAST_CALLS, _CALLS)

        began, allowed = task.elapsed, task.remaining
        made, progress, penalty_weight, steps = 0, 0.0, 1.0, 0
        while progress < 1 and not task.should_stop():
            squarings = _SQUARINGS + int(_SHARPENING * progress**2)
            tuning = Tuning(squarings, 1.0, _SMOOTHING, penalty_weight, _SCREENING)
            steps = max(steps, _LEAST_EVALUATIONS * walker.evaluation_steps)
            spent, tried = walker.advance(rules, tuning, hot * _COOLING**progress, steps, int(task.rng.integers(2**31)))
            task.spend(SECONDS_PER_CALL + spent * SECONDS_PER_STEP)
            made += tried
            steps = int(min(call_moves * steps / tried, _LONGEST_CALL / SECONDS_PER_STEP))
            progress = max(made / moves, (task.elapsed - began) / allowed)

            if intact:
                walker.record_congestion(_HISTORY_STEP * max(0.0, 1 - progress**4))
            tighten = _TIGHTEN if walker.walk.best.evaluation[PENALTY] == 0 else _TIGHTEN_AT_FIRST
            penalty_weight = float(np.clip(penalty_weight * (_RELAX if walker.valid else tighten), *_PENALTY_WEIGHTS))
            if walker.valid and self._is_settled():
                break
            if task.elapsed >= self._next_offer and allowed * progress > 1:  # a short run offers only its end
                self._offer()
        self._offer()

    def _between(self, low: float, high: float) -> float:
        return low * (high / low) ** self._task.rng.random()

    def _is_settled(self) -> bool:
        """Whether the run's best position has nothing left of its figure."""
        best = self._walker.walk.best
        return bool(best.evaluation[PENALTY] == 0 and best.figures[self._figure] == 0)

    def _begin(self) -> Rules:
        """Put the walker at the start, with its aim."""
        task, walker, network = self._task, self._walker, self._walker.network
        rules = self._rules()
        if self._recipe.from_today:
            weights = random_weights(network, rules, task.rng, first_run=False)
        elif rules.max_changes >= 0 or not network.free_weights:
            weights = np.where(self._incumbent.weights > 0, self._incumbent.weights, np.inf)
        else:
            weights = adopted_weights(network, self._incumbent.weights, rules)
        if self._recipe.fewer_changes:
            self._take_back(weights, rules)

        design_utilization = np.inf
        if not walker.tables.goal.by_cost and not network.fixed_hardware:
            # Links are sized for anything from the objective's ceiling down to well below their limits.
            highest = task.ceiling / (network.groups.weight.sum() or 1) or 1.0
            design_utilization = self._between(min(highest, task.preferences.limit.min() or 1.0) / 4, highest)
        walker.aim_at(self._aim(), self._limits())
        walker.start(rules, weights, -1, design_utilization)
        return rules

    def _rules(self) -> Rules:
        network = self._walker.network
        most = -1 if network.max_changes is None else network.max_changes
        if CHANGES in self._earlier:
            most = self._figures.changes
        elif self._recipe.fewer_changes:
            most = self._figures.changes - 1
        elif CHANGES in self._order and most < 0:
            most = len(network.links)  # no limit, but changes are counted and taken back
        if not network.today.any():
            most = -1

        highest = highest_weight(network) if most < 0 else highest_beside_today(network)
        if not self._recipe.from_today:
            highest = max(highest, network.undrained(self._incumbent.weights).max())
        rules = move_rules(network, highest, _FOCUS_FOR_DELAY if self._figure == DELAY else _FOCUS)
        return rules._replace(max_changes=most, lowest=rules.lowest if most < 0 else 1.0)

    def _take_back(self, weights: np.ndarray, rules: Rules) -> None:
        """Restore random links, until the start keeps to the limit on changes."""
        changed = np.flatnonzero(self._walker.network.changed_links(np.where(np.isfinite(weights), weights, 0)))
        today = rules.today.reshape(-1, 2)
        legal = (today.max(axis=1) <= rules.highest) & ((today[:, 0] == today[:, 1]) | ~rules.one_weight)
        for link in self._task.rng.permutation(changed[legal[changed]])[: max(0, len(changed) - rules.max_changes)]:
            weights[2 * link : 2 * link + 2] = today[link]

    def _limits(self) -> np.ndarray:
        """[group]: the objective's ceiling as a limit on each link, which guides better than one on their maximum."""
        network = self._task.network
        return np.minimum(network.groups.limit, network.objective.most_utilization(network, self._ceiling()))

    def _ceiling(self) -> float:
        return self._task.ceiling * (1 - _EQUAL + _DRIFT)

    def _aim(self) -> Aim:
        task, tables, figures = self._task, self._walker.tables, self._figures
        ceiling, factor = np.full(FIGURES, np.inf), np.zeros(FIGURES)
        for figure in self._earlier:
            ceiling[figure] = figures[figure] * (1 + _DRIFT) + _DRIFT * (figure in (INTACT_OVERLOAD, OVERLOAD))
        if self._figure in (INTACT_OVERLOAD, INTACT):
            factor[self._figure] = 1.0
        elif self._figure == OVERLOAD:
            factor[OVERLOAD] = OVERLOAD_PENALTY
        elif self._figure == DELAY:
            factor[DELAY] = self._between(*_DELAY_FACTOR) / figures.delay
        elif not self._recipe.fewer_changes:
            factor[CHANGES] = self._between(*_PRICE_OF_A_CHANGE)

        best, highest = task.objective, self._ceiling()
        scale = best or 1.0
        guide = _GUIDE * (self._figure == CHANGES)
        if tables.goal.by_cost:  # the kernel leaves out the cost of what must be bought in any case
            offset = tables.network.catalogue.cost(tables.network.catalogue.least)
            best, highest, scale = (
                max(best - offset, 0.0),
                max(highest * (1 + self._leeway) - offset, 0.0),
                best + tables.goal.typical,
            )
        elif not task.network.objective.counts_utilization:  # the hardware is kept, and with it the cost
            best, highest, scale, guide = 0.0, np.inf, 1.0, 0.0
        limits = np.where(tables.goal.member, task.preferences.limit, np.inf).min(axis=1)  # [kind]
        return Aim(
            order=np.array(self._order, np.int64),
            ceiling=ceiling,
            factor=factor,
            best_objective=float(best),
            objective_ceiling=float(highest),
            objective_scale=float(scale),
            guide=float(guide),
            limit=limits,
            delay=task.preferences.delay_per_load * tables.unit,
            intact_reference=1 + figures.intact_overload if self._figure == INTACT_OVERLOAD else figures.intact or 1.0,
            temperatures_per_change=TEMPERATURES_PER_CHANGE / self._heat**0.5,
        )

    def _offer(self) -> None:
        """Hand over the run's best position, if it promises a better plan."""
        task, walker, best = self._task, self._walker, self._walker.walk.best
        if best.evaluation[PENALTY] > 0 or np.array_equal(best.figures, self._offered) or not self._is_promising():
            return
        began, self._offered = task.elapsed, best.figures.copy()
        routing = task.route(best.weights)
        solution = task.offer(routing, walker.tables.counts(best.chosen, best.counts))
        if self._leeway and (solution is None or solution.objective > task.ceiling):
            task.offer(routing)
        self._next_offer = task.elapsed + OFFER_PAUSE * (task.elapsed - began)

    def _is_promising(self) -> bool:
        best, preferences, preferred = self._walker.walk.best, self._task.preferences, self._task.preferred
        assert preferred is not None
        if best.evaluation[OBJECTIVE] < self._walker.problem.aim.best_objective * (1 - _EQUAL):
            return True
        return preferences.precedes(Figures(*best.figures), preferences.figures(preferred))
