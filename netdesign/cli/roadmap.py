"""The `roadmap` command."""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from netdesign.cli.ending import answering_signals
from netdesign.cli.flags import Failures, Json, Routing, flag, word
from netdesign.cli.inputs import InputFile, Reading, named_files, reading_flags
from netdesign.cli.progress import live_progress
from netdesign.cli.tables import table
from netdesign.cli.terminal import Exit, note, say
from netdesign.text import counted, labelled, number, percent

if TYPE_CHECKING:
    from netdesign.roadmap import Roadmap


@reading_flags
def roadmap(
    file: InputFile,
    output: Annotated[Path | None, flag("Where to save the roadmap.", "--output", "-o", metavar="FOLDER")] = None,
    growth: Annotated[str | None, flag("Yearly growth of all traffic: 30%, or a factor.", metavar="RATE")] = None,
    years: Annotated[int | None, flag("How many years to plan.", metavar="N")] = None,
    forecast: Annotated[
        list[Path] | None, flag("One year's traffic, in place of a growth. Repeat it for each.", metavar="FILE")
    ] = None,
    discount: Annotated[str, flag("The yearly discount rate. Default: 8%.", metavar="RATE")] = "8%",
    price_fall: Annotated[str, flag("The yearly fall in prices, such as 10%.", metavar="RATE")] = "0",
    budget: Annotated[
        list[float] | None, flag("The most to spend in a year. Give it once, or once for each.", metavar="AMOUNT")
    ] = None,
    routing: Routing = None,
    symmetric: Annotated[
        bool | None, flag("One weight for each link, or for each direction.", "--symmetric/--asymmetric")
    ] = None,
    failures: Failures = None,
    max_changes: Annotated[int | None, flag("At most N links get a new weight in a year.", metavar="N")] = None,
    max_stretch: Annotated[
        float | None, flag("Keep each demand's delay within this multiple of its least delay.", metavar="FACTOR")
    ] = None,
    prefer: Annotated[
        str | None, flag("What decides between a year's equal plans, as for `plan`.", metavar="A,B")
    ] = None,
    slack: Annotated[
        str | None, flag("The share of the total that may be given up for them.", metavar="FRACTION")
    ] = None,
    safe_rollout: Annotated[
        bool | None,
        flag("Allow no step that is worse than both a year's start and its plan.", "--safe-rollout/--no-safe-rollout"),
    ] = None,
    time_limit: Annotated[float, flag("Wall-clock limit for the whole job. Default: 60.", metavar="SECONDS")] = 60,
    work_limit: Annotated[
        float | None,
        flag("Counted work, roughly in seconds, in place of time: repeatable with --threads 1.", metavar="UNITS"),
    ] = None,
    gap: Annotated[float, flag("Stop once the total is proved to be this close to optimal.", metavar="FRACTION")] = 0,
    seed: Annotated[int, flag("For the random choices.", metavar="N")] = 0,
    threads: Annotated[int | None, flag("By default the number of cores, up to 4.", metavar="N")] = None,
    as_json: Json = False,
    quiet: Annotated[bool, flag("Show no progress.", "--quiet", "-q")] = False,
    *,
    reading: Reading,
) -> None:
    """Plan what to buy in each of the next years. Ctrl-C keeps the best roadmap so far.

    Writes each year's plan, roadmap.csv, and roadmap.html for those who approve the spending.
    """
    began = time.monotonic()
    from netdesign.api.planning import time_left
    from netdesign.formats import load
    from netdesign.roadmap import plan_roadmap
    from netdesign.roadmap.folder import Folder
    from netdesign.roadmap.planning import Notices
    from netdesign.roadmap.traffic import count_years
    from netdesign.scenario.overrides import with_overrides

    files, notices = forecast or [], Notices(note)
    count = count_years(growth, years, len(files))
    if output:  # only here are all the inputs known
        Folder(output, count, [*named_files(file, reading), *files])
    with live_progress("reading the input", quiet):
        today = load(file, **reading, on_notice=notices.add)
        same = {name: value for name, value in reading.items() if name not in ("demands", "gravity")}
        forecasts = [load(file, **same, demands=traffic, on_notice=notices.add) for traffic in files]
    today = with_overrides(
        today,
        routing=word(routing),
        symmetric=symmetric,
        failures=word(failures),
        max_changes=max_changes,
        max_stretch=max_stretch,
        safe_rollout=safe_rollout,
        prefer=prefer,
        slack=slack,
    )
    with answering_signals("roadmap"):
        with live_progress("preparing", quiet, began) as on_progress:
            result = plan_roadmap(
                today,
                growth=growth,
                years=years,
                forecasts=forecasts,
                discount=discount,
                price_fall=price_fall,
                budget=budget or None,
                folder=output,
                time_limit=time_left(time_limit, began),
                work_limit=work_limit,
                gap=gap,
                seed=seed,
                threads=threads,
                on_progress=on_progress,
                on_notice=notices.add,
            )
        if as_json:
            print(json.dumps(result.to_data(), indent=1))
        else:
            _print_roadmap(result, output)
    raise SystemExit(_exit_status(result))


def _exit_status(result: "Roadmap") -> Exit:
    if result.interrupted:
        return Exit.INTERRUPTED
    return {"infeasible": Exit.INFEASIBLE, "unknown": Exit.NO_PLAN}.get(result.status, Exit.DONE)


def _print_roadmap(result: "Roadmap", output: Path | None) -> None:
    from netdesign.roadmap import wording

    if result.years:
        _print_years(result)
        say()
    if shortfall := wording.shortfall(result):
        say(shortfall)
    if result.years and output:
        plans = counted(len(result.years), "plan")
        say(f"Verified and saved in {output}: {plans} from year-1.plan.json on, roadmap.csv and roadmap.html")
    elif result.years:
        say("Verified. Add -o FOLDER to save the plans, the table of purchases and the page.")


def _print_years(result: "Roadmap") -> None:
    from netdesign.roadmap import wording

    unit = result.years[0].plan.scenario.units.cost
    remark = "interrupted" if result.interrupted else result.status if result.unmet_year is None else "incomplete"
    say(f"Roadmap for {counted(len(result.years), 'year')}: {remark}")
    say(f"  Total, discounted at {wording.rate(result.discount)}: {number(result.total)} {unit or ''}".rstrip())
    say(f"  Proved bound: {number(result.bound)} (gap {result.gap:.2%})")
    if hubs := wording.hubs(result):
        say(f"  {hubs}")
    say()
    rows = [
        (
            str(year.year),
            number(year.spending),
            number(year.discounted),
            str(sum(bought.units for bought in year._backbone.purchases or ())),
            number(year._changes),
            percent(year._backbone.utilization),
        )
        for year in result.years
    ]
    table(("Year", f">{labelled('Spending', unit)}", ">Discounted", ">Units", ">New weights", ">Worst load"), rows)
    if len(result.years) > 1:
        say()
        methods = [(name, number(total), remark) for name, total, remark in wording.methods(result)]
        table(("Way to plan", ">Total", ""), methods)
    for warning in wording.warnings(result):
        say(f"Warning: {warning}")


def register(app: typer.Typer) -> None:
    app.command()(roadmap)
