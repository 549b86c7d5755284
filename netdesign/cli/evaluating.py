"""The `evaluate` command."""

import json
import math
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from netdesign.activity import busy_with
from netdesign.cli.failure_summary import print_failures
from netdesign.cli.flags import Capacity, DefaultWeight, Failures, Growth, Json, Routing, flag, word
from netdesign.cli.inputs import Reading, read, reading_flags
from netdesign.cli.progress import live_progress
from netdesign.cli.summary import print_busiest, print_drained
from netdesign.cli.tables import table
from netdesign.cli.terminal import note, say
from netdesign.text import counted, percent

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import Evaluation, Hop
    from netdesign.plan import Plan
    from netdesign.scenario import Scenario

_MOST_ROWS = 10


@reading_flags
def evaluate(
    file: Annotated[Path, typer.Argument(metavar="FILE-OR-PLAN", help="A network with today's weights, or a plan.")],
    fail: Annotated[
        list[str] | None,
        flag(
            "A link, node, SRLG or pop that is down. Repeat it to fail several together. "
            "With --failures, each of those is tried on top.",
            metavar="NAME",
        ),
    ] = None,
    path: Annotated[
        tuple[str, str] | None, flag("Show this demand's path, intact and under --fail.", metavar="FROM TO")
    ] = None,
    routing: Routing = None,
    failures: Failures = None,
    capacity: Capacity = None,
    growth: Growth = None,
    default_weight: DefaultWeight = None,
    all_rows: Annotated[bool, flag("Print every row, not just the worst.", "--all")] = False,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Show how a network behaves, intact and in failures.

    It gives the loads, the worst failures, the delay, what is cut off, and how much growth fits.
    """
    from netdesign.analysis.evaluation import as_data
    from netdesign.api.evaluating import evaluate as run
    from netdesign.scenario.growth import growth_factor

    if growth is not None:
        growth_factor(growth, note)
    with live_progress("reading the input"):
        subject = scenario_or_plan(file, reading)
        busy_with("routing the traffic")
        evaluation = run(
            subject,
            fail=fail or (),
            routing=word(routing),
            failures=word(failures),
            capacity=capacity,
            growth=growth,
            default_weight=default_weight,
        )
    states = evaluation._network.state_names[: 2 if fail else 1]
    paths = {state: evaluation.path(*path, state) for state in states} if path else {}
    if as_json:
        asked = {"paths": {state: [as_data(hop) for hop in hops] for state, hops in paths.items()}} if path else {}
        print(json.dumps(evaluation.to_data() | asked, indent=1))
    elif path:
        _print_paths(evaluation, paths, *path)
    else:
        _print_evaluation(evaluation, None if all_rows else _MOST_ROWS, what_if=bool(fail))


def scenario_or_plan(file: Path, reading: Reading) -> "Scenario | Plan":
    from netdesign.formats import save_scenario
    from netdesign.plan.file import is_plan_file, load_plan

    if not is_plan_file(file):
        return read(file, reading)
    plan = load_plan(file)
    if not reading:
        return plan
    with tempfile.TemporaryDirectory() as folder:  # other traffic is joined to a scenario as it is read
        save_scenario(plan.scenario, stored := Path(folder, "plan.yaml"))
        return plan.model_copy(update={"scenario": read(stored, reading)})


def _print_evaluation(evaluation: "Evaluation", most: int | None, *, what_if: bool) -> None:
    from netdesign.cli.delay_summary import print_delay
    from netdesign.plan.sentences import worst_single_point

    scenario, (normal, *failures) = evaluation.scenario, evaluation.states
    several = len(scenario.traffic) > 1
    say(f"{scenario.name}: {counted(len(evaluation.directions) // 2, 'link')}, {scenario.routing.mode} routing")
    worst = [("Worst failure", max(failures, key=lambda state: state.utilization))] if failures else []
    for title, state in (("Normal state", normal), *worst):
        where = f" on link {state.link}" * bool(state.link) + f" in {state.state}" * (state is not normal)
        say(f"{title}: utilization {percent(state.utilization)}{where}" + f" with matrix {state.matrix}" * several)
    if several:
        say(f"Worst of {len(scenario.traffic)} traffic matrices: {evaluation.worst_matrix}")
    if math.isfinite(growth := evaluation.growth):
        verdict = f"can grow by {percent(growth - 1)}" if growth >= 1 else f"must shrink by {percent(1 - growth)}"
        say(f"Traffic {verdict} for every link to stay within its limit in every state.")
    if failures and not what_if:
        say(worst_single_point(evaluation.single_point_of_failure, scenario.units.traffic))
    print_drained(scenario, evaluation.directions)
    say()
    print_busiest(scenario, evaluation.directions, most, failures=bool(failures))
    if failures:
        print_failures(evaluation, most)
    if several:
        say()
        ranked = sorted(evaluation.matrices.items(), key=lambda entry: -entry[1])
        table(("Worst matrices", ">Utilization"), ((name, percent(used)) for name, used in ranked), most=most)
    print_delay(scenario, evaluation.delay if most else evaluation.delay.in_all_failures(), most and most // 2)
    for kind in dict.fromkeys(finding.kind for finding in evaluation.findings):
        say()
        rows = ((f.state, f"{f.source} -> {f.target}", f.detail) for f in evaluation.findings if f.kind == kind)
        table((f"{kind.capitalize()} in state", "Between", ""), rows, most=most and most // 2)


def _print_paths(evaluation: "Evaluation", paths: "dict[str, tuple[Hop, ...]]", source: str, target: str) -> None:
    from netdesign.network.failover import heirs_of

    network = evaluation._network
    for state, (name, hops) in zip(network.operating_states, paths.items(), strict=False):
        say(f"{source} -> {target} in state {name}:" + " no path" * (not hops))
        up = dict(zip(network.nodes, state.routers_up, strict=True))
        for failed in (end for end in (source, target) if not up[end]):
            heirs = [heir for heir in heirs_of(network.scenario)[failed] if up[heir]]
            say(f"  {failed} is down" + f", and fails over to {', '.join(heirs)}" * bool(heirs))
        if hops:
            rows = ((hop.source, hop.target, hop.link, percent(hop.share)) for hop in hops)
            table(("From", "To", "Link", ">Share"), rows, indent="  ")


def register(app: typer.Typer) -> None:
    app.command()(evaluate)
