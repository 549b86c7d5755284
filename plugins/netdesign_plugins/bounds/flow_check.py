"""Whether splittable traffic fits in given room, and if not, arc lengths that show why."""

import math

import numpy as np

from netdesign.sdk import IncrementalLP, Row, Undecided
from netdesign.sdk.backbone import BackboneTask, Network
from netdesign_plugins.bounds.lengths import least_carried, state_volume


class FlowCheck:
    """One state and one matrix. Minimises the excess: flow on each arc <= room + excess."""

    def __init__(self, network: Network, state: int, matrix: int) -> None:
        self.network, self.state = network, state
        self._volume = state_volume(network, state, matrix)
        self._alive = network.alive(state)
        self._unit = float(self._volume.max()) or 1.0
        self._lp: IncrementalLP | None = None
        self._fitting: list[np.ndarray] = []

    @property
    def columns(self) -> int:
        return int(self._volume.any(axis=1).sum() * self._alive.sum())

    def _build(self) -> IncrementalLP:
        graph, targets = self.network.graph, np.flatnonzero(self._volume.any(axis=1))
        self._flow = flow = 1 + np.arange(self.columns).reshape(len(targets), -1)
        allowed = self.network.state(self.state).towards(targets)[:, self._alive]
        upper = np.where(np.append(True, allowed), np.inf, 0.0)
        lp = IncrementalLP(np.eye(1, 1 + flow.size)[0], np.zeros(1 + flow.size), upper)
        lp.add_rows(Row([0, *on_arc], [-1] + [1] * len(on_arc), upper=0) for on_arc in flow.T)
        for node in range(len(self._volume)):
            sign = (graph.tail[self._alive] == node) * 1.0 - (graph.head[self._alive] == node)
            amounts = self._volume[targets, node] / self._unit
            lp.add_rows(
                Row(own[sign != 0], sign[sign != 0], amount, amount)
                for own, target, amount in zip(flow, targets, amounts, strict=True)
                if target != node and sign.any()
            )
        return lp

    def objection(self, room: np.ndarray, task: BackboneTask) -> tuple[np.ndarray, float] | None:
        """(lengths[arc], need) with lengths @ load >= need in any routing; None if the traffic seems to fit."""
        room = room[self._alive] / self._unit
        if not self.columns or any((load <= room + 1e-7).all() for load in self._fitting):
            return None
        self._lp = lp = self._lp or self._build()
        for row, upper in enumerate(room.tolist()):
            lp.set_sides(row, -math.inf, upper)
        try:
            values = lp.solve()
        except Undecided:
            return None
        finally:
            task.spend(lp.work + 1e-4)
            lp.work = 0
        if values is None:
            return None
        if values[0] < 1e-6:
            self._fitting = [values[self._flow].sum(axis=0), *self._fitting[:5]]
            return None
        lengths = np.zeros(len(self._alive))
        lengths[self._alive] = np.round(np.abs(lp.duals()[: len(room)]), 12)
        # The need is computed afresh, so the cut is valid whatever the LP's errors.
        return lengths, least_carried(task, lengths, self._alive, self._volume)
