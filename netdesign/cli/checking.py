"""The `verify` and `plugins` commands."""

import json
from typing import TYPE_CHECKING, Any

import typer

from netdesign.activity import busy_with
from netdesign.cli.flags import Json, PlanFile
from netdesign.cli.progress import live_progress
from netdesign.cli.tables import table
from netdesign.cli.terminal import Exit, note, say
from netdesign.text import counted, number

if TYPE_CHECKING:
    from netdesign.plan import Plan


def verify(file: PlanFile) -> None:
    """Check a plan, with code that the solvers do not use."""
    from netdesign.plan import load_plan
    from netdesign.plan.sentences import trust_in_bound

    with live_progress("reading the plan"):
        plan = load_plan(file)
        busy_with("checking the plan")
        faults = _faults(plan)
    if faults:
        say(f"{file} FAILS the check:")
        for fault in faults:
            say(f"  {fault}")
        raise SystemExit(Exit.FAULT)
    say(f"{file} is valid.")
    for name, phase, goal in (("access", plan.access, "cost"), ("backbone", plan.backbone, plan.scenario.goal)):
        if phase:
            say(f"  {name}: every rule holds, and the {goal} is {number(phase.objective)} as stated")
        if phase and phase.bound:
            say(f"  {name}: {trust_in_bound(phase)}")
    if plan.backbone and len(plan.scenario.traffic) > 1:
        worst = plan.backbone.worst_matrix or _worst_matrix(plan)
        say(f"  backbone: the worst of {len(plan.scenario.traffic)} traffic matrices is {worst}")
    if plan.backbone and (count := plan.backbone.fewest_changes) and count.at_least:
        say(f"  backbone: that the target takes at least {counted(count.at_least, 'change')} is taken on trust")
    if plan.backbone and plan.backbone.rollout:
        say("  backbone: the roll-out leads to the plan, and each step is as stated")


def _faults(plan: "Plan") -> list[str]:
    """Its imports come after the reading, so that a bad file is refused at once."""
    from netdesign.registry import Registry
    from netdesign.verify import plan_faults

    # Only a constraint needs a plugin, and finding the plugins loads the solvers' libraries.
    return plan_faults(plan, Registry(discover=bool(plan.scenario.constraints)))


def _worst_matrix(plan: "Plan") -> str:
    from netdesign.api.evaluating import evaluate

    return evaluate(plan).worst_matrix


def plugins(as_json: Json = False) -> None:
    """List the installed plugins with their options."""
    from netdesign.api.planning import new_registry

    registry = new_registry()
    listed = [
        {
            "name": name,
            "kind": plugin.kind,
            "package": registry.packages[name],
            "default": plugin.default,
            "summary": " ".join((plugin.__doc__ or "").strip().split("\n\n")[0].split()),
            "options": _options(plugin.Options),
        }
        for name, plugin in sorted(registry.classes.items(), key=lambda e: (e[1].kind, -e[1].priority, e[0]))
    ]
    for failure in registry.failures:
        note(failure)
    if as_json:
        print(json.dumps(listed, indent=1, default=str))
    else:
        table(("Name", "Kind", "Package", "Default", "Options"), map(_row, listed))


def _options(model: Any) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "required": field.is_required(),
            "default": None if field.is_required() else field.get_default(call_default_factory=True),
            "description": field.description,
        }
        for name, field in model.model_fields.items()
    }


def _row(plugin: dict[str, Any]) -> tuple[str, ...]:
    options = (name if about["required"] else f"{name}={about['default']}" for name, about in plugin["options"].items())
    return plugin["name"], plugin["kind"], plugin["package"], "on" if plugin["default"] else "off", " ".join(options)


def register(app: typer.Typer) -> None:
    app.command()(verify)
    app.command()(plugins)
