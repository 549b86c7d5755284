"""Why no design exists, where only a search shows that: the rule without which there is one."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from netdesign.errors import NetdesignError
from netdesign.network import objective_of
from netdesign.network.states import outages
from netdesign.plan import BackbonePlan
from netdesign.scenario import Scenario
from netdesign.solving.settings import Settings

Solve = Callable[[Scenario, Settings], BackbonePlan]

_LIMITS = ("max_hops", "max_delay", "max_hops_on_failure", "max_delay_on_failure", "max_stretch")
_MOST_NAMED = 4
_NO_LIMIT = 1e9
_UNDRAINED = {"drained": False, "pinned": False}


def probable_cause(scenario: Scenario, settings: Settings, solve: Solve) -> str:
    """For a scenario that is proved infeasible. All the solves together keep to the settings' time limit."""
    trials, base = _Trials(settings, solve), _as_cost_problem(scenario)
    relaxations = list(_relaxations(base))
    for position, (rule, cause, relaxed) in enumerate(relaxations):
        plan = trials.run(relaxed, 1 / (len(relaxations) - position + 1))
        if not (plan and plan.found):
            continue
        if rule == "budget":
            return f"{cause}: {_price(trials.run(relaxed, 0.5, gap=0), plan)}"
        if rule == "failures" and (named := _fatal_failures(base, trials)):
            return f"no weights fit the traffic both in the normal state and when {named} fails"
        if rule == "limits" and (named := _fatal_limits(base, trials)):
            limits = _limit_words(base)
            return f"no weights keep the demand {named} within {limits} and all traffic within capacity"
        return cause
    return "no weights route all demands within the capacity that the links can have"


class _Trials:
    def __init__(self, settings: Settings, solve: Solve) -> None:
        self._settings, self._solve = settings, solve
        self._end = time.monotonic() + settings.time_limit

    def run(self, scenario: Scenario, share: float, gap: float = 1) -> BackbonePlan | None:
        """Solve in a share of the time that is left. By default any plan will do."""
        if (left := self._end - time.monotonic()) <= 0:
            return None
        try:
            plan = self._solve(
                scenario, replace(self._settings, time_limit=left * share, gap=gap, seeks_preferences=False)
            )
        except NetdesignError:  # a plugin's constraint may refer to what was taken out
            return None
        if plan.interrupted:
            self._end = 0
        return plan

    def core(self, rules: list[Any], only: Callable[[list[Any]], Scenario]) -> list[Any]:
        """Few of the rules, which are still proved infeasible on their own."""
        size = len(rules)
        while size > 1 and time.monotonic() < self._end:
            size, start = (size + 1) // 2, 0
            while start < len(rules):
                rest = rules[:start] + rules[start + size :]
                plan = self.run(only(rest), 0.25) if rest and time.monotonic() < self._end else None
                if plan and plan.status == "infeasible":
                    rules = rest
                else:
                    start += size
        return rules


def _as_cost_problem(scenario: Scenario) -> Scenario:
    """The same designs are valid, and hardware that a relaxation leaves unlimited does no harm."""
    # What is proved infeasible is always the problem without `safe_rollout`.
    scenario = scenario.model_copy(update={"routing": scenario.routing.model_copy(update={"safe_rollout": False})})
    default = min(objective_of(scenario).default_limit, _NO_LIMIT)
    groups = [
        group.model_copy(update={"max": default if group.max is None else group.max}) for group in scenario.load_groups
    ]
    return scenario._derive(objective="cost", load_groups=[*groups, {"name": "\0", "max": default}])


def _relaxations(base: Scenario) -> Iterator[tuple[str, str, Scenario]]:
    """Each rule that the scenario has, what to say if it is to blame, and the scenario without it."""
    hardware, routing = base.hardware, base.routing

    def routed(**changes: Any) -> Scenario:
        return base._derive(routing=routing.model_copy(update=changes))

    if hardware.budget is not None:
        relaxed = base._derive(hardware=hardware.model_copy(update={"budget": None}))
        yield "budget", f"the budget of {hardware.budget:,.13g} runs out", relaxed
    for resource in hardware.resources:
        cause = f"the resource {resource!r} runs out: there are plans without its limit"
        yield "resource", cause, _without(base, "uses", resource)
    if base.constraints:
        cause = "the `constraints` cannot be met: there are plans without them"
        yield "constraints", cause, base._derive(constraints=())
    if routing.max_changes is not None or any(link.pinned for link in base.links):
        links = [link.model_copy(update={"pinned": False}) for link in base.links]
        cause = "too few weights may change: there are plans without `pinned` and `max_changes`"
        yield "changes", cause, routed(max_changes=None)._derive(links=links)
    if routing.max_weight < 65534:
        cause = f"`max_weight` of {routing.max_weight} is too low: there are plans with larger weights"
        yield "weight", cause, routed(max_weight=65534)
    if _limited_pairs(base):
        cause = f"{_limit_words(base)} cannot all be met within the capacity: there are plans without them"
        yield "limits", cause, _limiting(base, [])
    if any(link.drained for link in base.links):
        links = [link.model_copy(update=_UNDRAINED) if link.drained else link for link in base.links]
        cause = "the traffic does not fit while links are drained: there are plans that put them back in service"
        yield "drained", cause, base._derive(links=links)
    if any(group.max != base.load_groups[-1].max for group in base.load_groups):
        cause = "the load groups' `max` cannot be met: there are plans without it"
        yield "groups", cause, base._derive(load_groups=base.load_groups[-1:])
    if any(part.max is not None for place in (*base.links, *base.nodes, None) for part in base.offered(place).values()):
        cause = "the components' `max` is too low: there are plans with more hardware"
        yield "counts", cause, _without(base, "components", None, "max")
    if any(outages(base)):
        cause = "no weights fit the traffic in all failures: there are plans for the intact network"
        yield "failures", cause, base._derive(failures={})
    if routing.symmetric:
        cause = "no symmetric weights fit the traffic: there are plans with --asymmetric"
        yield "symmetry", cause, routed(symmetric=False)
    if routing.mode == "single-path":
        cause = "the traffic does not fit with one path for each demand: there are plans with --routing ecmp"
        yield "mode", cause, routed(mode="ecmp")


def _price(cheapest: BackbonePlan | None, first: BackbonePlan) -> str:
    if cheapest and cheapest.status == "optimal":
        return f"the cheapest plan costs {cheapest.cost:,.10g}"
    return f"the cheapest plan found costs {min(p.cost or 0 for p in (cheapest, first) if p and p.found):,.10g}"


def _fatal_failures(base: Scenario, trials: _Trials) -> str | None:
    def only(states: list[list[str]]) -> Scenario:
        kinds = ("link", "node", "srlg", "pop", "member")
        chosen = {f"{kind}s": [name for its, name in states if its == kind] for kind in kinds}
        return base._derive(failures={"failover": base.failures.failover, **chosen})

    if base.failures.maintenance not in ("none", ()):  # two outages at once cannot be listed on their own
        return None
    states = trials.core([outage.name.split(":", 1) for outage in outages(base)], only)
    return " or ".join(map(" ".join, states)) if len(states) <= _MOST_NAMED else None


def _fatal_limits(base: Scenario, trials: _Trials) -> str | None:
    pairs = trials.core(_limited_pairs(base), lambda rest: _limiting(base, rest))
    return " and that ".join(f"from {one} to {other}" for one, other in pairs) if len(pairs) <= _MOST_NAMED else None


def _limit_words(scenario: Scenario) -> str:
    return "the hop and delay limits" + " (`max_stretch` among them)" * _has_stretch(scenario)


def _has_stretch(scenario: Scenario) -> bool:
    rows = (row for rows in scenario.traffic.values() for row in rows)
    return any(part.max_stretch for part in (scenario.routing, *rows))


def _limited_pairs(scenario: Scenario) -> list[tuple[str, str]]:
    rows = (row for rows in scenario.traffic.values() for row in rows if row.volume)
    limited = (
        r for r in rows if any(getattr(part, key) is not None for part in (r, scenario.routing) for key in _LIMITS)
    )
    return list(dict.fromkeys((row.source, row.target) for row in limited))


def _limiting(scenario: Scenario, pairs: Sequence[tuple[str, str]]) -> Scenario:
    """The scenario with hop and delay limits on these pairs only."""
    kept, free = set(pairs), dict.fromkeys(_LIMITS)

    def relaxed(row: Any) -> Any:
        defaults = {key: getattr(scenario.routing, key) for key in _LIMITS if getattr(row, key) is None}
        return row.model_copy(update=defaults if (row.source, row.target) in kept else free)

    return scenario._derive(
        routing=scenario.routing.model_copy(update=free),
        demands=[*map(relaxed, scenario.demands)],
        matrices=[{"name": matrix.name, "demands": [*map(relaxed, matrix.demands)]} for matrix in scenario.matrices],
    )


def _without(scenario: Scenario, *ending: str | None) -> Scenario:
    """The scenario less the hardware keys whose path ends like this, overrides included. None matches any key."""

    def unwanted(path: tuple[str, ...]) -> bool:
        last = path[-len(ending) :]
        return len(last) == len(ending) and all(key in (None, found) for key, found in zip(ending, last, strict=True))

    def pruned(data: Any, path: tuple[str, ...]) -> Any:
        if isinstance(data, dict):
            return {key: pruned(value, (*path, key)) for key, value in data.items() if not unwanted((*path, key))}
        return [pruned(value, path) for value in data] if isinstance(data, list) else data

    return scenario._derive(**pruned(scenario.model_dump(mode="json", include={"nodes", "links", "hardware"}), ()))
