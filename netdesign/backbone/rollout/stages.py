"""The network while some links have their new weights, and the others today's."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from netdesign.backbone.rollout.meter import Levels, Meter, Reading
from netdesign.backbone.solution import utilization
from netdesign.network import Network
from netdesign.plan.rollout import RolloutStart, Step
from netdesign.solving.orders import allowed_order, prefixes

_ROUNDING = 1 + 1e-9


def todays_weights(network: Network) -> np.ndarray:
    """[arc]: 0 where the link is not in service."""
    return network.today * np.repeat(network.built(network.catalogue.installed), 2)


def stepped_links(before: np.ndarray, after: np.ndarray) -> list[int]:
    """The links that take a step: they get other weights, or come into service."""
    return np.flatnonzero((before != after).reshape(-1, 2).any(axis=1)).tolist()


class Stages:
    """A stage is a bit mask over `links`: those that have their new weights. The meter's hardware is in place."""

    def __init__(self, meter: Meter, before: np.ndarray, after: np.ndarray) -> None:
        self.meter, self.before, self.after = meter, before, after
        self.links = stepped_links(before, after)
        self.last = (1 << len(self.links)) - 1
        self._arcs = 2 * np.array(self.links, int)[:, None] + [0, 1]  # [change, direction]
        self._readings: dict[int, Reading] = {}

    def weights(self, stage: int) -> np.ndarray:
        """[arc]"""
        packed = np.frombuffer(stage.to_bytes(len(self.links) // 8 + 1, "little"), np.uint8)
        arcs = self._arcs[np.unpackbits(packed, count=len(self.links), bitorder="little").view(bool)]
        weights = self.before.copy()
        weights[arcs] = self.after[arcs]
        return weights

    def read(self, stage: int, *, complete: bool = False) -> Reading:
        """In the normal state at least; if `complete`, in all states."""
        known = self._readings.get(stage)
        if known is None or (complete and not known.complete):
            self._readings[stage] = (self.meter.read_all if complete else self.meter.read)(self.weights(stage))
        return self._readings[stage]

    def excess(self, stage: int) -> float:
        """The intact network's load as a multiple of what it may carry on the way: at most 1 is fine."""
        ceilings = self._group_ceilings
        return float(utilization(self.read(stage).by_group, ceilings)[np.isfinite(ceilings)].max(initial=0))

    @cached_property
    def _group_ceilings(self) -> np.ndarray:
        """[group]: its limit, which is 1 if it has none, unless the first or the last stage is above that."""
        limit = self.meter.network.groups.limit
        stated = np.where(np.isfinite(limit), limit, 1)
        return np.max([stated, self.read(0).by_group, self.read(self.last).by_group], axis=0)

    def keeps_to(self, stage: int, ceiling: Levels, failures: Sequence[int] | None = None) -> bool:
        """Whether a stage stays within the ceiling, intact and in these failures: by default, in all."""
        reading, limit = self.read(stage), ceiling.worst * _ROUNDING
        if reading.intact > ceiling.intact * _ROUNDING:
            return False
        if failures is None:
            reading = self.read(stage, complete=True)
        elif failures:
            reading = self.meter.read(self.weights(stage), failures, limit)
        return reading.worst <= limit

    def order_within(self, ceiling: Levels, failures: list[int], hint: Sequence[int], tries: int) -> list[int] | None:
        """An order of the changes that keeps to the ceiling, if so many stages tried show one. `hint` ranks links."""
        position = {link: number for number, link in enumerate(hint)}
        ranking = sorted(range(len(self.links)), key=lambda change: position.get(self.links[change], len(hint)))

        def allowed(stage: int) -> bool:
            nonlocal tries
            if (tries := tries - 1) < 0:
                raise TimeoutError
            return stage == self.last or self.keeps_to(stage, ceiling, failures)

        try:
            return allowed_order(ranking, allowed, self.meter.task)
        except TimeoutError:
            return None

    def start(self, *, complete: bool) -> RolloutStart:
        return RolloutStart(**self._figures(0, complete))

    def steps(self, order: Sequence[int], *, complete: bool) -> tuple[Step, ...]:
        """With their figures: if `complete` for all states, else for the normal one."""
        steps = []
        before, after = map(self.meter.network.stated, (self.before, self.after))
        for change, stage in zip(order, prefixes(order), strict=True):
            arcs, reading = self._arcs[change], self.read(stage, complete=complete)
            steps.append(
                Step(
                    link=self.meter.network.links[self.links[change]],
                    before=before[arcs].tolist() if before[arcs].any() else None,
                    after=after[arcs].tolist(),
                    tie=reading.tie if complete else reading.intact_tie,
                    **self._figures(stage, complete),
                )
            )
        return tuple(steps)

    def _figures(self, stage: int, complete: bool) -> dict[str, float | None]:
        reading = self.read(stage, complete=complete)
        return {
            "utilization": plan_figure(reading.intact),
            "peak_utilization": plan_figure(reading.worst) if complete else None,
        }


def plan_figure(used: float) -> float | None:
    """A utilization as a plan states it: without the drift of incremental routing, and None if it is infinite."""
    return float(f"{used:.12g}") if math.isfinite(used) else None
