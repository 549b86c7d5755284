"""The design under study, in the network's numbering."""

from collections.abc import Collection, Iterable

import numpy as np

from netdesign.conditions import Design, Units
from netdesign.errors import InputError, Problem
from netdesign.network import Network
from netdesign.network.states import Outage, during, single_outages, together
from netdesign.plan import BackbonePlan
from netdesign.scenario import Scenario
from netdesign.scenario.names import unknown
from netdesign.scenario.rules import SINGLE_FAILURES


def as_today(network: Network, default_weight: int | None) -> tuple[np.ndarray, np.ndarray]:
    """The weights and counts that are in place."""
    counts = network.catalogue.installed
    built = np.repeat(network.built(counts), 2)
    if not built.any():
        raise InputError("no link has capacity today: give the links a `capacity`, use --capacity, or evaluate a plan")
    missing = np.flatnonzero((built & (network.today == 0))[::2])
    if len(missing) and default_weight is None:
        more = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
        raise InputError(
            f"link {network.links[missing[0]]}{more} has no `weight`: add weights, or use --default-weight"
        )
    if default_weight is not None and not 1 <= default_weight < 2**24:
        raise InputError(f"a weight must be from 1 to {2**24 - 1}, not {default_weight}")
    return np.where(network.today > 0, network.today, default_weight or 0) * built, counts


def as_planned(network: Network, plan: BackbonePlan) -> tuple[np.ndarray, np.ndarray]:
    """The weights and counts of a plan."""
    known = set(network.links)
    stated = [plan.links[name].weight if name in plan.links else (0, 0) for name in network.links]
    weights = network.unstated(np.array(stated, int).ravel())
    problems = [Problem(unknown("link", name, known), place="the plan") for name in plan.links if name not in known]
    problems += [
        Problem(f"link {network.links[link]} has a weight below 1", place="the plan")
        for link in np.flatnonzero((weights < 1).reshape(-1, 2).any(axis=1))
        if network.links[link] in plan.links
    ]
    if problems:
        raise InputError(problems)
    design = Design(network.scenario, plan)
    counts = [
        design.value(
            Units(
                component,
                network.links[place] if at == "link" else None,
                network.nodes[place] if at == "node" else None,
            )
        )
        for component, at, place in network.catalogue.items
    ]
    return weights, np.array(counts, int)


def what_if_outages(scenario: Scenario, names: Iterable[str], *, further: bool) -> list[Outage]:
    """The named things down together. With `further`, also each of the scenario's single failures on top of that."""
    every = scenario._derive(failures=dict.fromkeys((*SINGLE_FAILURES, "pops", "members"), "all"))
    known = {outage.name: outage for outage in single_outages(every)}
    named = dict.fromkeys(full for name in names for full in _full_names(name, known))
    down = together([known[name] for name in named])
    return [down, *during(down, single_outages(scenario) if further else ())]


def _full_names(name: str, known: Collection[str]) -> list[str]:
    """Only an ambiguous name needs its kind, as in `link:NAME`. A combined state's name stands for its parts."""
    if name in known:
        return [name]
    found = [full for kind in ("link", "node", "srlg", "pop") if (full := f"{kind}:{name}") in known]
    if len(found) > 1:
        raise InputError(f"{name!r} is ambiguous: write {' or '.join(found)}")
    if found:
        return found
    if name.startswith("member:") and name.replace("member:", "link:", 1) in known:
        raise InputError(f"link {name.removeprefix('member:')} has only one member: give it `members`")
    if len(parts := name.split("+")) > 1:
        return [full for part in parts for full in _full_names(part, known)]
    raise InputError(unknown("link, node, SRLG or pop", name, [*known, *(full.partition(":")[2] for full in known)]))
