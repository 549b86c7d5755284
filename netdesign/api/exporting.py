"""Writing a plan in other formats."""

import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from netdesign.analysis.losses import Sites
from netdesign.api.phases import backbone_of
from netdesign.api.planning import new_registry
from netdesign.errors import InputError, NetdesignError, PluginError, Problem, VerificationError
from netdesign.exporting.deployed import Deployed
from netdesign.exporting.exporter import Export, Exporter
from netdesign.exporting.protocols import LIMITS, Protocol, misfit, refitted
from netdesign.exporting.routers.commands import requests_in
from netdesign.exporting.routers.igp import protocol_for, runs_another
from netdesign.exporting.routers.mixed import Mixed
from netdesign.exporting.routers.vendor import RouterExporter
from netdesign.exporting.steps import check_rollout
from netdesign.exporting.writing import check_output, keep_apart, write_folder
from netdesign.features import Feature, uses
from netdesign.files import StrPath, write_atomically
from netdesign.plan import Plan, load_plan
from netdesign.registry import Plugin, Registry, last_error
from netdesign.scenario import Scenario
from netdesign.scenario.names import unknown
from netdesign.text import visible
from netdesign.verify import plan_faults

_MOST_FAULTS = 20


def export_plan(
    plan: Plan | StrPath,
    path: StrPath,
    *,
    format: str,
    protocol: Protocol | None = None,
    steps: bool = False,
    options: Mapping[str, Any] | None = None,
    plugins: Iterable[type[Plugin]] = (),
    on_notice: Callable[[str], None] | None = None,
) -> list[Path]:
    """Write a plan with the exporter called `format`, and return the files. The arguments match `netdesign export`.

    `options` are the exporter's own. A plan that fails `verify` raises VerificationError. Weights that the protocol
    cannot carry are replaced by smaller ones with the same paths; if there are none, InputError is raised.
    """
    notify, registry, output = on_notice or (lambda _: None), new_registry(plugins), Path(path)
    kind = _kind(format, registry, steps=steps)
    if protocol and protocol not in LIMITS:
        raise InputError(unknown("protocol", protocol, LIMITS))
    plan, source = (plan, None) if isinstance(plan, Plan) else (load_plan(plan), Path(plan))
    exporter = _exporter(kind, registry, plan.scenario, options or {})
    protocol = _protocol(exporter, protocol, plan.scenario, notify)
    require_valid(plan, registry, source)
    _warn_of_fixed_weights(exporter, plan.scenario, notify)
    deployed, limits = deployed_backbone(plan), LIMITS[protocol] if protocol else None
    if steps:
        check_rollout(deployed, limits)
        plan = plan.model_copy(update={"backbone": deployed and deployed.plan})  # which knows where the steps start
    elif deployed and limits and (cause := misfit(deployed.network, deployed.weights, limits)):
        plan = plan.model_copy(update={"backbone": (backbone := refitted(deployed, limits, cause))})
        if faults := plan_faults(plan, registry):
            raise InputError(f"{cause}. Smaller weights with the same paths break a rule: {faults[0]}")
        deployed = Deployed(deployed.scenario, backbone, deployed.sites)
        largest = deployed.network.undrained(deployed.weights).max()
        notify(
            f"{cause}. The weights were refitted to at most {largest}, with the same paths in every "
            f"state. Load them on all routers; other formats get the same weights with --protocol {protocol}"
        )
    try:
        texts = exporter.export(Export(plan, deployed, output, protocol, steps, notify))
    except NetdesignError:
        raise
    except Exception as error:
        raise PluginError(f"exporter {format!r} failed: {last_error()}") from error
    check_output(format, texts)
    if not isinstance(texts, str):
        return write_folder(output, texts, source, notify)
    file = output / f"plan{kind.suffix}" if output.is_dir() else output
    keep_apart(file, source)
    write_atomically(file, texts)
    return [file]


def _kind(format: str, registry: Registry, *, steps: bool) -> type[Exporter]:
    kinds: list[type[Exporter]] = [Mixed, *reversed(registry.of_kind(Exporter))]  # of two with one name, the later wins
    formats = {kind.format or kind.name: kind for kind in kinds}
    if format not in formats:
        wrong = f"{unknown('format', format, formats)} (there are {', '.join(sorted(formats))})"
        raise InputError(map(Problem, [wrong, *registry.failures]))
    if steps and not formats[format].has_steps:
        able = ", ".join(sorted(name for name, other in formats.items() if other.has_steps))
        raise InputError(f"the format {format} has no roll-out steps; these have: {able}")
    return formats[format]


def _exporter(kind: type[Exporter], registry: Registry, scenario: Scenario, options: Mapping[str, Any]) -> Exporter:
    if kind is Mixed:
        return Mixed(registry, scenario, options)
    return registry.make(kind, scenario.plugins.get(kind.name, {}) | dict(options))


def _protocol(
    exporter: Exporter, named: Protocol | None, scenario: Scenario, notify: Callable[[str], None]
) -> Protocol | None:
    """Configurations follow the scenario's IGP. Other formats keep the plan's weights unless a protocol is named."""
    if exporter.protocol is None:
        return named
    to_wide = requests_in(exporter.options).metric_style is not None
    protocol = protocol_for(scenario, named, exporter.protocol, to_wide=to_wide)
    if scenario.igp and runs_another(scenario, protocol):
        notify(f"the scenario's routers run {scenario.igp.protocol}, and this export is for {protocol}")
    elif named and protocol != named:
        notify("the routers are narrow, and the export keeps to that; `--option metric_style=wide` changes it")
    return protocol


def _warn_of_fixed_weights(exporter: Exporter, scenario: Scenario, notify: Callable[[str], None]) -> None:
    """One that writes metrics by itself may take a LAN for a router, or overwrite a metric that must stay."""
    if exporter.protocol is None or isinstance(exporter, RouterExporter | Mixed):
        return
    features = (Feature.LANS, Feature.UNUSED_DIRECTIONS, Feature.DRAINED)
    if unheard_of := [
        feature for feature in features if feature not in exporter.understands and uses(scenario, feature)
    ]:
        notify(
            f"exporter {exporter.name!r} does not understand {' or '.join(unheard_of)}: "
            "check what it writes for those before you load it"
        )


def require_valid(plan: Plan, registry: Registry, source: Path | None, rollout_effort: float = math.inf) -> None:
    if faults := plan_faults(plan, registry, rollout_effort):
        head = f"{source or 'the plan'} fails the check, so nothing was written:"
        raise VerificationError("\n".join(map(visible, [head, *faults[:_MOST_FAULTS]])))


def deployed_backbone(plan: Plan) -> Deployed | None:
    if not (plan.backbone and plan.backbone.found):
        return None
    return Deployed(backbone_of(plan), plan.backbone, Sites(plan.scenario, plan.access))
