"""Annealing for the preferences: one after the other, each with the objective and those before it as limits."""

from dataclasses import replace

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Figures, Network, Solution
from netdesign_plugins.methods.annealing.preference_runs import PreferenceRun, Recipe
from netdesign_plugins.methods.annealing.schedule import has_time
from netdesign_plugins.methods.annealing.walker import Walker

_FIRST_MOVES = 40  # for each link, in a run of the first round; each further round doubles them
_LEAST_MOVES = 2500  # in a run: fewer would take less time than the Python around them
_MOVES_PER_LINK_SQUARED = 40  # a round with this many moves that finds nothing ends the search for a figure
_MOST_MOVES = 6000  # for each link
_SHARE = 0.75  # of the time left, for a figure that others follow
_PATIENCE = {"delay": 0.03}  # shares of the time limit without a gain, after which a figure is left as it is
_USUAL_PATIENCE = 0.15
_GAIN = 0.999  # a smaller gain is kept, but is no reason to go on

# Where a run starts, which hardware it has, and whether it asks for one change fewer or puts a price on each.
_FOR_CHANGES = (
    Recipe(from_today=True, same_hardware=True),
    Recipe(from_today=False, same_hardware=True),
    Recipe(from_today=True, same_hardware=False, fewer_changes=True),
    Recipe(from_today=False, same_hardware=True, fewer_changes=True),
    Recipe(from_today=True, same_hardware=False),
    Recipe(from_today=True, same_hardware=True, fewer_changes=True),
)
_FOR_OTHERS = (
    Recipe(from_today=False, same_hardware=True),
    Recipe(from_today=True, same_hardware=False),
    Recipe(from_today=False, same_hardware=False),
    Recipe(from_today=True, same_hardware=True),
)


class PreferenceAnnealer:
    """Keeps its walkers between calls."""

    def __init__(self, task: BackboneTask) -> None:
        self._network = task.network
        self._free: Walker | None = None
        self._fixed: Walker | None = None

    def run(self, task: BackboneTask) -> None:
        """Search for each figure in turn, and again from the one after any that has gained on the way."""
        order = task.preferences.order
        position = 0
        while position < len(order) and not task.should_stop():
            before = _standing(task, position)
            others_follow = any(_can_fall(task, figure) for figure in order[position + 1 :])
            self._lower(task.within(task.remaining * (_SHARE if others_follow else 1)), position)
            overtaken = [level for level, gained in enumerate(_standing(task, position) < before * _GAIN) if gained]
            position = overtaken[0] if overtaken and overtaken[0] < position else position + 1

    def _lower(self, task: BackboneTask, position: int) -> None:
        """Rounds of ever longer runs, until they gain nothing."""
        figure, links = task.preferences.order[position], len(self._network.links)
        patience = _PATIENCE.get(figure, _USUAL_PATIENCE) * (task.elapsed + task.remaining)
        began = last_gain = task.elapsed
        moves = max(_FIRST_MOVES * links, _LEAST_MOVES)
        enough = max(min(_MOVES_PER_LINK_SQUARED * links, _MOST_MOVES) * links, 2 * moves)
        while True:
            gained = False
            for recipe in _FOR_CHANGES if figure == "changes" else _FOR_OTHERS:
                idle = task.elapsed - last_gain
                if task.should_stop() or not _can_fall(task, figure) or idle > max(patience, last_gain - began):
                    return
                if not has_time(task):  # a kernel's call cannot be stopped, and would hold up the final check
                    return
                before = _standing(task, position + 1)
                self._one_run(task, figure, recipe, moves)
                if (_standing(task, position + 1) < before * _GAIN).any():
                    gained, last_gain = True, task.elapsed
            if moves >= enough and not gained:
                return
            moves = min(2 * moves, enough)

    def _one_run(self, task: BackboneTask, figure: str, recipe: Recipe, moves: int) -> None:
        incumbent = task.preferred
        assert incumbent is not None
        same_hardware = recipe.same_hardware and not self._network.fixed_hardware
        walker = self._with_hardware_of(incumbent, task) if same_hardware else self._with_any_hardware(task)
        PreferenceRun(task, walker, incumbent, figure, recipe).run(moves)

    def _with_any_hardware(self, task: BackboneTask) -> Walker:
        self._free = self._free or Walker(self._network, task.side_rows)
        return self._free

    def _with_hardware_of(self, incumbent: Solution, task: BackboneTask) -> Walker:
        """Overloads of fixed links are a smoother guide than the steps in a price, and need no greedy purchases."""
        if self._fixed is None or (self._fixed.network.catalogue.least != incumbent.counts).any():
            self._fixed = Walker(_with_fixed_hardware(self._network, incumbent.counts), task.side_rows)
        return self._fixed


def _with_fixed_hardware(network: Network, counts: np.ndarray) -> Network:
    catalogue = replace(network.catalogue, least=counts, most=counts.astype(float), budget=np.inf)
    return replace(network, catalogue=catalogue, goal="utilization")


def _figures(task: BackboneTask) -> Figures:
    assert task.preferred is not None
    return task.preferences.figures(task.preferred)


def _standing(task: BackboneTask, levels: int) -> np.ndarray:
    """The best objective, and the preferred plan's first figures."""
    figures = _figures(task)
    return np.array([task.objective, *(getattr(figures, name) for name in task.preferences.order[:levels])])


def _can_fall(task: BackboneTask, figure: str) -> bool:
    value = getattr(_figures(task), figure)
    return value > 0 and value > getattr(task.preferences.floor, figure) * (1 + 1e-9)
