"""The `diff` command."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netdesign.activity import busy_with
from netdesign.cli.evaluating import scenario_or_plan
from netdesign.cli.flags import DefaultWeight, Failures, Json, flag, word
from netdesign.cli.inputs import Reading, reading_flags
from netdesign.cli.progress import live_progress
from netdesign.cli.tables import table
from netdesign.cli.terminal import note, say
from netdesign.text import MISSING, amount, counted, labelled, percent

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import Hop
    from netdesign.comparing.result import Change, Difference, Figures

_MOST_CHANGES = 50  # of the design; each may need action
_MOST_EFFECTS = 10
_FOR_PLANS = ("demands", "gravity", "columns", "traffic_unit", "encoding", "decimal")


@reading_flags
def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A plan, or a network in any format that import reads.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="Likewise.")],
    failures: Failures = None,
    default_weight: DefaultWeight = None,
    all_rows: Annotated[bool, flag("Print every row, not just the first.", "--all")] = False,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Compare two plans or networks.

    It lists the links, hardware and metrics that differ, and what that does to cost, loads, delay and paths.
    A side that has no traffic is given the other's, and --demands sets both.
    """
    from netdesign.api.comparing import diff as run
    from netdesign.plan.file import is_plan_file

    # A plan's network is fixed: of the reading flags, it takes only those that give it other traffic.
    has_traffic = "demands" in reading or "gravity" in reading
    for_plans = {key: value for key, value in reading.items() if key in _FOR_PLANS and has_traffic}
    with live_progress("reading the input"):
        sides = [scenario_or_plan(file, for_plans if is_plan_file(file) else reading) for file in (old, new)]
        busy_with("routing the traffic")
        difference = run(*sides, failures=word(failures), default_weight=default_weight)
    for remark in difference.notes:
        note(remark)
    if as_json:
        print(json.dumps(difference.to_data(), indent=1))
        return

    say(f"Old: {old} ({difference.old.kind})")
    say(f"New: {new} ({difference.new.kind})")
    say(_verdict(difference))
    say()
    _print_figures(difference)
    _print_changes(difference, None if all_rows else _MOST_CHANGES)
    _print_effects(difference, None if all_rows else _MOST_EFFECTS)


def _verdict(difference: "Difference") -> str:
    if difference.same_design:
        return "No difference in nodes, links, hardware or metrics."
    counts = {
        "node": len(difference.nodes),
        "link": len({change.name for change in difference.links}),
        "hardware item": len(difference.hardware),
        "metric": len(difference.metrics),
        "access choice": len(difference.access),
    }
    return "Differences: " + ", ".join(counted(count, noun) for noun, count in counts.items() if count) + "."


def _print_figures(difference: "Difference") -> None:
    def delay(value: float, side: "Figures") -> str:
        return amount(value, side.delay_unit)

    def money(value: float, side: "Figures") -> str:
        return amount(value, side.cost_unit)

    def plain(write: Callable[[Any], str]) -> Callable[[Any, "Figures"], str]:
        return lambda value, _: write(value)

    lines = {
        "Links in service": ("links", plain(amount)),
        labelled("Capacity, one way", difference.unit): ("capacity", plain(amount)),
        "Cost of the plan": ("cost", money),
        "Value of all hardware": ("hardware_value", money),
        labelled("Traffic", difference.unit): ("traffic", plain(amount)),
        "Utilization, intact": ("utilization", plain(percent)),
        "Utilization, worst state": ("peak_utilization", plain(percent)),
        "  on link": ("peak_link", plain(str)),
        "  in state": ("peak_state", plain(str)),
        "States that cut a demand off": ("cut_off_states", plain(amount)),
        "Mean delay, intact": ("mean_delay", delay),
        "Worst delay, intact": ("worst_delay", delay),
        "Worst delay in a failure": ("worst_delay_on_failure", delay),
    }
    rows = []
    for title, (field, write) in lines.items():
        values = [(getattr(side, field), side) for side in (difference.old, difference.new)]
        if any(value for value, _ in values):
            rows.append([title, *(MISSING if value is None else write(value, side) for value, side in values)])
    table(("", ">Old", ">New"), rows)


def _print_changes(difference: "Difference", most: int | None) -> None:
    groups = (
        ("Node", "Change", difference.nodes),
        ("Link", "Change", difference.links),
        ("Hardware at", "Component", difference.hardware),
        ("Metric of", None, difference.metrics),
        ("Access", "Choice", difference.access),
    )
    for title, what, changes in groups:
        _print_table(title, what, changes, _cell, most)


def _print_table(
    title: str, what: str | None, changes: Sequence["Change"], write: Callable[[Any], str], most: int | None
) -> None:
    if not changes:
        return
    has_ends = any(change.ends and change.name != "-".join(change.ends) for change in changes)
    say()
    table(
        [title, *["Ends"] * has_ends, *filter(None, [what]), ">Old", ">New"],
        (
            [
                change.name or "the network",
                *[", ".join(change.ends or ())] * has_ends,
                *[change.what] * bool(what),
                write(change.old),
                write(change.new),
            ]
            for change in changes
        ),
        most=most,
    )


def _cell(value: Any) -> str:
    if isinstance(value, tuple):
        return "/".join(dict.fromkeys(map(_cell, value)))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return MISSING if value is None else amount(value) if isinstance(value, float) else str(value)


def _print_effects(difference: "Difference", most: int | None) -> None:
    _print_table("Worst load on", None, difference.loads, percent, most)
    if difference.moved_count is None:
        return
    say()
    if not difference.moved:
        say("No path moves in the intact network.")
        return
    has_traffic = difference.moved_volume > 0
    volume = f", with {amount(difference.moved_volume, difference.unit)} in all" * has_traffic
    say(f"Paths move for {counted(difference.moved_count, 'demand' if has_traffic else 'pair')}{volume}:")
    shown = difference.moved[:most]
    for demand in shown:
        say(f"{demand.source} -> {demand.target}" + f", {amount(demand.volume, difference.unit)}" * has_traffic)
        for title, hops in zip(("old", "new"), difference.paths(demand), strict=True):
            say(f"  {title}: {_path(hops)}")
    if len(shown) < difference.moved_count:
        say(f"... and {difference.moved_count - len(shown):,} more")


def _path(hops: Sequence["Hop"]) -> str:
    """The links in the order of travel, each with its share if that is not all."""
    return ", ".join(hop.link + f" ({hop.share:.0%})" * (hop.share < 1 - 1e-9) for hop in hops) or "no path"


def register(app: typer.Typer) -> None:
    app.command()(diff)
