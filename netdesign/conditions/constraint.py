"""The constraint plugin, and a scenario's constraints taken together."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from netdesign.conditions.design import Built, Design, Rule, Term, Units, Uses
from netdesign.errors import InputError, PluginError, Problem
from netdesign.plan import BackbonePlan
from netdesign.registry import Plugin, Registry, last_error
from netdesign.scenario import Scenario
from netdesign.scenario.names import unknown


class Constraint(Plugin):
    """A side condition on the backbone, switched on by an entry under the scenario's `constraints`.

    Every method's plans, and `verify`, are held to both hooks. Prefer `rules`: the solvers steer by them and prove
    bounds under them, while `violations` can only reject finished designs.
    """

    kind = "constraint"
    _speeds_up = False

    def rules(self, scenario: Scenario) -> Iterable[Rule]:
        """Linear rules. In a two-phase job `scenario` is the backbone's, after the hand-over."""
        return ()

    def violations(self, design: Design) -> Iterable[str]:
        """One sentence for each way in which the design breaks a condition that `rules` cannot state."""
        return ()


class Conditions:
    def __init__(self, scenario: Scenario, registry: Registry) -> None:
        self._scenario = scenario
        self._constraints = [
            registry.make(registry.find(entry.plugin, Constraint), entry.model_extra or {})
            for entry in scenario.constraints
        ]
        self.rules: list[Rule] = []
        for constraint in self._constraints:
            with _blaming(constraint):
                self.rules += [_checked(rule, constraint, scenario) for rule in constraint.rules(scenario)]

    def __bool__(self) -> bool:
        return bool(self._constraints)

    def violations(self, plan: BackbonePlan) -> list[str]:
        design, found = Design(self._scenario, plan), []
        for rule in self.rules:
            amounts = [factor * design.value(term) for term, factor in rule.terms.items()]
            total, slack = math.fsum(amounts), 1e-12 * math.fsum(map(abs, amounts))  # for rounding, and no more
            if total > rule.at_most + slack:
                found.append(f"{rule.label}: {total:g}, where at most {rule.at_most:g} is allowed")
            if total < rule.at_least - slack:
                found.append(f"{rule.label}: {total:g}, where at least {rule.at_least:g} is required")
        for constraint in self._constraints:
            with _blaming(constraint):
                texts = constraint.violations(design)
                if isinstance(texts, str) or not isinstance(texts, Iterable):
                    raise TypeError(f"`violations` gave {texts!r} where a list of sentences belongs")
                found += [f"{constraint.name}: {text}" for text in texts]
        return found


@contextmanager
def _blaming(constraint: Constraint) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"constraint plugin {constraint.name!r} failed: {last_error()}") from error


def _checked(rule: Rule, constraint: Constraint, scenario: Scenario) -> Rule:
    if not isinstance(rule, Rule):
        raise TypeError(f"it gave {type(rule).__name__} where a Rule belongs")
    if not all(map(math.isfinite, rule.terms.values())) or math.isnan(rule.at_least) or math.isnan(rule.at_most):
        raise ValueError(f"the rule {rule.label!r} has a number that is not finite")
    known = {
        "link": {link.name for link in scenario.links},
        "node": {node.id for node in scenario.nodes},
        "component": set(scenario.hardware.components),
    }
    for term in rule.terms:
        for kind, name in _names(term):
            if name is not None and name not in known[kind]:
                raise InputError(Problem(unknown(kind, name, known[kind]), place=f"constraint {constraint.name}"))
        if isinstance(term, Units):
            at = scenario.hardware.components[term.component].at
            if (term.link is not None, term.node is not None) != (at == "link", at == "node"):
                needed = "neither `link` nor `node`" if at == "global" else f"`{at}` and no other place"
                cause = f"the rule {rule.label!r} would always count 0 of {term.component!r}: `Units` needs {needed}"
                raise InputError(Problem(cause, place=f"constraint {constraint.name}"))
        if isinstance(term, Uses) and not any(
            (row.source, row.target) == (term.source, term.target) and row.volume > 0 and row.source != row.target
            for rows in scenario.traffic.values()
            for row in rows
        ):
            cause = f"there is no demand from {term.source!r} to {term.target!r}"
            raise InputError(Problem(cause, place=f"constraint {constraint.name}"))
    return rule


def _names(term: Term) -> list[tuple[str, str | None]]:
    if isinstance(term, Built):
        return [("link", term.link)]
    if isinstance(term, Units):
        return [("component", term.component), ("link", term.link), ("node", term.node)]
    if isinstance(term, Uses):
        return [("node", term.source), ("node", term.target), ("link", term.link)]
    raise TypeError(f"{term!r} is not Built, Units or Uses")
