"""Whether a plan's roll-out can be exported."""

from netdesign.backbone.rollout.stages import todays_weights
from netdesign.errors import InputError
from netdesign.exporting.deployed import Deployed
from netdesign.exporting.protocols import Limits, misfit


def check_rollout(deployed: Deployed | None, limits: Limits | None) -> None:
    """Other weights would load the links differently on the way, so a roll-out is never refitted."""
    if deployed is None or not deployed.plan.rollout:
        raise InputError(f"there are no steps to export: {_why_none(deployed)}")
    if limits is None:
        return
    network = deployed.network
    today = todays_weights(network)
    weights = network.stated(today).reshape(-1, 2)
    if cause := misfit(network, today, limits):
        raise InputError(f"today, {cause}: choose the protocol that is in use")
    for number, step in enumerate(deployed.plan.rollout, start=1):
        weights[network.links.index(step.link)] = step.after
        if cause := misfit(network, network.unstated(weights.ravel()), limits):
            raise InputError(f"after step {number}, {cause}: plan again with a lower `routing.max_weight`")


def _why_none(deployed: Deployed | None) -> str:
    if deployed is None:
        return "the plan has no backbone"
    in_service = [link for link in deployed.scenario.links if deployed.changes.get(link.name, "new") != "new"]
    if not in_service:
        return "no link is in service today"
    if unknown := [link.name for link in in_service if link.weight is None]:
        return f"the scenario does not give today's `weight` for link {unknown[0]}"
    if {link.name: link.weight for link in in_service} == {name: x.weight for name, x in deployed.plan.links.items()}:
        return "the plan keeps all of today's weights"
    return "the plan holds no roll-out"
