"""Finds the cuts and metrics that lift the relaxation of the cost, at any size."""

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Network, node_cuts
from netdesign_plugins.bounds.congestion import Congestion
from netdesign_plugins.bounds.contraction import binding_lengths
from netdesign_plugins.bounds.lengths import cut_lengths, state_volume
from netdesign_plugins.bounds.prices import link_prices
from netdesign_plugins.bounds.relaxation import Metric, Relaxation, metric
from netdesign_plugins.bounds.sweeps import Cuts, Sweeps

# On the smaller networks the likely cuts are listed once; on the larger they are swept for; in between, both.
_MOST_NODES_LISTED, _MOST_NODES_UNSWEPT = 60, 20
_MOST_CELLS = 4_000_000  # states x cuts in one array
# The work of a round.
_LISTED_CUTS, _NODE_CUTS, _SWEEPS, _CUTS_PER_SWEEP, _FLOW_LPS = 150, 50, 12, 15, 3
_PASSES, _SHARPNESS = 3, 12.0  # of the flow whose full arcs steer the sweeps
_MEMORY = 0.6  # the LP's optimum jumps about, so sweeps look at a running mean that keeps this share
_AMPLE = 2  # times all traffic: stands for any larger room
_LEAST_ROOM = 1e-3  # of the mean: stands for no room at all, so that every cut has a utilization
_ROUND_SHARE = 0.15  # of the time: a round is cut short then, so that its cuts reach the LP
_STALLED_ROUNDS, _LEAST_GAIN = 6, 1e-3
_ROUNDS_TO_PAY = 12  # at 200 routers, cuts take about so many rounds to pass the bound from the link prices


def is_swept(network: Network) -> bool:
    return len(network.nodes) > _MOST_NODES_UNSWEPT


def bound_by_link_prices(task: BackboneTask) -> list[Metric]:
    """Each unit of traffic pays for the cheapest path: one inequality, which gives a bound at once."""
    network, relaxation = task.network, Relaxation(task.network)
    matrix = int(network.traffic.volume.sum(axis=(0, 1)).argmax())
    relaxation.add([metric(task, 0, matrix, np.repeat(link_prices(network), 2))])
    relaxation.take_violated(1)
    relaxation.solve(task)
    return relaxation.binding


def rounds_can_pay(task: BackboneTask) -> bool:
    """Whether cuts may do better than the link prices, which show little where there is spare capacity in place."""
    network = task.network
    if not is_swept(network) or network.capacity(network.catalogue.least).any():
        return True
    nodes, states = len(network.nodes), len(network.state_names)
    sweep = 8e-9 * nodes * (states + 3 * nodes + network.arcs) + 6e-9 * _CUTS_PER_SWEEP * network.traffic.volume.size
    return _ROUNDS_TO_PAY * 2 * _SWEEPS * sweep < task.remaining


class Separation:
    def __init__(self, task: BackboneTask) -> None:
        self._task, self._network = task, task.network
        network = task.network
        self._relaxation, self._sweeps = Relaxation(network), Sweeps(task)
        self._listed = np.zeros((0, len(network.nodes)), bool)
        if len(network.nodes) <= _MOST_NODES_LISTED:
            sides = node_cuts(network)
            self._listed = np.concatenate([sides, ~sides])
        self._taken: set[tuple[int, int, int]] = set()  # state, matrix and side of each cut
        self._this_round = task
        self._mean_room: np.ndarray | None = None
        self._tightness = np.zeros(len(network.state_names))  # of each state's tightest cut in this round

    def run(self) -> list[Metric]:
        """Add inequalities in rounds until the bound stalls, and return those that bind."""
        task, relaxation = self._task, self._relaxation
        matrices = np.argsort(-self._network.traffic.volume.sum(axis=(0, 1)), kind="stable").tolist()
        values: list[float] = []
        fruitless, longest_round = 0, task.remaining * _ROUND_SHARE
        while not task.should_stop() and fruitless < len(matrices):
            self._this_round = task.within(longest_round)
            found = self._round(matrices[len(values) % len(matrices)])
            relaxation.add(found)
            violated = relaxation.take_violated(2 * len(self._network.links) + 50)
            if violated and not relaxation.solve(task):
                break
            fruitless = 0 if violated or len(found) >= _LISTED_CUTS else fruitless + 1
            values.append(relaxation.value)
            recent = values[-_STALLED_ROUNDS - len(matrices) :]
            if len(recent) < len(values) and recent[-1] <= recent[0] * (1 + _LEAST_GAIN):
                break
        return relaxation.binding

    def _round(self, matrix: int) -> list[Metric]:
        volume = self._network.traffic.volume[:, :, matrix]
        room = np.minimum(self._relaxation.room(self._relaxation.point), _AMPLE * self._network.total_traffic)
        room += _LEAST_ROOM * (room.mean() or volume.max())
        self._tightness[:] = 0
        found = []
        if len(self._listed):
            found += self._tightest(
                self._sweeps.across(self._shortlist(matrix, room), matrix, room), matrix, _LISTED_CUTS
            )
        else:
            for inwards in (False, True):
                found += self._tightest(self._sweeps.single_nodes(matrix, room, inwards), matrix, _NODE_CUTS)
        if is_swept(self._network):
            found += self._swept(matrix, room)
        elif self._tightness.max() < 1 + _LEAST_GAIN:  # flow LPs only once the cuts hold
            found += self._from_flows(matrix, room)
        return found

    def _shortlist(self, matrix: int, room: np.ndarray) -> np.ndarray:
        """The listed cuts or, if they are too many to hold in all states, the tightest of them."""
        most = max(_MOST_CELLS // len(self._network.state_names), 2 * _LISTED_CUTS)
        if len(self._listed) <= most:
            return self._listed
        parts = np.array_split(self._listed, 1 + len(self._listed) // most)
        tightness = np.concatenate([self._sweeps.across(part, matrix, room).utilization.max(axis=0) for part in parts])
        return self._listed[np.argsort(-tightness, kind="stable")[:most]]

    def _swept(self, matrix: int, room: np.ndarray) -> list[Metric]:
        task = self._task
        self._mean_room = room if self._mean_room is None else _MEMORY * self._mean_room + (1 - _MEMORY) * room
        intact = Congestion(task, 0, matrix, self._mean_room[0])
        intact.balance(_PASSES, 0.0)
        lengths = np.where(intact.alive, intact.soft_lengths(_SHARPNESS), np.inf)
        found = []
        for root in task.rng.permutation(len(intact.volume))[:_SWEEPS].tolist():
            order = self._sweeps.nearest_first(root, lengths)
            for way in (order, order[::-1]):
                if not self._this_round.should_stop():
                    cuts = self._sweeps.along(way, matrix, self._mean_room)
                    found += self._tightest(cuts, matrix, _CUTS_PER_SWEEP)
        return found

    def _from_flows(self, matrix: int, room: np.ndarray) -> list[Metric]:
        """The duals of the flow LP in the tightest states."""
        task, network = self._task, self._network
        found = []
        for number in np.argsort(-self._tightness, kind="stable")[:_FLOW_LPS].tolist():
            state, volume = network.state(number), state_volume(network, number, matrix)
            capacity = room[state.state_class] * state.alive
            if (lengths := binding_lengths(network, volume, capacity, np.arange(len(volume)), task)) is not None:
                found.append(metric(task, number, matrix, lengths))
        return found

    def _tightest(self, cuts: Cuts, matrix: int, most: int) -> list[Metric]:
        """New cuts, each in its worst state. One with less than a module to spare may be violated once rounded."""
        utilization = cuts.utilization
        self._tightness = np.maximum(self._tightness, utilization.max(axis=1))
        worst = utilization.argmax(axis=0), np.arange(len(cuts.sides))
        spare = cuts.capacity[worst] - cuts.traffic[worst]
        near = np.flatnonzero((spare < self._network.catalogue.capacity.max()) & (cuts.traffic[worst] > 0))
        found: list[Metric] = []
        for cut in near[np.argsort(-utilization[worst][near], kind="stable")].tolist():
            if len(found) >= most or self._this_round.should_stop():
                break
            state, side = int(worst[0][cut]), cuts.sides[cut]
            if (key := (state, matrix, hash(tuple(np.packbits(side).tolist())))) not in self._taken:
                self._taken.add(key)
                found.append(metric(self._task, state, matrix, cut_lengths(self._network, side)))
        return found
