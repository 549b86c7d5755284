"""The temperatures of a run. No one choice suits all networks, so each run draws its own from empirical ranges."""

from typing import NamedTuple

from netdesign.sdk.backbone import BackboneTask

# Temperatures are shares of the score. Where only weights are chosen, the congestion history does most of their work;
# whole modules and broken rules need higher ones.
_HOT_SMOOTH, _HOT_RUGGED = (0.0008, 0.004), (0.0012, 0.012)
# On a small network a link or a card is a few percent of the cost, and a fresh run must be hot enough to shed them.
_HOT_COST_FRESH, _HOT_COST_RESUMED = (0.008, 0.02), (0.002, 0.015)
_COLDEST_FOR_COST = 0.002  # a run ends at least this cold, or the small modules would not settle
_FINAL_SHARE = (0.1, 0.3)  # of the first temperature; below that, hardly a move is accepted
_RESUMED_SHARE = 0.7  # a resumed run should keep something of its start

# A run with fewer moves for each link than these could not undo a hot start, so it starts cooler.
_FULL_EFFORT_SMOOTH, _FULL_EFFORT_RUGGED = 100, 1000
_LEAST_EFFORT = 3  # stands in for the first run's, which is not known

_SQUARINGS, _FEWER_SQUARINGS = 4, 3  # the norms 16 and 8; half of the fresh runs start with the softer one
_SHARPENING = (0.5, 2.5)
_HISTORY_STEP = (0.005, 0.03)

# Close to the bound, only a cold run with a much sharper norm still tells better from worse.
_NEAR_BOUND = 0.997
_POLISHING_SHARE = 0.7  # of the resumed runs there
_POLISHING_COOLER, _POLISHING_COOLEST = 10, 50
_POLISHING_SQUARINGS, _POLISHING_SHARPENING = 6, 1.5
_POLISHING_HISTORY_STEP = (0.0005, 0.005)


class Cooling(NamedTuple):
    """One run's settings, as functions of its progress from 0 to 1."""

    hot: float
    cold: float
    first_squarings: int
    sharpening: float
    """How far the squarings rise during the run."""
    first_history_step: float

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** progress

    def squarings(self, progress: float) -> int:
        return self.first_squarings + int(self.sharpening * progress**2)

    def history_step(self, progress: float) -> float:
        """It fades at the end, so that the run finishes on the true utilizations."""
        return self.first_history_step * (1 - progress**4)


def draw_cooling(task: BackboneTask, effort: float, resume: bool) -> Cooling:
    """`effort` is the number of moves that each link can expect."""
    network, rng = task.network, task.rng

    def log_uniform(low: float, high: float) -> float:
        return low * (high / low) ** rng.random()

    smooth = network.fixed_hardware and network.free_weights and not network.traffic.limited
    full_effort = _FULL_EFFORT_SMOOTH if smooth else _FULL_EFFORT_RUGGED
    affordable = min(1.0, (effort + _LEAST_EFFORT) / full_effort) ** 0.5
    buys = network.objective.counts_cost and not network.fixed_hardware
    hot_range = _HOT_SMOOTH if smooth else _HOT_RUGGED
    if buys:
        hot_range = _HOT_COST_RESUMED if resume else _HOT_COST_FRESH
    hot = log_uniform(*hot_range)
    hot *= affordable * (_RESUMED_SHARE if resume else 1.0)

    near_bound = task.bound > _NEAR_BOUND * task.objective
    if smooth and resume and near_bound and rng.random() < _POLISHING_SHARE:
        return Cooling(
            hot=hot / _POLISHING_COOLER,
            cold=hot / _POLISHING_COOLEST,
            first_squarings=_POLISHING_SQUARINGS,
            sharpening=_POLISHING_SHARPENING,
            first_history_step=log_uniform(*_POLISHING_HISTORY_STEP),
        )
    squarings = _SQUARINGS if resume or rng.random() < 0.5 else _FEWER_SQUARINGS
    cold = hot * log_uniform(*_FINAL_SHARE)
    return Cooling(
        hot=hot,
        cold=min(cold, _COLDEST_FOR_COST) if buys else cold,
        first_squarings=squarings,
        sharpening=rng.uniform(*_SHARPENING),
        first_history_step=log_uniform(*_HISTORY_STEP),
    )
