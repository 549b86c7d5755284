"""The best change of one link, by trying every weight at which some demand's paths change.

Towards one target only one direction of a link is of any use. So each direction's weight moves its own traffic, the
two effects add up, and all pairs of weights can be judged from two passes. Operating states are added as they turn
out to matter: the objective over some of them bounds that over all.
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import Feature
from netdesign.sdk.backbone import BackboneTask, LiveRouting, Method, Network, Routing, sample_network
from netdesign_plugins.features import EXHAUSTIVE, FORWARDING_RULES

_MOST_CELLS = 2e7
_MARGIN = 1e-9


class SingleChange(Method):
    """Exact where at most one link may get a new weight and the hardware is fixed."""

    name = "single-change"
    understands = EXHAUSTIVE | FORWARDING_RULES | {Feature.MEMBER_FAILURES}
    role = "proof"
    priority = 1000  # ahead of the slower proofs, which it makes needless
    share = 0.8

    def declines(self, network: Network) -> str | None:
        if network.max_changes is None or network.max_changes > 1:
            return "it needs --max-changes 1"
        if not network.fixed_hardware:
            return "it needs fixed hardware"
        if not network.today[np.repeat(network.always_built, 2)].all():
            return "it needs today's `weight` on every link"
        return "it cannot judge side constraints" if network.scenario.constraints else None

    def prepare(self, network: Network) -> None:
        LiveRouting(sample_network(), sample_network().today)

    def run(self, task: BackboneTask) -> None:
        try:
            _Trials(task).run()
        except TimeoutError:
            return
        except MemoryError:
            task.notice("single-change stopped: a link has too many weights at which paths change")
            return
        if task.best:
            task.prove(task.objective)
        else:
            changes = "change of one link's weight" if task.network.max_changes else "plan without a new weight"
            task.prove_infeasible(f"no {changes} meets every rule")


class _Table(NamedTuple):
    """What one link's weights do in one state. Axis 0 is the forward weight, or both if it has `one_weight`."""

    starts: tuple[np.ndarray, np.ndarray]
    """For each axis, the lowest weight of each range in which the paths stay the same."""
    used: np.ndarray
    """[range, range, group]: the utilization; infinite where a rule is broken or no better plan can come of it."""


class _Trials:
    def __init__(self, task: BackboneTask) -> None:
        self.task, self.network = task, task.network
        network, counts = self.network, self.network.catalogue.least
        today = network.today * np.repeat(network.always_built, 2)  # the budget may rule out a candidate
        self.weights = np.minimum(np.repeat(today[::2], 2) if network.symmetric else today, network.highest_weights)
        self.forced = np.flatnonzero(network.changed_links(self.weights))
        self.capacity = np.maximum(network.bundles.capacity_by_state(counts), 1e-200)  # [state, arc]
        self.member = np.repeat(network.membership(counts), 2, axis=2)
        self.routings: dict[int, LiveRouting] = {}

    def run(self) -> None:
        network, task = self.network, self.task
        if len(self.forced) > (network.max_changes or 0):
            return
        routing = task.route(self.weights)
        task.offer(routing)
        if not network.max_changes or routing.cut_off.any():
            return
        busy = (routing.peak.max(axis=0) / self.capacity.min(axis=0)).reshape(-1, 2).max(axis=1)
        links = [link for link in np.argsort(-busy, kind="stable") if self.weights[2 * link]]
        for link in self.forced if len(self.forced) else links:
            if not network.pinned[link]:
                self._try_link(int(link), self._telling_states(routing))

    def _try_link(self, link: int, states: set[int]) -> None:
        tables: dict[int, _Table] = {}
        offered: set[tuple[int, ...]] = set()
        while True:
            for state in sorted(states - tables.keys()):
                tables[state] = self._table(link, state)
            pair = self._best_pair(link, list(tables.values()), offered)
            if pair is None:
                return
            offered.add(pair)
            routing = self.task.route(self._with(link, pair))
            self.task.offer(routing)
            states |= self._telling_states(routing)
            self._go_on()

    def _go_on(self) -> None:
        if self.task.should_stop():
            raise TimeoutError

    def _with(self, link: int, pair: tuple[int, ...]) -> np.ndarray:
        weights = self.weights.copy()
        weights[2 * link : 2 * link + 2] = pair[0] if self.network.one_weight[link] else pair
        return weights

    def _telling_states(self, routing: Routing) -> set[int]:
        """A state in which the routing breaks a rule, and the worst of each load group."""
        used = routing.load.max(axis=2) / self.capacity
        classes = self.network.class_of_state
        worst = [int((used * member[classes]).max(axis=1).argmax()) for member in self.member if member.any()]
        return {*worst, *np.flatnonzero(routing.faulty)[:1].tolist()}

    def _value(self, used: np.ndarray) -> np.ndarray:
        """The objective from used[..., group]; infinite if it is no better than the best plan's, or not valid."""
        groups = self.network.groups
        valid = (used <= np.minimum(groups.limit * (1 + _MARGIN), 1e100)).all(axis=-1)
        value = self.network.objective.value(self.network, self.network.catalogue.least, np.minimum(used, 1e100))
        return np.where(valid & (value < self.task.objective * (1 - _MARGIN)), value, np.inf)

    def _starts(self, link: int, state: int, live: LiveRouting) -> tuple[np.ndarray, np.ndarray]:
        """A demand ties where the weight makes up for what the link saves it, and takes the link below that."""
        network, graph = self.network, self.network.graph
        live.change(self._with(link, (0, 0)))
        target, source = np.nonzero(network.required(state))
        distance, found = live.distance, []
        for arc in (2 * link, 2 * link + 1):
            with np.errstate(invalid="ignore"):
                saved = distance[target, source] - distance[graph.tail[arc], source] - distance[target, graph.head[arc]]
            saved = np.ceil(saved)  # distances from a LAN hold half a unit of the weight into it
            ties = saved[(saved >= 1) & (saved <= network.max_weight) & ~network.state(state).down[arc]]
            found.append(np.setdiff1d([1, *np.union1d(ties, ties + 1)], network.max_weight + 1).astype(int))
        return (np.union1d(*found), np.ones(1, int)) if network.one_weight[link] else (found[0], found[1])

    def _table(self, link: int, state: int) -> _Table:
        network = self.network
        if state not in self.routings:
            self.routings[state] = LiveRouting(network, self.weights, state)
        live, today = self.routings[state], self.weights[2 * link : 2 * link + 2].tolist()
        work, starts = live.work, self._starts(link, state, live)
        member = self.member[:, network.class_of_state[state]]
        if max(map(len, starts)) * network.arcs * network.traffic.volume.shape[2] > _MOST_CELLS:
            raise MemoryError

        def effects(pairs: list[tuple[int, ...]]) -> tuple[np.ndarray, np.ndarray]:
            loads, faults = [], []
            for pair in pairs:
                self._go_on()
                load, ties, too_long = live.change(self._with(link, pair))
                loads.append(load)
                faults.append(too_long + ties * (not network.ecmp))
            return np.array(loads), np.array(faults)

        def by_group(load: np.ndarray) -> np.ndarray:
            used = np.where(load > 1e-13 * network.total_traffic, load, 0).max(axis=2) / self.capacity[state]
            return np.stack([used[:, arcs].max(axis=1, initial=0) for arcs in member], axis=1)

        first, first_faults = effects([(weight, today[1]) for weight in starts[0].tolist()])
        second, second_faults = np.zeros((1, *first.shape[1:])), np.zeros(1, int)
        if not network.one_weight[link]:
            second, second_faults = effects([(today[0], weight) for weight in starts[1].tolist()])
            present = np.searchsorted(starts[1], today[1], side="right") - 1
            second, second_faults = second - second[present], second_faults - second_faults[present]
        self.task.spend(live.work - work + 1e-8 * (first.size + second.size) + 5e-4)
        # Most weights of one direction fail even with the least that the other direction can add to each arc.
        rows = np.flatnonzero(np.isfinite(self._value(by_group(first + second.min(axis=0)))))
        columns = np.flatnonzero(np.isfinite(self._value(by_group(second + first.min(axis=0)))))
        if len(first) * len(second) * len(member) > _MOST_CELLS:
            raise MemoryError
        used = np.full((len(first), len(second), len(member)), np.inf)
        for row in rows:
            self._go_on()
            sound = columns[second_faults[columns] + first_faults[row] == 0]
            used[row, sound] = by_group(first[row] + second[sound])
            self.task.spend(5e-5 + 5e-9 * len(sound) * first[row].size)
        return _Table(starts, used)

    def _best_pair(self, link: int, tables: list[_Table], offered: set[tuple[int, ...]]) -> tuple[int, ...] | None:
        """The weights that do best in the tables' states, as near to today's as their ranges allow."""
        weights, ranges = [], []
        for axis in (0, 1):
            starts = np.unique(np.concatenate([table.starts[axis] for table in tables]))
            own = np.array([np.searchsorted(table.starts[axis], starts, side="right") - 1 for table in tables])
            hopeful = [np.isfinite(table.used[:, :, 0]).any(axis=1 - axis) for table in tables]
            kept = np.all([some[at] for some, at in zip(hopeful, own, strict=True)], axis=0)
            nearest = np.clip(self.weights[2 * link + axis], starts, [*(starts[1:] - 1), self.network.max_weight])
            weights.append(nearest[kept])
            ranges.append(own[:, kept])
        if len(weights[0]) * len(weights[1]) * len(self.member) > _MOST_CELLS:
            raise MemoryError
        used = np.zeros((len(weights[0]), len(weights[1]), len(self.member)))
        for table, rows, columns in zip(tables, *ranges, strict=True):
            np.maximum(used, table.used[np.ix_(rows, columns)], out=used)
        value = self._value(used)
        self.task.spend(2e-4 + 1e-8 * used.size * len(tables))
        for forward, backward in offered:
            value[np.ix_(weights[0] == forward, weights[1] == backward)] = np.inf
        if (least := value.min(initial=np.inf)) == np.inf:
            return None
        rows, columns = np.nonzero(value <= least * (1 + _MARGIN / 10))
        pairs = np.column_stack([weights[0][rows], weights[1][columns]])
        return tuple(pairs[np.abs(pairs - self.weights[2 * link : 2 * link + 2]).sum(axis=1).argmin()].tolist())
