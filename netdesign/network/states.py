"""Operating states: the normal one, then one for each failure."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.network.graph import Graph
from netdesign.network.reach import reach
from netdesign.scenario import Scenario
from netdesign.scenario.bundles import may_have_several_members
from netdesign.scenario.rules import Selection


class Outage(NamedTuple):
    name: str
    links: Sequence[int] = ()
    nodes: Sequence[int] = ()
    parts: Sequence[str] = ()
    """The names of the single outages that it combines, if it is not one itself."""
    thinned: Sequence[int] = ()
    """The links that lose their largest member, if they have several."""


class States(NamedTuple):
    """State 0 is the normal one."""

    down: np.ndarray
    """[state, arc]"""
    node_down: np.ndarray
    """[state, node]"""
    part: np.ndarray
    """[state, node]: a demand must be carried in a state if both its ends have the same label, or `onward` says so."""
    first_down: np.ndarray
    """The arcs that are down in state `f` are `down_arcs[first_down[f] : first_down[f + 1]]`."""
    down_arcs: np.ndarray
    onward: np.ndarray = np.zeros(0, np.int64)
    """As in `Reach`. Empty unless a router refuses transit, or a direction is never used."""


def outages(scenario: Scenario) -> Iterator[Outage]:
    """The scenario's failures: each on its own, then those during maintenance."""
    singles = list(single_outages(scenario))
    yield from singles

    links = {link.name: number for number, link in enumerate(scenario.links)}
    listed = {outage.name for outage in singles}
    paired: set[str] = set()  # the link failures that have been combined with all others
    for name in _chosen(scenario.failures.maintenance, links):
        out = Outage(f"link:{name}", [links[name]])
        if out.name in listed:
            yield from during(out, (other for other in singles if other.name not in paired))
            paired.add(out.name)
        else:
            yield out
            yield from during(out, singles)


def during(out: Outage, failures: Iterable[Outage]) -> Iterator[Outage]:
    """Each failure on top of `out`, other than those that `out` names already."""
    named = {out.name, *out.parts}
    members = {f"member:{name.removeprefix('link:')}" for name in named if name.startswith("link:")}
    return (together([out, other]) for other in failures if other.name not in named and other.name not in members)


def together(outages: Sequence[Outage]) -> Outage:
    """The outages at the same time."""
    return Outage(
        name="+".join(outage.name for outage in outages),
        links=[link for outage in outages for link in outage.links],
        nodes=[node for outage in outages for node in outage.nodes],
        parts=[name for outage in outages for name in outage.parts or [outage.name]],
        thinned=[link for outage in outages for link in outage.thinned],
    )


def single_outages(scenario: Scenario) -> Iterator[Outage]:
    """The scenario's failures that have one cause."""
    links = {link.name: number for number, link in enumerate(scenario.links)}
    nodes = {node.id: number for number, node in enumerate(scenario.nodes)}
    srlgs: dict[str, list[int]] = {}
    for number, link in enumerate(scenario.links):
        for srlg in link.srlgs:
            srlgs.setdefault(srlg, []).append(number)
    pops: dict[str, list[int]] = {}
    for number, node in enumerate(scenario.nodes):
        if node.pop:
            pops.setdefault(node.pop, []).append(number)

    yield from (Outage(f"link:{name}", [links[name]]) for name in _chosen(scenario.failures.links, links))
    yield from (Outage(f"node:{name}", (), [nodes[name]]) for name in _chosen(scenario.failures.nodes, nodes))
    yield from (Outage(f"srlg:{name}", srlgs[name]) for name in _chosen(scenario.failures.srlgs, srlgs))
    yield from (Outage(f"pop:{name}", (), pops[name]) for name in _chosen(scenario.failures.pops, pops))
    for name in _chosen(scenario.failures.members, links):
        if may_have_several_members(scenario, scenario.links[links[name]]):
            yield Outage(f"member:{name}", thinned=[links[name]])


def _chosen(selection: Selection, names: Iterable[str]) -> list[str]:
    return [name for name in names if selection == "all" or (selection != "none" and name in selection)]


def build_states(failures: Sequence[Outage], graph: Graph, candidate: np.ndarray) -> States:
    nodes, count = len(graph.first_out) - 1, 1 + len(failures)
    link_down = np.zeros((count, len(candidate)), bool)
    node_down = np.zeros((count, nodes), bool)
    for state, outage in enumerate(failures, start=1):
        link_down[state, list(outage.links)] = True
        node_down[state, list(outage.nodes)] = True
    down = np.repeat(link_down, 2, axis=1) | node_down[:, graph.tail] | node_down[:, graph.head]
    part, onward = reach(graph, ~down & np.repeat(candidate, 2))
    part[0] = 0  # nothing excuses a demand in the normal state
    first_down = np.concatenate([[0], np.cumsum(down.sum(axis=1))])
    return States(down, node_down, part, first_down, np.nonzero(down)[1].copy(), onward)


def thinned_links(failures: Sequence[Outage], links: int) -> np.ndarray:
    """[state, link]"""
    thinned = np.zeros((1 + len(failures), links), bool)
    for state, outage in enumerate(failures, start=1):
        thinned[state, list(outage.thinned)] = True
    return thinned
