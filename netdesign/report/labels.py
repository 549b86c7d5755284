"""Names on the map, placed so that none covers another."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netdesign.text import shortened, visible

_ZOOMS = np.array([1, 1.5, 2.25, 3.5, 5, 8, 12, 20, 32])
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)])
_LONGEST = 24


class Label(NamedTuple):
    text: str
    x: float
    y: float
    """Of its baseline, from the middle of the place."""
    anchor: str
    size: float
    zoom: float
    """The least magnification at which there is room for it."""


def place_labels(
    names: Sequence[str],
    points: np.ndarray,
    radii: np.ndarray,
    sizes: np.ndarray,
    lines: np.ndarray,
    order: Sequence[int],
) -> list[Label]:
    """Earlier places in `order` choose first. A label keeps off `lines` [line, end, (x, y)] where it can."""
    texts = [shortened(visible(name), _LONGEST, "…") for name in names]
    count = len(texts)
    # The obstacles: every place, then every label. Each is a box that keeps its size as the map grows.
    anchors, offsets = np.vstack([points, points]), np.zeros((2 * count, 2))
    halves, since = np.tile(radii, 2)[:, None] * np.ones(2), np.repeat([0, np.inf], count)
    along = np.linspace(0, 1, 60)[:, None, None]
    on_lines = (along * lines[:, 0] + (1 - along) * lines[:, 1]).reshape(-1, 2)
    if len(on_lines) > 20_000:  # no side is clear of lines on such a map
        on_lines = on_lines[:0]
    zooms = _ZOOMS[:, None, None, None]
    # A crowded map shows only its main names at first.
    allowed = np.where((_ZOOMS < 2) & (count > 100), 60 * _ZOOMS**2, count)
    labels = {}
    for node in order:
        half = np.array([_width(texts[node]) / 2, 0.58]) * sizes[node] + (1, 0)
        centres = _SIDES * (half + (radii[node] + 2.5) * np.where(_SIDES.all(axis=1), 0.75, 1)[:, None])
        near = (np.abs(anchors - points[node]) < 2 * half + 2 * halves + 30).all(axis=1) & (since < np.inf)
        near[node] = False
        gap = np.abs((anchors[near] - points[node]) * zooms + offsets[near] - centres[:, None])
        blocked = ((gap < half + halves[near]).all(axis=3) & (since[near] <= zooms[..., 0])).any(axis=2)
        blocked |= ((since[count:, None] <= _ZOOMS).sum(axis=0) >= allowed)[:, None]
        first = np.where(blocked, np.arange(1, len(_ZOOMS) + 1)[:, None], 0).max(axis=0)
        crossings = (np.abs(on_lines - (points[node] + centres)[:, None]) < half + 2).all(axis=2).sum(axis=1)
        # A name right beside another place would be read as that place's.
        misleading = (gap[0] < half + halves[near] + 7).all(axis=2)[:, since[near] == 0].any(axis=1)
        side = np.lexsort((crossings, misleading, first))[0]
        zoom = float(_ZOOMS[min(first[side], len(_ZOOMS) - 1)])
        offsets[count + node], halves[count + node], since[count + node] = centres[side], half, zoom
        x, y = centres[side] + (-_SIDES[side, 0] * half[0], 0.35 * sizes[node])
        anchor = ("end", "middle", "start")[_SIDES[side, 0] + 1]
        labels[node] = Label(texts[node], round(x, 1), round(y, 1), anchor, float(sizes[node]), zoom)
    return [labels[node] for node in range(count)]


def _width(text: str) -> float:
    """In font sizes, with room for a wide typeface."""
    return sum(
        1.05 if letter in "mwMW@…" or unicodedata.east_asian_width(letter) in "WF"
        else 0.4 if letter in "iljtfrI.,:;'- "
        else 0.8 if letter.isupper() or not letter.isalnum()
        else 0.68
        for letter in text
    )  # fmt: skip
