"""Every cut of the published methods holds in all designs of tiny networks, and cuts off some point."""

import itertools

import numpy as np
import pytest

from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import Separator
from netdesign.sdk.testing import check_separator, tiny_scenarios
from netdesign_plugins.methods.reference.compact.next_hop_cuts import Cycle, Transit
from netdesign_plugins.methods.reference.compact.node_precedence import NodePrecedence
from netdesign_plugins.methods.reference.compact.split_cuts import LeastShare, ShortPaths, SingleNode, TwoNodes
from netdesign_plugins.methods.reference.compact.splits import Splits
from netdesign_plugins.methods.reference.tree_dp.program import Program
from netdesign_plugins.methods.reference.tree_dp.ruled_out import RuledOut
from tests.methods.networks import few_demands

SPLIT_CUTS = [SingleNode, TwoNodes, ShortPaths, LeastShare]


def fan():
    """ECMP with up to four next hops, transit traffic, and routers that have no traffic of their own."""
    links = [{"ends": list(ends), "capacity": 10} for ends in ("AB", "AC", "AD", "AE", "BE", "CE", "BC")]
    links.append({"ends": ["D", "E"], "capacity": 10})
    demands = [{"from": s, "to": t, "volume": v} for s, t, v in [("A", "E", 7), ("B", "E", 2), ("C", "D", 3)]]
    routing = {"mode": "ecmp", "symmetric": True, "max_weight": 3}
    return build_scenario(
        {"nodes": list("ABCDE"), "links": links, "demands": demands, "routing": routing, "failures": {}}
    )


def ecmp_scenarios():
    return [fan(), *(scenario for scenario in tiny_scenarios() if scenario.routing.mode == "ecmp")]


@pytest.mark.parametrize("separator", [Transit, Cycle])
def test_next_hop_cuts_are_valid(separator):
    scenarios = [s for s in tiny_scenarios() if not s.hardware.components and s.routing.mode != "ecmp"]
    assert check_separator(separator, scenarios) > 0


def test_node_precedence_is_valid():
    scenarios = [few_demands(seed, chords=3, symmetric=True, max_weight=3, max_delay=5) for seed in range(8)]
    assert check_separator(NodePrecedence, scenarios) > 0


@pytest.mark.parametrize("separator", SPLIT_CUTS)
def test_split_cuts_are_valid(separator):
    assert check_separator(separator, ecmp_scenarios()) > 0


@pytest.mark.parametrize("separator", SPLIT_CUTS)
def test_split_cuts_are_valid_at_any_point(separator):
    """Points of the relaxation violate only some families. Random values reach the others, and every k."""

    class Anywhere(separator):
        def separate(self, point, task):
            for target in np.flatnonzero(point.network.traffic.wanted.any(axis=1)):
                splits = Splits(point, 0, target, 0)
                splits.value = {column: task.rng.random() ** task.rng.choice([0.2, 4]) for column in splits.value}
                yield from self.rows(splits)

    assert check_separator(Anywhere, [fan()]) > 0


def test_the_upper_row_as_printed_is_caught_with_transit_traffic():
    class AsPrinted(SingleNode):
        def rows(self, splits):
            splits.total = min(splits.routers[source].b for source in splits.sources)
            return super().rows(splits)

    with pytest.raises(AssertionError, match="not valid"):
        check_separator(AsPrinted, [fan()])


def test_what_the_dynamic_program_rules_out_is_valid():
    class FromTables(Separator):
        name = "from-tables"

        def prepare(self, network):
            self.program, self.cuts = Program(network), {}

        def separate(self, point, task):
            if point.target not in self.cuts:
                tables = list(itertools.islice(self.program.tables(point.target, task), len(self.program.parts) - 1))
                self.cuts[point.target] = RuledOut(self.program, tables, point.target)
            return self.cuts[point.target].separate(point, task)

    scenarios = [few_demands(seed, chords=2, demands=5, symmetric=True) for seed in range(3)]
    scenarios += [few_demands(seed, nodes=4, demands=5, symmetric=False, max_weight=3) for seed in range(2)]
    assert check_separator(FromTables, scenarios) > 0
