"""The chart of a sweep, as SVG: cost against growth, and below it what the runs agree on."""

import math
import textwrap
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from netdesign.network.objective import OBJECTIVES
from netdesign.sweep.grid import label, shown
from netdesign.sweep.results import Run, Sweep
from netdesign.text import shortened, visible

_WIDTH, _LEFT, _RIGHT, _PLOT_HEIGHT, _LINE = 860, 90, 820, 280, 18
_NAMES_WIDTH, _MOST_ROWS, _MOST_LINES = 210, 25, 4
# Okabe and Ito's colours, which stay apart for the colour-blind.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "7 4", "2 3")
_INK, _FAINT, _RULE = "#1f2933", "#616e7c", "#e4e7eb"


class _Canvas:
    """Drawn from the top down; `y` is where the next part starts."""

    def __init__(self) -> None:
        style = {"font-family": "system-ui, sans-serif", "font-size": "13", "role": "img"}
        self.root = ElementTree.Element("svg", style, xmlns="http://www.w3.org/2000/svg")
        self.y = 10.0
        self.add("rect", width="100%", height="100%", fill="white")

    def add(self, tag: str, content: str = "", tip: str = "", **attributes: Any) -> None:
        values = {
            name.replace("_", "-"): f"{v:.1f}" if isinstance(v, float) else str(v) for name, v in attributes.items()
        }
        element = ElementTree.SubElement(self.root, tag, values)
        element.text = visible(content)
        if tip:
            ElementTree.SubElement(element, "title").text = visible(tip)

    def text(self, x: float, y: float, content: str, anchor: str = "start", fill: str = _INK, **more: Any) -> None:
        self.add("text", content, x=x, y=y, text_anchor=anchor, fill=fill, **more)

    def line(self, content: str, x: float = 24, **more: Any) -> None:
        self.y += _LINE
        self.text(x, self.y, content, **more)

    def heading(self, content: str) -> None:
        self.y += 16
        self.line(shortened(content, 85), font_size=16, font_weight=600)
        self.y += 4


def as_svg(sweep: Sweep) -> str:
    canvas = _Canvas()
    _plot(canvas, sweep)
    _agreement(canvas, sweep, "sites", sweep.sites)
    _agreement(canvas, sweep, "links", sweep.links)
    height = round(canvas.y) + 24
    canvas.root.attrib |= {"width": str(_WIDTH), "height": str(height), "viewBox": f"0 0 {_WIDTH} {height}"}
    return ElementTree.tostring(canvas.root, encoding="unicode") + "\n"


def _plot(canvas: _Canvas, sweep: Sweep) -> None:
    runs, names = sweep.runs, list(sweep.runs[0].values)
    varied = [name for name in names if len({shown(run.values[name]) for run in runs}) > 1]
    axis = min(varied or names or ["run"], key=lambda name: (name != "growth", name == "seed"))
    found = [run for run in runs if run.found]
    growing_cost = axis == "growth" and len({run.cost for run in found}) > 1
    cost_is_free = bool(found) and not any(OBJECTIVES[run.goal].counts_cost for run in found if run.goal)
    measure = "utilization" if cost_is_free and not growing_cost else "cost"  # a column of the runs
    unit = f" ({sweep.scenario.units.cost})" if measure == "cost" and sweep.scenario.units.cost else ""
    canvas.heading(f"{sweep.scenario.name}: {measure}{unit} against {axis}")
    series: dict[str, list[tuple[int, Run]]] = {}
    for number, run in enumerate(runs, start=1):
        others = {name: run.values[name] for name in varied if name not in (axis, "seed")}
        series.setdefault(label(others), []).append((number, run))

    top = canvas.y + 44
    bottom, ticks = top + _PLOT_HEIGHT, _ticks(max((getattr(run, measure) or 0 for run in runs), default=0))
    for tick in ticks:
        y = bottom - _PLOT_HEIGHT * tick / ticks[-1]
        canvas.add("line", x1=_LEFT, x2=_RIGHT, y1=y, y2=y, stroke=_RULE if tick else _FAINT)
        canvas.text(
            _LEFT - 8, y + 4, f"{tick * 100:g}%" if measure == "utilization" else f"{tick:,.10g}", "end", _FAINT
        )
    x_of = _x_axis(canvas, [run.values.get(axis, 1) for run in runs], bottom)
    canvas.text((_LEFT + _RIGHT) / 2, bottom + 40, axis, "middle")
    if sweep.designs < len(runs):
        canvas.text(_LEFT - 8, top - 18, "no plan", "end", _FAINT)
    canvas.y = bottom + 44
    for index, (name, members) in enumerate(series.items()):
        colour = _COLOURS[index % len(_COLOURS)]
        stroke: dict[str, Any] = {
            "stroke": colour,
            "stroke_width": 2,
            "stroke_dasharray": _DASHES[index % len(_DASHES)],
        }
        lowest: dict[float, float] = {}  # of the seeds
        marks = []
        for number, run in members:
            x, value = x_of(run.values.get(axis, 1)), getattr(run, measure)
            tip = f"run {number}: {label(run.values)}: {run.status}" + f", {measure} {shown(value)}" * run.found
            if value is None:
                shift = (index - (len(series) - 1) / 2) * min(10, 40 / len(series))
                canvas.add(
                    "path",
                    tip=tip,
                    d=f"M{x + shift - 4:.1f} {top - 26:.1f}l8 8m0 -8l-8 8",
                    stroke=colour,
                    stroke_width=2,
                )
            else:
                marks.append((x, y := bottom - _PLOT_HEIGHT * value / ticks[-1], run.status == "optimal", tip))
                lowest[x] = max(lowest.get(x, 0), y)
        canvas.add(
            "polyline", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in sorted(lowest.items())), fill="none", **stroke
        )
        for x, y, proved, tip in marks:
            canvas.add(
                "circle", tip=tip, cx=x, cy=y, r=4, fill=colour if proved else "white", stroke=colour, stroke_width=2
            )
        if name and index < _MOST_ROWS:
            canvas.line(shortened(name, 95), _LEFT + 40)
            canvas.add("line", x1=_LEFT, x2=_LEFT + 32, y1=canvas.y - 4, y2=canvas.y - 4, **stroke)
    seeds = " Lines join the best of the seeds." * ("seed" in varied and axis != "seed")
    canvas.line(f"A filled dot is proved optimal, a hollow one is not.{seeds}", _LEFT, fill=_FAINT)


def _ticks(highest: float) -> list[float]:
    """Round numbers from 0 to at least `highest`."""
    highest = highest or 1
    power = 10.0 ** math.floor(math.log10(highest / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * 6 >= highest)
    return [step * count for count in range(math.ceil(highest / step) + 1)]


def _x_axis(canvas: _Canvas, values: list[Any], bottom: float) -> Callable[[Any], float]:
    """To scale if all values are numbers, and evenly spaced otherwise."""
    names = list(dict.fromkeys(map(shown, values)))
    try:
        places = [float(name) for name in names]
    except ValueError:
        places = list(map(float, range(len(names))))
    low, span = min(places), max(places) - min(places)
    x = {
        name: _LEFT + 40 + (_RIGHT - _LEFT - 80) * ((place - low) / span if span else 0.5)
        for name, place in zip(names, places, strict=True)
    }
    free = -math.inf
    for name in sorted(names, key=x.__getitem__):
        canvas.add("line", x1=x[name], x2=x[name], y1=bottom, y2=bottom + 5, stroke=_FAINT)
        if x[name] - (half := 4 * len(text := shortened(name, 18)) + 3) >= free:
            canvas.text(x[name], bottom + 20, text, "middle", _FAINT)
            free = x[name] + half
    return lambda value: x[shown(value)]


def _agreement(canvas: _Canvas, sweep: Sweep, kind: str, counts: dict[str, int]) -> None:
    if not counts:
        return
    agreed = [name for name, count in counts.items() if count == sweep.designs]
    disputed = [name for name, count in counts.items() if count < sweep.designs]
    canvas.heading(f"{kind.capitalize()}: {len(agreed)} in every plan, {len(disputed)} in some")
    names = visible(f"In every plan: {', '.join(agreed)}") if agreed else ""  # wrapping would swallow line breaks
    for line in textwrap.wrap(names, 105, max_lines=_MOST_LINES, placeholder=" ...", break_on_hyphens=False):
        canvas.line("")
        canvas.root[-1].text = line
    if not disputed:
        return
    width = min(34.0, (_RIGHT - _NAMES_WIDTH - 70) / len(sweep.runs))
    canvas.y += 4
    canvas.line("run", _NAMES_WIDTH - 8, anchor="end", fill=_FAINT)
    for at in range(0, len(sweep.runs), math.ceil(28 / width)):
        canvas.text(_NAMES_WIDTH + (at + 0.45) * width, canvas.y, str(at + 1), "middle", _FAINT)
    for name in disputed[:_MOST_ROWS]:
        canvas.line(shortened(name, 26), _NAMES_WIDTH - 8, anchor="end")
        for at, run in enumerate(sweep.runs):
            fill = _COLOURS[0] if name in getattr(run, kind) else _RULE if run.found else "white"
            box = {"x": _NAMES_WIDTH + at * width, "y": canvas.y - 12, "width": width * 0.9, "height": _LINE - 3}
            canvas.add("rect", "", f"run {at + 1}: {label(run.values)}", fill=fill, **box)
        share = f"{counts[name]} of {sweep.designs}"
        canvas.text(_NAMES_WIDTH + len(sweep.runs) * width + 6, canvas.y, share, fill=_FAINT)
    if len(disputed) > _MOST_ROWS:
        canvas.line(f"... and {len(disputed) - _MOST_ROWS} more, which the table lists", _NAMES_WIDTH, fill=_FAINT)
