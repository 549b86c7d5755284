"""The weights that a roll-out passes through."""

from collections.abc import Iterator

import numpy as np

from netdesign.errors import InputError
from netdesign.exporting.deployed import Deployed
from netdesign.exporting.protocols import Limits, misfit


def weights_along(deployed: Deployed) -> Iterator[np.ndarray]:
    """[arc], before the first step and after each. A link that is not in service has the weight 0."""
    network, steps = deployed.network, deployed.plan.rollout
    number = {name: link for link, name in enumerate(network.links)}
    weights = deployed.weights.reshape(-1, 2).copy()
    for step in reversed(steps):
        weights[number[step.link]] = step.before or 0
    yield weights.ravel().copy()
    for step in steps:
        weights[number[step.link]] = step.after
        yield weights.ravel().copy()


def rollout_fault(deployed: Deployed) -> str | None:
    """Why the steps do not lead from today's weights to the plan's, if they do not."""
    in_service = {name for name, change in deployed.changes.items() if change != "new"}
    current = {link.name: link.weight for link in deployed.scenario.links if link.name in in_service}
    if unknown := [name for name, weight in current.items() if weight is None]:
        return f"link {unknown[0]} is in service, but the scenario does not give today's `weight` for it"
    for number, step in enumerate(deployed.plan.rollout, start=1):
        if step.link not in deployed.changes or step.before != current.get(step.link) or min(step.after) < 1:
            return f"step {number} does not match link {step.link} as it is by then"
        current[step.link] = step.after
    if left := [name for name, link in deployed.plan.links.items() if current.get(name) != link.weight]:
        if not deployed.plan.rollout:
            return "the plan has no roll-out" + ("" if in_service else ", as no link is in service today")
        return f"the steps do not bring link {left[0]} to its planned weight"
    return None


def check_rollout(deployed: Deployed, limits: Limits | None) -> None:
    """Other weights would load the links differently on the way, so a roll-out is never refitted."""
    if fault := rollout_fault(deployed):
        raise InputError(f"there are no steps to export: {fault}")
    if not deployed.plan.rollout:
        raise InputError("there are no steps to export: the plan keeps all of today's weights")
    for number, weights in enumerate(weights_along(deployed) if limits else ()):
        if limits and (cause := misfit(deployed.network, weights, limits)):
            advice = "plan again with a lower `routing.max_weight`" if number else "choose the protocol that is in use"
            raise InputError(f"{f'after step {number}' if number else 'today'}, {cause}: {advice}")
