"""The `deduce` command."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from netdesign.cli.flags import Capacity, DefaultWeight, Failures, Json, Routing, flag, word
from netdesign.cli.inputs import InputFile, Reading, named_files, read, reading_flags
from netdesign.cli.outputs import check_output
from netdesign.cli.progress import live_progress
from netdesign.cli.tables import table
from netdesign.cli.terminal import note, say
from netdesign.errors import InputError, Problem
from netdesign.files import is_stream
from netdesign.text import amount, counted, labelled, percent, state_words

if TYPE_CHECKING:
    from netdesign.deducing.result import Contradiction, Deduction

_MOST_ROWS = 20
_AS_EXACT = 5e-4  # a smaller tolerance is rounding


@reading_flags
def deduce(
    file: InputFile,
    counters: Annotated[
        Path | None,
        flag(
            "from, to and load; if needed link or interface, and time. By default the links' `load`.", metavar="TABLE"
        ),
    ] = None,
    totals: Annotated[
        Path | None, flag("node, sent and received: what enters and leaves the network there.", metavar="TABLE")
    ] = None,
    output: Annotated[
        Path | None, flag("Where to write the traffic, for --demands.", "--output", "-o", metavar="TRAFFIC.csv")
    ] = None,
    tolerance: Annotated[
        str | None, flag("How far a reading may be off, such as 5%. By default the readings tell.", metavar="SHARE")
    ] = None,
    routing: Routing = None,
    failures: Failures = None,
    capacity: Capacity = None,
    default_weight: DefaultWeight = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Estimate the traffic matrix from link counters.

    It names counters that contradict the rest, and proves a range for the worst utilization in any failure.
    """
    from netdesign.api.deducing import deduce as run

    if "demands" in reading or "gravity" in reading:
        raise InputError("deduce makes the traffic, and takes no --demands or --gravity; give --counters")
    if output:
        check_output(output, [*named_files(file, reading), *filter(None, (counters, totals))])
        if output.suffix.lower() not in (".csv", ".txt", "") and not is_stream(output):
            raise InputError(Problem("the traffic is a CSV table; end the name in .csv", str(output)))
    columns = _take_own_columns(reading)

    with live_progress("reading the input"):
        found = run(
            read(file, reading),
            counters,
            totals,
            tolerance=tolerance,
            routing=word(routing),
            failures=word(failures),
            capacity=capacity,
            default_weight=default_weight,
            columns=columns,
            encoding=reading.get("encoding"),
            decimal=reading.get("decimal"),
            on_notice=note,
        )
        if output:
            found.save(output)
    if as_json:
        print(json.dumps(found.to_data(), indent=1))
        if found.contradictions:
            left_out = counted(len(found.contradictions), "reading")
            note(f"{left_out} left out for contradicting the rest: see `contradictions`")
        return
    _print_fit(found)
    _print_range(found)
    _print_contradictions(found)
    say()
    say(f"Wrote {output}; --demands reads it." if output else "Nothing was written: -o TRAFFIC.csv saves the traffic.")


def _take_own_columns(reading: Reading) -> dict[str, list[str]]:
    """Those of `--column` that the counters or totals have. The network's tables then need `links.from=HEADING`."""
    from netdesign.formats.fields.vocabulary import FIELDS

    columns = reading.get("columns", {})
    own = {
        key for section in ("counters", "totals") for field in FIELDS[section] for key in (field, f"{section}.{field}")
    }
    return {key: columns.pop(key) for key in list(columns) if key in own}


def _print_fit(found: "Deduction") -> None:
    scenario = found.scenario
    matrices = scenario.traffic.values()
    total = amount(max(sum(row.volume for row in demands) for demands in matrices), scenario.units.traffic)
    size = f"{total} in all" if len(matrices) == 1 else f"at {len(matrices)} times, {total} at the busiest"
    totals = counted(found.totals, "total") if found.totals else "no totals"
    demands, counters = counted(sum(map(len, matrices)), "demand"), counted(found.counters, "counter")
    say(f"{scenario.name}: {demands}, {size}, from {counters} and {totals}")
    if found.unmeasured:
        say(f"Without a counter: {counted(found.unmeasured, 'link direction')}.")
    say("Single demands are estimates, and may be far off. The loads that they add up to are much closer.")


def _print_range(found: "Deduction") -> None:
    peak = found.peak_utilization
    where = f" on link {found.peak_link} {state_words(found.peak_state)}" if found.peak_link else ""
    say()
    say(f"Intact network: utilization {percent(found.utilization)}")
    say(f"Worst state:    utilization {percent(peak.estimate)}{where} (estimate)")

    # Rounded outwards, so that what is printed is proved too.
    least = percent(math.floor(peak.at_least * 1000) / 1000)
    most = percent(math.ceil(peak.at_most * 1000) / 1000) if math.isfinite(peak.at_most) else None
    ends = f"{least} to {most}" if most else f"at least {least}"
    which = "the other readings" if found.contradictions else "the readings"
    how = (
        "exactly (--tolerance allows for errors)"
        if found.tolerance < _AS_EXACT
        else f"within {percent(found.tolerance)}"
    )
    say(f"Proved range:   {ends}, for every matrix that fits {which} {how}")
    if not most:
        say("It has no upper end: some pairs pass no counter and have no total, or meet a capacity of 0.")
    elif not found.is_tight:
        say("At this size, the range may be wider than it need be.")
    if not found.totals:
        say("--totals narrows the range, and shows counters that are wrong.")


def _print_contradictions(found: "Deduction") -> None:
    if not found.contradictions:
        return
    unit, several = found.scenario.units.traffic, len(found.scenario.traffic) > 1
    say()
    say(f"Left out, as no traffic gives them together with the rest: {counted(len(found.contradictions), 'reading')}.")
    say("That usually means a wrong topology: check the links, weights and interfaces at these routers.")
    table(
        ["Contradicts the rest", "Link", ">" + labelled("Measured", unit), ">Expected"] + ["Time"] * several,
        (
            [_what(each), each.link or "-", amount(each.measured), amount(each.expected)] + [each.time or ""] * several
            for each in found.contradictions
        ),
        most=_MOST_ROWS,
    )


def _what(reading: "Contradiction") -> str:
    if reading.kind == "counter":
        return f"{reading.source} -> {reading.target}"
    return f"{reading.kind} by {reading.source or reading.target}"


def register(app: typer.Typer) -> None:
    app.command()(deduce)
