"""The shapes of the map, for the page and for the SVG file."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.report.labels import Label, place_labels
from netdesign.report.layout import positions
from netdesign.report.view import PlanView

_ROOM, _MARGIN = (800.0, 640.0), (24.0, 30.0)
_LEAST_SIZE = (520, 420)
_BEND, _CLEAR = 26, 14
_SPOTS = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74])[:, None]


class Band(NamedTuple):
    up_to: float
    label: str
    colour: str
    width: float
    thinning: float = 0.4
    """The power of the map's `scale` that applies: on a crowded map, full links still stand out."""


# Blue to yellow to dark red, with no green, and wider as it fills: colour is never the only cue.
BANDS = (
    Band(0.25, "up to 25%", "#a5cdea", 2.0, 1),
    Band(0.5, "25 to 50%", "#3a86c8", 2.6, 1),
    Band(0.7, "50 to 70%", "#ecc53c", 3.3),
    Band(0.85, "70 to 85%", "#dd6f14", 4.0),
    Band(1, "85 to 100%", "#a3123a", 4.8),
    Band(1e300, "over 100%", "#1b0a3c", 6.0),
)


class Line(NamedTuple):
    number: int
    name: str
    path: str
    middle: tuple[float, float]
    change: str | None
    """`new`, `upgraded` or `kept`; None if it is not built."""
    used: float
    band: Band
    down: bool


class Marker(NamedTuple):
    number: int
    name: str
    x: float
    y: float
    kind: str
    """`core`, `site` or `leaf`."""
    radius: float
    label: Label
    down: bool
    glyph: str
    """Its `kind`, unless it is a `lan`, or a router with `no-transit`."""


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    geographic: bool
    scale: float
    """The factor on line widths: a crowded map has thinner lines."""
    lines: list[Line]
    access_lines: list[tuple[str, bool]]
    """The path of each homing, and whether it joins two sites."""
    markers: list[Marker]


def band_of(used: float) -> Band:
    return next((band for band in BANDS if used <= band.up_to * (1 + 1e-9)), BANDS[-1])


def draw(view: PlanView, state: str) -> Drawing:
    if not view.nodes:
        return Drawing(*_LEAST_SIZE, False, 1, [], [], [])
    changes = view.deployed.changes if view.deployed else {}
    built = [[view.number[end] for end in link.ends] for link in view.links if link.name in changes]
    edges = [(member, site, 2.0 if of_site else 1.0) for member, site, _, of_site in view.homings]
    edges += [(one, other, 5.0 if view.homings else 1.0) for one, other in built]
    points, geographic = positions(view.nodes, edges, _ROOM)
    sites = {site for level in view.levels for site in level.stages}
    kinds = ["core" if node.id in view.core else "site" if node.id in sites else "leaf" for node in view.nodes]
    core = 6.5 if len(view.core) <= 60 else 4.5 if len(view.core) <= 150 else 3.2
    small = 1 if len(kinds) <= 150 else 0.7
    radii = np.array([{"core": core, "site": 4.5 * small, "leaf": 2.8 * small}[kind] for kind in kinds])
    sizes = np.array([12.5 if kind == "core" and len(view.core) <= 30 else 10.5 for kind in kinds])
    degree = Counter(end for edge in edges for end in edge[:2])
    order = sorted(range(len(kinds)), key=lambda node: (("core", "site", "leaf").index(kinds[node]), -degree[node]))
    names = [node.id for node in view.nodes]
    labels = place_labels(names, points, radii, sizes, points[np.array(built, int).reshape(-1, 2)], order)
    points, size = _framed(points, labels)
    down = _failed_nodes(view, state)
    special = {node.id: "lan" if node.lan else "no-transit" for node in view.nodes if node.lan or not node.transit}
    return Drawing(
        width=int(size[0]),
        height=int(size[1]),
        geographic=geographic,
        scale=1 if len(built) <= 100 else 0.7 if len(built) <= 300 else 0.45,
        lines=list(_lines(view, points, state)),
        access_lines=[(_path(points[homing.member], points[homing.site]), homing.of_site) for homing in view.homings],
        markers=[
            Marker(view.number[name], name, x, y, kind, round(radius, 1), label, name in down, special.get(name, kind))
            for name, (x, y), kind, radius, label in zip(
                names, points.tolist(), kinds, radii.tolist(), labels, strict=True
            )
        ],
    )


def _framed(points: np.ndarray, labels: list[Label]) -> tuple[np.ndarray, np.ndarray]:
    """Centre the places in a frame that holds their labels too."""
    reach = np.array([len(label.text) * label.size * 0.7 * (label.zoom == 1) for label in labels])
    left = np.array([{"start": 0, "middle": 0.5, "end": 1}[label.anchor] for label in labels])
    low = np.array([(points[:, 0] - reach * left).min(), 0])
    high = np.array([(points[:, 0] + reach * (1 - left)).max(), points[:, 1].max()])
    size = np.ceil(np.maximum(high - low + 2 * np.array(_MARGIN), _LEAST_SIZE))
    return (points + (size - high - low) / 2).round(1), size


def _failed_nodes(view: PlanView, state: str) -> set[str]:
    if not view.deployed or state == "worst":
        return set()
    network = view.deployed.network
    working = network.state(view.state_number[state]).routers_up
    return {network.nodes[node] for node in np.flatnonzero(~working)}


def _lines(view: PlanView, points: np.ndarray, state: str) -> Iterator[Line]:
    if not view.deployed:
        return
    network, changes = view.deployed.network, view.deployed.changes
    number = 0 if state == "worst" else network.state_names.index(state)
    used = (view.used.max(axis=0) if state == "worst" else view.used[number]).max(axis=1).reshape(-1, 2).max(axis=1)
    ends = [tuple(sorted(view.number[end] for end in link.ends)) for link in view.links]
    parallel = defaultdict(list)
    for link in sorted(range(len(ends)), key=lambda link: network.links[link] not in changes):
        parallel[ends[link]].append(link)
    core = points[[view.number[name] for name in network.nodes]]
    built = [link for link, name in enumerate(network.links) if name in changes]
    for link, name in enumerate(network.links):
        start, end = points[list(ends[link])]
        peers = parallel[ends[link]]
        bow = peers.index(link) - max(sum(network.links[peer] in changes for peer in peers) - 1, 0) / 2
        length = float(np.linalg.norm(end - start)) or 1
        if len(built) <= 100:
            bow += _dodge(start, end, core)
        aside = (end - start)[::-1] * (1, -1) / length * bow * min(_BEND, length / 2)
        spots = start + _SPOTS * (end - start) + 2 * _SPOTS * (1 - _SPOTS) * aside
        best = 0
        if changes.get(name, "kept") != "kept":
            others = np.array([ends[other] for other in built if ends[other] != ends[link]], int).reshape(-1, 2)
            best = _clearest(spots, points[others], points)
        x, y = spots[best].round(1).tolist()
        path = _path(start, end, (start + end) / 2 + aside if bow else None)
        down = bool(network.state(number).down[2 * link])
        yield Line(link, name, path, (x, y), changes.get(name), float(used[link]), band_of(used[link]), down)


def _dodge(start: np.ndarray, end: np.ndarray, sites: np.ndarray) -> float:
    """The multiples of `_BEND` by which a link must bow, so that it does not seem to call at a site that it passes."""
    length = np.linalg.norm(end - start) or 1
    way = (end - start) / length
    along, across = (sites - start) @ way, (sites - start) @ (way[1], -way[0])
    close = across[(np.abs(across) < _CLEAR) & (along > _CLEAR) & (along < length - _CLEAR)]
    return 0 if not len(close) else -1.6 if close.mean() > 0 else 1.6


def _clearest(spots: np.ndarray, lines: np.ndarray, points: np.ndarray) -> int:
    """The first spot that is clear of other lines and of places, so that a mark there belongs to one link."""
    lines = np.vstack([lines, np.stack([points, points], axis=1)])
    way, offset = lines[:, 1] - lines[:, 0], spots[:, None] - lines[:, 0]
    along = np.clip((offset * way).sum(axis=2) / ((way**2).sum(axis=1) + 1e-9), 0, 1)
    clearance = np.linalg.norm(offset - along[..., None] * way, axis=2).min(axis=1)
    return int(np.minimum(clearance, _CLEAR).argmax())


def _path(start: np.ndarray, end: np.ndarray, bend: np.ndarray | None = None) -> str:
    way = "L" if bend is None else f"Q{bend[0]:.1f} {bend[1]:.1f} "
    return f"M{start[0]:.1f} {start[1]:.1f}{way}{end[0]:.1f} {end[1]:.1f}"
