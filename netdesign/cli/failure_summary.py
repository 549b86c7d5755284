"""The failures of an evaluation, as tables."""

from typing import TYPE_CHECKING

from netdesign.cli.tables import table
from netdesign.cli.terminal import say
from netdesign.text import labelled, number, percent, some

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import Evaluation

_MOST_SITES = 3


def print_failures(evaluation: "Evaluation", most: int | None) -> None:
    """By all that they lose, and then those with the fullest links if that leaves them out."""
    failures, unit = evaluation.states[1:], evaluation.scenario.units.traffic
    columns = {
        "Worst failures": [state.state for state in failures],
        ">Utilization": [percent(state.utilization) for state in failures],
        "On link": [state.link or "-" for state in failures],
    }
    if len(evaluation.scenario.traffic) > 1:
        columns["Matrix"] = [state.matrix for state in failures]
    by_load = list(zip(*columns.values(), strict=True))
    load_headings = ["Fullest in failures", *list(columns)[1:]]

    columns[">Cut off"] = [number(state.cut_off) for state in failures]
    if_any: dict[str, list[float]] = {
        labelled(">Their traffic", unit): [state.cut_off_volume for state in failures],
        ">Ties": [state.ties for state in failures],
        ">Limits broken": [state.limits_broken for state in failures],
    }
    for heading, figures in if_any.items():
        if any(figures):
            columns[heading] = list(map(number, figures))
    if any(state.lost_share for state in failures):
        columns[">Lost in all"] = [percent(state.lost_share) for state in failures]
    if any(state.lost_sites for state in failures):
        columns[labelled(">With sites", unit)] = [number(state.lost_volume) for state in failures]
        columns["Sites lost"] = [some(state.lost_sites, _MOST_SITES) or "-" for state in failures]
    say()
    table(list(columns), zip(*columns.values(), strict=True), most=most)

    fullest = sorted(range(len(failures)), key=lambda place: -failures[place].utilization)
    if most and max(fullest[: most // 2]) >= most:
        say()
        table(load_headings, (by_load[place] for place in fullest[: most // 2]))
