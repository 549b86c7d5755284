"""The map of a roadmap: one layout, and what each link and router looks like in each year."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from netdesign.api.phases import backbone_of
from netdesign.plan.backbone import LinkPlan, Purchase
from netdesign.report.drawing import _BEND, _ROOM, _SPOTS, _clearest, _dodge, _framed, _path
from netdesign.report.labels import Label, place_labels
from netdesign.report.layout import positions
from netdesign.roadmap.result import Roadmap
from netdesign.scenario import Link, Scenario
from netdesign.text import amount, state_words

_THINNEST, _THICKEST = 1.5, 8.0
_ROOMY = 60  # with more links, lines are thinner and purchases are not written on them


class Look(NamedTuple):
    """One link or router in one year."""

    kind: str
    """`absent`, `kept`, `earlier` (added to in an earlier year), `bought` (in this year) or `new` (built in it)."""
    width: float
    badge: str
    title: str


class Line(NamedTuple):
    name: str
    path: str
    middle: tuple[float, float]
    looks: list[Look]
    """[year], from today on."""


class Marker(NamedTuple):
    name: str
    x: float
    y: float
    label: Label
    looks: list[Look]


class Drawing(NamedTuple):
    width: int
    height: int
    geographic: bool
    radius: float
    lines: list[Line]
    markers: list[Marker]


def draw(roadmap: Roadmap) -> Drawing:
    scenario = backbone_of(roadmap.years[0].plan)
    number = {node.id: index for index, node in enumerate(scenario.nodes)}
    links = [link for link in scenario.links if link.name in roadmap.years[-1]._backbone.links]
    ends = np.array([sorted(number[end] for end in link.ends) for link in links], int).reshape(-1, 2)
    points, geographic = positions(scenario.nodes, [(one, other, 1.0) for one, other in ends.tolist()], _ROOM)
    count = len(number)
    radius = 6.5 if count <= 60 else 4.5 if count <= 150 else 3.2
    sizes = np.full(count, 12.5 if count <= 30 else 10.5)
    order = np.argsort(-np.bincount(ends.ravel(), minlength=count), kind="stable").tolist()
    labels = place_labels(list(number), points, np.full(count, radius), sizes, points[ends], order)
    points, size = _framed(points, labels)

    looks = _Looks(roadmap, scenario, is_roomy=len(links) <= _ROOMY)
    lines = [
        Line(link.name, path, middle, looks.of_link(link))
        for link, (path, middle) in zip(links, _routes(points, ends), strict=True)
    ]
    markers = [
        Marker(name, x, y, label, looks.of_node(name))
        for name, (x, y), label in zip(number, points.tolist(), labels, strict=True)
    ]
    return Drawing(int(size[0]), int(size[1]), geographic, radius, lines, markers)


def _routes(points: np.ndarray, ends: np.ndarray) -> list[tuple[str, tuple[float, float]]]:
    """Each link's path, bowed away from its parallels and from routers that it passes, and the spot for its badge."""
    pairs = list(map(tuple, ends.tolist()))
    parallel, drawn, routes = Counter(pairs), Counter[tuple](), []
    for pair in pairs:
        start, end = points[list(pair)]
        bow = drawn[pair] - (parallel[pair] - 1) / 2
        drawn[pair] += 1
        length = float(np.linalg.norm(end - start)) or 1
        is_roomy = len(pairs) <= _ROOMY
        bow += _dodge(start, end, points) if is_roomy else 0
        aside = (end - start)[::-1] * (1, -1) / length * bow * min(_BEND, length / 2)
        spots = start + _SPOTS * (end - start) + 2 * _SPOTS * (1 - _SPOTS) * aside
        best = _clearest(spots, points[ends[(ends != pair).any(axis=1)]], points) if is_roomy else 0
        x, y = spots[best].round(1).tolist()
        routes.append((_path(start, end, (start + end) / 2 + aside if bow else None), (x, y)))
    return routes


class _Looks:
    def __init__(self, roadmap: Roadmap, scenario: Scenario, is_roomy: bool) -> None:
        self._years, self._scenario, self._is_roomy = roadmap.years, scenario, is_roomy
        self._largest = max((_capacity(link) for link in roadmap.years[-1]._backbone.links.values()), default=0) or 1
        self._bought: dict[tuple[int, str, str | None], list[Purchase]] = defaultdict(list)
        for year in roadmap.years:
            for purchase in year._backbone.purchases or ():
                self._bought[year.year, purchase.at, purchase.place].append(purchase)

    def of_link(self, link: Link) -> list[Look]:
        unit = self._scenario.units.traffic
        before = max(link.capacity) + sum(
            part.capacity * part.installed for part in self._scenario.offered(link).values()
        )
        looks = [Look("kept" if before else "absent", self._width(before), "", f"{link.name}: {amount(before, unit)}")]
        for year in self._years:
            plan, bought = year._backbone.links.get(link.name), self._bought[year.year, "link", link.name]
            if plan is None:
                looks.append(looks[-1])
                continue
            capacity = _capacity(plan)
            kind = _kind(looks[-1], bought) if before else "new"
            badge = f"+{amount(capacity - before)}" if self._is_roomy and capacity > before else ""
            title = f"{link.name}: {amount(capacity, unit)}{_listed(bought)}; {_peak(plan, unit)}"
            looks.append(Look(kind, self._width(capacity), badge, title))
            before = capacity
        return looks

    def of_node(self, name: str) -> list[Look]:
        looks = [Look("kept", 0, "", name)]
        for year in self._years:
            bought = self._bought[year.year, "node", name]
            looks.append(Look(_kind(looks[-1], bought), 0, "", name + _listed(bought)))
        return looks

    def _width(self, capacity: float) -> float:
        width = _THINNEST + (_THICKEST - _THINNEST) * capacity / self._largest
        return round(width * (1 if self._is_roomy else 0.6), 1)


def _capacity(link: LinkPlan) -> float:
    return max(link.capacity or (0,))


def _kind(before: Look, bought: list[Purchase]) -> str:
    return "bought" if bought else "kept" if before.kind == "kept" else "earlier"


def _listed(bought: list[Purchase]) -> str:
    return "".join(f", {purchase.units} new {purchase.component}" for purchase in bought)


def _peak(link: LinkPlan, unit: str | None) -> str:
    load, state = max(zip(link.peak_load or (0.0,), link.peak_state or ("normal",), strict=True))
    return f"it carries up to {amount(load, unit)}, {state_words(state)}"
