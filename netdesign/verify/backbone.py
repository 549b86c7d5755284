"""Checks a backbone design against the rules of its scenario."""

from collections.abc import Iterator

from netdesign.plan.backbone import BackbonePlan, FewestChanges
from netdesign.scenario import Link, Scenario
from netdesign.verify.figures import figure_faults
from netdesign.verify.hardware import SLACK, Inventory
from netdesign.verify.reach import fixed_weights
from netdesign.verify.traffic import Router, Utilization


def backbone_faults(router: Router, plan: BackbonePlan) -> list[str]:
    """Every rule that the design breaks, and every figure of it that is misstated."""
    scenario = router.scenario
    inventory = Inventory(scenario, plan)
    unroutable = list(_link_faults(scenario, plan, inventory))
    faults = [*inventory.faults, *unroutable, *_weight_rules(scenario, plan)]
    if unroutable:
        return faults
    traffic = router.traffic({name: link.weight for name, link in plan.links.items()})
    used = Utilization(scenario, inventory, traffic)
    faults += [*traffic.faults, *used.overloads, *figure_faults(scenario, plan, inventory, traffic, used)]
    if plan.fewest_changes:
        faults += _target_faults(scenario, plan.fewest_changes, used.largest)
    return faults


def _link_faults(scenario: Scenario, plan: BackbonePlan, inventory: Inventory) -> Iterator[str]:
    for link in scenario.links:
        capacity, stated = inventory.capacity(link), plan.links.get(link.name)
        if stated is None:
            if any(capacity):
                yield f"link {link.name} has capacity, so it is built and needs a weight"
        elif not any(capacity):
            yield f"link {link.name} has a weight but no capacity"
        elif link.drained:
            if link.weight and stated.weight != link.weight:
                yield f"link {link.name} is drained at {list(link.weight)}, but has {list(stated.weight)}"
        else:
            yield from _range_faults(scenario, link, stated.weight)


def _range_faults(scenario: Scenario, link: Link, weights: tuple[int, int]) -> Iterator[str]:
    most, chosen = scenario.routing.max_weight, []
    for start, weight, fixed in zip(link.ends, weights, fixed_weights(scenario, link), strict=True):
        if fixed is None:
            chosen.append(weight)
        elif weight != fixed:
            yield f"the weight of link {link.name} from {start} must stay {fixed}, but is {weight}"
    if not all(1 <= weight <= most for weight in chosen):
        yield f"the weights {list(weights)} of link {link.name} are not within 1 to {most}"


def _weight_rules(scenario: Scenario, plan: BackbonePlan) -> Iterator[str]:
    changed = []
    for link in scenario.links:
        if stated := plan.links.get(link.name):
            both_chosen = fixed_weights(scenario, link) == [None, None]
            if scenario.routing.symmetric and both_chosen and stated.weight[0] != stated.weight[1]:
                yield f"routing is symmetric, but link {link.name} has the weights {list(stated.weight)}"
            if link.weight and stated.weight != link.weight:
                changed.append(link.name)
                if link.pinned:
                    yield f"link {link.name} is pinned to {list(link.weight)}, but has {list(stated.weight)}"
    if scenario.routing.max_changes is not None and len(changed) > scenario.routing.max_changes:
        yield f"{len(changed)} links get a new weight, but `max_changes` is {scenario.routing.max_changes}"
    if plan.before and sorted(plan.before.changed_links) != sorted(changed):
        yield "the list of changed links is wrong"
    if (count := plan.fewest_changes) and not count.at_least <= count.changes == len(changed):
        yield f"{len(changed)} links get a new weight, but {count.changes} are stated, of at least {count.at_least}"


def _target_faults(scenario: Scenario, count: FewestChanges, utilization: float) -> Iterator[str]:
    if utilization > count.target * (1 + SLACK):
        yield f"the utilization of {utilization:.10g} is above the target of {count.target:g}"
    # The count was proved for the limit in the scenario's last load group, and says nothing about a looser one.
    limit = min(count.target, 1) if scenario.goal == "cost" else count.target
    if not scenario.load_groups or scenario.load_groups[-1].max != limit:
        yield f"the target is stated as {count.target:g}, but the plan's scenario was not limited to that"
