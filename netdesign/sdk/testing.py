"""For the tests of a plugin's author."""

from collections.abc import Iterable
from functools import lru_cache

from netdesign.backbone.kinds import Separator
from netdesign.backbone.model.formulation import Formulation
from netdesign.backbone.model.hardware_limits import with_hardware_limits
from netdesign.backbone.task import BackboneTask, Job
from netdesign.backbone.testing.enumeration import Designs
from netdesign.backbone.testing.samples import tiny_scenarios
from netdesign.backbone.testing.validity import CutChecker
from netdesign.backbone.tree.plugins import checked_row
from netdesign.conditions import Conditions
from netdesign.network import compile_network
from netdesign.registry import Options, Registry, unknown_features
from netdesign.scenario import Scenario
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState

__all__ = ["check_separator", "tiny_scenarios"]


def check_separator(
    separator: type[Separator], scenarios: Iterable[Scenario] | None = None, *, options: Options | None = None
) -> int:
    """Hold every row that the separator gives against all valid designs of tiny networks.

    Raises AssertionError, with the row and the design, if a row cuts off a design that still matters. Returns how many
    rows cut off the point that they were made for: assert that there are some.

    `scenarios` replaces `tiny_scenarios()`. Routings are found by trying some 70,000 sets of weights, which may miss
    a few beyond six links (four if asymmetric). Constraints, pins and the limit on changes are ignored.
    """
    cuts = 0
    for scenario in tiny_scenarios() if scenarios is None else scenarios:
        for checker in _models(scenario.model_dump_json()):
            cuts += _check(separator(options), checker)
    return cuts


def _check(separator: Separator, checker: CutChecker) -> int:
    network, cuts = checker.network, 0
    if unknown_features(type(separator), network.scenario) or separator.declines(network):
        return 0
    separator.prepare(network)
    job = Job(network, Conditions(network.scenario, Registry()))
    task = BackboneTask(SharedState(Settings(work_limit=1e9)), job, separator.name)
    for point in checker.points():
        for given in separator.separate(point, task):
            row = checked_row(given, point)
            if design := checker.counterexample(row, point.target):
                raise AssertionError(
                    f"{separator.name} is not valid on the scenario {network.scenario.name!r}: for the target "
                    f"{point.target:g} it gave\n  {checker.in_words(row)}\nwhich cuts off the design with {design}"
                )
            cuts += point.violation(row) > 1e-4
    return cuts


@lru_cache(maxsize=32)
def _models(text: str) -> list[CutChecker]:
    """With all operating states and, as early in a solve, with only some."""
    scenario = Scenario.model_validate_json(text).model_copy(update={"constraints": ()})
    network = with_hardware_limits(compile_network(scenario))
    designs, states = Designs(network), list(range(len(network.state_names)))
    subsets = [states, [0, states[-1]]] if len(states) > 2 else [states]
    return [CutChecker(designs, Formulation(network, subset)) for subset in subsets]
