"""The page and the map, put together from their parts."""

import base64
import hashlib
from collections.abc import Iterable
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from netdesign.api.exporting import deployed_backbone, require_valid
from netdesign.api.planning import new_registry
from netdesign.errors import InputError
from netdesign.exporting.deployed import InService
from netdesign.exporting.writing import keep_apart
from netdesign.files import StrPath, check_writable, write_atomically
from netdesign.formats import load
from netdesign.plan import Plan, load_plan
from netdesign.plan.file import is_plan_file
from netdesign.registry import Plugin
from netdesign.report.data import page_data
from netdesign.report.decision import decision, map_caption, map_cards, subtitle
from netdesign.report.drawing import BANDS, draw
from netdesign.report.quality import verdicts
from netdesign.report.sections import sections
from netdesign.report.today import assessment
from netdesign.report.view import PlanView
from netdesign.scenario import Scenario
from netdesign.scenario.names import unknown
from netdesign.text import visible

_ASSETS = Path(__file__).with_name("assets")
_ROLLOUT_EFFORT = 5  # roughly seconds: of a very long roll-out, only a sample of the figures is checked
_SCRIPTS = ("text.js", "routing.js", "map.js", "details.js", "tables.js", "charts.js", "page.js")


def write_report(
    plan: Plan | Scenario | StrPath,
    path: StrPath,
    *,
    state: str = "normal",
    plugins: Iterable[type[Plugin]] = (),
    default_weight: int | None = None,
) -> None:
    """Write one HTML page that works offline or, if `path` ends in `.svg`, just the map.

    `plan` may also be a network, which is shown as it is today; `default_weight` is then for links that have none.
    `state` is what the map shows at first: `normal`, a failure such as `link:a-b`, or `worst` for each link's worst.
    `plugins` are those that a plan needs and no package registers. A design that fails `verify` raises
    VerificationError.
    """
    check_writable(path)
    source = None if isinstance(plan, Plan | Scenario) else Path(plan)
    keep_apart(Path(path), source)
    if not isinstance(plan, Plan | Scenario):
        plan = load_plan(plan) if is_plan_file(plan) else load(plan, plugins=plugins)
    if isinstance(plan, Scenario):
        view = PlanView(Plan(scenario=plan), InService(plan, default_weight))
    else:
        view = _checked(plan, source, plugins)

    known = ["normal", "worst", *(view.deployed.network.state_names if view.deployed else ())]
    if state not in known:
        raise InputError(unknown("state", state, known))
    parts = {"name": view.plan.scenario.name, "map": draw(view, state), "bands": BANDS}
    if Path(path).suffix.lower() == ".svg":
        template = _templates().get_template("map.svg")
        text = template.render(parts, caption=map_caption(view, state), cards=map_cards(view))
    else:
        text = _page(view, state, parts)
    write_atomically(path, text)


def _checked(plan: Plan, source: Path | None, plugins: Iterable[type[Plugin]]) -> PlanView:
    designed = {name: part if part and part.found else None for name, part in plan if name in ("access", "backbone")}
    if any(designed.values()) or not (plan.access or plan.backbone):
        require_valid(plan.model_copy(update=designed), new_registry(plugins), source, _ROLLOUT_EFFORT)
    return PlanView(plan, deployed_backbone(plan))


def _page(view: PlanView, state: str, parts: dict[str, object]) -> str:
    library = f"/*\n{_asset('vendor/d3.LICENSE')}*/\n{_asset('vendor/d3.min.js')}"
    scripts = [library, '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))]
    shown = list(sections(view))
    return (
        _templates()
        .get_template("page.html")
        .render(
            parts,
            subtitle=subtitle(view),
            date=date.today().isoformat(),
            is_plan=view.is_plan,
            decision=assessment(view, view.deployed) if view.deployed and not view.is_plan else decision(view),
            verdicts=verdicts(view.plan),
            sections=shown,
            data=page_data(view, shown, state),
            style=_asset("page.css"),
            scripts=scripts,
            # The browser runs these two scripts and nothing else, whatever a name may hold.
            digests=[base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts],
            version=version("netdesign"),
        )
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.do"],
    )
    templates.filters["visible"] = visible
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates
