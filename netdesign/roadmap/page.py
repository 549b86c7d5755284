"""A roadmap as one offline page, for those who approve the spending."""

import base64
import hashlib
from collections import defaultdict
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from jinja2 import FileSystemLoader

from netdesign.report.writing import _asset, _templates
from netdesign.roadmap import wording
from netdesign.roadmap.drawing import draw
from netdesign.roadmap.result import Exhaustion, Roadmap, RoadmapYear
from netdesign.text import amount, counted, percent, state_words

PAGE_MARK = '<meta name="generator" content="netdesign roadmap">'
_ASSETS = Path(__file__).with_name("assets")
_MOST_KINDS = 4  # of components in the spending chart; the others share one colour


class _Bar(NamedTuple):
    year: RoadmapYear
    parts: list[tuple[int, str, float]]
    """The colour's number, the component and what is spent on it."""
    budget: float | None


def page(roadmap: Roadmap) -> str:
    scenario = roadmap.years[0].plan.scenario
    script = (_ASSETS / "roadmap.js").read_text(encoding="utf-8")
    kinds, bars = _spending(roadmap)
    return (
        _templates()
        .overlay(loader=FileSystemLoader(_ASSETS))
        .get_template("roadmap.html")
        .render(
            roadmap=roadmap,
            name=scenario.name,
            units=scenario.units,
            mark=PAGE_MARK,
            date=date.today().isoformat(),
            version=version("netdesign"),
            spent=sum(year.spending for year in roadmap.years),
            kinds=kinds,
            bars=bars,
            widest=max(max(bar.year.spending, min(bar.budget or 0, 2 * bar.year.spending)) for bar in bars) or 1,
            map=draw(roadmap),
            exhaustion=sorted(roadmap._exhaustion.items(), key=lambda entry: _urgency(entry[1])),
            strain_years=list(next(iter(roadmap._exhaustion.values())).strains) if roadmap._exhaustion else [],
            first_purchase=_first_purchases(roadmap),
            methods=wording.methods(roadmap),
            shortfall=wording.shortfall(roadmap),
            warnings=wording.warnings(roadmap),
            hubs=wording.hubs(roadmap),
            style=_asset("page.css") + (_ASSETS / "roadmap.css").read_text(encoding="utf-8"),
            script=script,
            # The browser runs this script and nothing else, whatever a name may hold.
            digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            amount=amount,
            counted=counted,
            percent=percent,
            rate=wording.rate,
            state_words=state_words,
        )
    )


def _spending(roadmap: Roadmap) -> tuple[list[str], list[_Bar]]:
    """The chart's legend, and its bar for each year."""
    by_kind: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for year in roadmap.years:
        for bought in year._backbone.purchases or ():
            by_kind[bought.component][year.year] += bought.cost
    ranked = sorted(by_kind, key=lambda kind: -sum(by_kind[kind].values()))
    groups = [(kind, [kind]) for kind in ranked[:_MOST_KINDS]]
    if rest := ranked[_MOST_KINDS:]:
        groups.append((rest[0] if len(rest) == 1 else "other hardware", rest))

    def bar(year: RoadmapYear) -> _Bar:
        spent = [(label, sum(by_kind[kind][year.year] for kind in kinds)) for label, kinds in groups]
        parts = [(colour, label, cost) for colour, (label, cost) in enumerate(spent) if cost]
        return _Bar(year, parts, year.plan.scenario.hardware.budget)

    return [label for label, _ in groups], [bar(year) for year in roadmap.years]


def _urgency(exhaustion: Exhaustion) -> tuple[float, float]:
    last = exhaustion.strains[max(exhaustion.strains)]
    return float("inf") if exhaustion.year is None else exhaustion.year, -last.utilization / (last.limit or 1)


def _first_purchases(roadmap: Roadmap) -> dict[str | None, int]:
    """By link: the first year in which anything is bought for it."""
    return {
        bought.place: year.year
        for year in reversed(roadmap.years)
        for bought in year._backbone.purchases or ()
        if bought.at == "link"
    }
