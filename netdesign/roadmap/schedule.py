"""When to buy what, if each year may choose among some given weights: one MIP over all years."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from netdesign.backbone.model.dimensioning import Dimensioning
from netdesign.backbone.model.hardware_limits import with_hardware_limits
from netdesign.backbone.model.side_rows import side_rows
from netdesign.conditions import Conditions
from netdesign.network import Network
from netdesign.network.multiples import common_unit
from netdesign.roadmap.horizon import Course, Design, Horizon
from netdesign.roadmap.phasing import phased_in
from netdesign.roadmap.solver import Solver
from netdesign.roadmap.trimming import trimmed
from netdesign.routing.loads import route
from netdesign.solving.linear import LinearModel
from netdesign.solving.task import Task

_SHARE = 0.05  # of the time that is left, for one MIP
_TRIES = 4  # the model does not know safe roll-outs or all of a plugin's rules, so the gate may refuse its answer
_GAIN = 1e-6  # the share by which a total must be lower to count as lower
_ROUNDING = 1e-9
_MOST_STEPS = 1000  # of a link's capacity; with finer ones, rounding up gains nothing

Choices = Sequence[Sequence[Design]]
"""[year - 1]: the designs whose weights the year may take."""


class Scheduler:
    def __init__(self, horizon: Horizon, solver: Solver) -> None:
        self._horizon, self._solver = horizon, solver
        self._peak = cache(self._routed)
        # Hardware that one year has no use for may be needed in another.
        most = np.max([with_hardware_limits(network).catalogue.most for network in horizon.networks], axis=0)
        self._networks = [
            replace(network, catalogue=replace(network.catalogue, most=most)) for network in horizon.networks
        ]

    def needed(self, year: int, design: Design, before: Design | None) -> Design:
        """The design with no more hardware than its weights need in that year, on top of the one before."""
        routing = route(self._networks[year - 1], design.weights, self._horizon.threads)
        least = routing.network.catalogue.least if before is None else before.counts
        return design.with_counts(trimmed(routing, design.counts, least))

    def way_to(self, target: Design, last: int, before: Design | None, since: int) -> list[Design]:
        """Designs for the years after `since` that end in the target, and keep to `max_changes`."""
        if not self._horizon.today.max_changes or since == last - 1:
            return [target] * (last - since)
        return [*phased_in(self._horizon, before, since, target, last, self._task()), target]

    def just_in_time(self, kept: Sequence[Design], way: Sequence[Design]) -> Course:
        """After the years that are kept, the way's weights, with each unit bought when it is first needed."""
        before, designs = kept[-1] if kept else None, [way[-1]]
        for year, design in reversed(list(enumerate(way[:-1], start=len(kept) + 1))):
            designs.insert(0, self.needed(year, design.with_counts(designs[0].counts), before))
        course = self._horizon.course([*kept, *designs])
        return course if len(course) == len(kept) + len(way) else Course()

    def _task(self) -> Task:
        solver = self._solver
        return solver.task(min(max(_SHARE * solver.left, solver.shortest), solver.left))

    def cheapest(self, choices: Choices, below: float = math.inf, *, idle_links: bool = False) -> Course:
        """A course through all the years of `choices` with a total under `below`, or else an empty one.

        `idle_links` lets a link be bought in a year whose weights leave it out, as a tight budget may require.
        """
        usable = [self._usable(year, designs) for year, designs in enumerate(choices, start=1)]
        if not all(usable):
            return Course()
        model = _Model(self._horizon, self._networks, usable, idle_links)
        task = self._task()
        for _ in range(_TRIES):
            if task.should_stop() or not (answer := model.solve(task, below * (1 - _GAIN))):
                break
            chosen, designs = answer
            course = self._horizon.course(designs)
            if len(course) == len(choices):
                return course
            model.forbid(chosen[max(len(course) - 1, 0) : len(course) + 1])
        return Course()

    def _usable(self, year: int, designs: Sequence[Design]) -> list[tuple[Design, np.ndarray]]:
        distinct = {design.weights.tobytes(): design for design in designs}.values()
        routed = ((design, self._peak(year, design)) for design in distinct if self._solver.left)
        return [(design, peak) for design, peak in routed if peak is not None]

    def _routed(self, year: int, design: Design) -> np.ndarray | None:
        """The peak loads [kind, arc] of the design's weights under the year's traffic, if they are valid.

        The kinds are the two state classes, and the failure of one of the link's own members.
        """
        routing = route(self._networks[year - 1], design.weights, self._horizon.threads)
        return None if routing.faulty.any() else np.vstack([routing.peak, routing.thinned_peak])


class _Model:
    """Minimises the sum over the years of holding cost x the list price of all that stands in that year."""

    def __init__(
        self,
        horizon: Horizon,
        networks: Sequence[Network],
        choices: Sequence[Sequence[tuple[Design, np.ndarray]]],
        idle_links: bool,
    ) -> None:
        self._horizon, self._model = horizon, LinearModel()
        self._designs = [[design for design, _ in own] for own in choices]
        self._counts: list[np.ndarray] = []  # [year - 1][item]
        self._chosen: list[np.ndarray] = []  # [year - 1][choice]
        holding = horizon.terms.holding_costs(len(choices))
        for year, own in enumerate(choices, start=1):
            network = networks[year - 1]
            hardware = self._add_hardware(network, holding[year - 1])
            self._unit = hardware.objective_unit
            self._counts.append(hardware.counts)
            self._chosen.append(self._model.add_columns(len(own), upper=1, integer=True))
            self._model.add_row(self._chosen[-1], lower=1, upper=1)
            peaks = np.array([peak for _, peak in own])  # [choice, kind, arc]
            self._loads(hardware, peaks)
            self._whole_modules(network, peaks[:, :2])
            if not idle_links:
                self._closed_links(network, self._designs[year - 1])
            self._follow(year, network)

    def _add_hardware(self, network: Network, holding_cost: float) -> Dimensioning:
        model, first = self._model, len(self._model.cost)
        rules = Conditions(network.scenario, self._horizon.registry).rules
        hardware = Dimensioning(model, network, side_rows(network, rules))
        model.cost[first:] = [cost * holding_cost for cost in model.cost[first:]]
        return hardware

    def _loads(self, hardware: Dimensioning, peaks: np.ndarray) -> None:
        """room >= the load under the chosen weights;  built >= whether they load the link."""
        model, chosen = self._model, self._chosen[-1]
        rooms = np.vstack([hardware.room, hardware._thinned_room])
        for kind, arc in np.argwhere(peaks.any(axis=0)).tolist():
            room = rooms[kind, arc]
            loads = np.minimum(peaks[:, kind, arc] / hardware.traffic_unit, model.upper[room])
            model.lower[room] = max(model.lower[room], loads.min())
            if np.ptp(loads):
                model.add_row([room, *chosen], [1, *(loads.min() - loads)], lower=loads.min())
        loaded = peaks.max(axis=1).reshape(len(peaks), -1, 2).max(axis=2) > 0  # [choice, link]
        for link in np.flatnonzero(loaded.any(axis=0)):
            model.add_row([hardware.built[link], *chosen], [1, *(-1.0 * loaded[:, link])], lower=0)

    def _whole_modules(self, network: Network, peaks: np.ndarray) -> None:
        """Capacity >= what the chosen weights need, rounded up to whole modules. Without it the LP mixes them all."""
        catalogue, limit = network.catalogue, network.loosest_limit.repeat(2, axis=1)
        needed = np.divide(peaks, limit, out=np.zeros(peaks.shape), where=limit > 0).max(axis=1)  # [choice, arc]
        lacking = (needed - network.fixed_capacity).reshape(len(peaks), -1, 2).max(axis=2)  # [choice, link]
        for link in np.flatnonzero((lacking > 0).any(axis=0)).tolist():
            carriers = catalogue.carriers(link)
            unit = common_unit(catalogue.capacity[carriers])
            if unit and catalogue.capacity[carriers].max() <= _MOST_STEPS * unit:
                noise = _ROUNDING * needed[:, 2 * link : 2 * link + 2].max()
                steps = np.ceil((lacking[:, link] - noise).clip(0) / unit)
                columns = [*self._counts[-1][carriers], *self._chosen[-1]]
                self._model.add_row(columns, [*np.rint(catalogue.capacity[carriers] / unit), *-steps], lower=0)

    def _closed_links(self, network: Network, designs: Sequence[Design]) -> None:
        """count <= most x whether the chosen weights have the link, since a link with capacity draws traffic."""
        catalogue = network.catalogue
        is_open = np.array([design.weights.reshape(-1, 2).any(axis=1) for design in designs])  # [choice, link]
        for link in np.flatnonzero(~is_open.all(axis=0)).tolist():
            for item in catalogue.carriers(link):
                most = min(catalogue.most[item], _MOST_STEPS)
                self._model.add_row(
                    [self._counts[-1][item], *self._chosen[-1]], [1, *(-most * is_open[:, link])], upper=0
                )

    def _follow(self, year: int, network: Network) -> None:
        """Nothing is taken back, the year keeps to its budget, and its weights are within `max_changes` of the last."""
        model, catalogue, counts = self._model, network.catalogue, self._counts[-1]
        before = self._counts[-2] if year > 1 else np.full(len(counts), -1)
        if year > 1:
            for pair in zip(counts, before, strict=True):
                model.add_row(pair, [1, -1], lower=0)
        if (budget := self._horizon.terms.joint_budget(year, year)) is not None and catalogue.price.any():
            prices = catalogue.price / self._unit
            paid = prices @ catalogue.installed if year == 1 else 0
            model.add_row([*counts, *before], [*prices, *-prices], upper=budget / self._unit + paid)
        if network.max_changes is None:
            return
        earlier = [(network, -1)]
        if year > 1:
            states = (replace(network, today=design.weights) for design in self._designs[year - 2])
            earlier = list(zip(states, self._chosen[-2], strict=True))
        for state, column in earlier:
            far = [
                state.changed_links(design.weights).sum() > network.max_changes for design in self._designs[year - 1]
            ]
            if any(far):
                model.add_row([column, *self._chosen[-1][far]], upper=int(year > 1))

    def forbid(self, columns: Sequence[int]) -> None:
        """These choices are not all made."""
        self._model.add_row(columns, upper=len(columns) - 1)

    def solve(self, task: Task, below: float) -> tuple[list[int], list[Design]] | None:
        """Each year's choice as its column, and its design with the hardware that the model buys."""
        values = self._model.solve(task, cutoff=below / self._unit, effort="light").values
        if values is None:
            return None
        columns, designs = [], []
        for chosen, counts, own in zip(self._chosen, self._counts, self._designs, strict=True):
            choice = int(values[chosen].argmax())
            columns.append(int(chosen[choice]))
            designs.append(own[choice].with_counts(np.rint(values[counts]).astype(int)))
        return columns, designs
