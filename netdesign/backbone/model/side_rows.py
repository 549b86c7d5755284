"""The constraints' rules in the network's numbering."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netdesign.conditions import Built, Rule, Units
from netdesign.network import Network
from netdesign.network.catalogue import Item


class SideRow(NamedTuple):
    """items @ counts + links @ built + the factors of the demands that use a link <= limit."""

    items: np.ndarray
    links: np.ndarray
    uses: tuple[tuple[int, int, int, float], ...]
    """(source, target, link, factor)"""
    limit: float


def side_rows(network: Network, rules: Iterable[Rule]) -> list[SideRow]:
    links = {name: number for number, name in enumerate(network.links)}
    nodes = {name: number for number, name in enumerate(network.nodes)}
    numbers = {item: number for number, item in enumerate(network.catalogue.items)}
    rows = []
    for rule in rules:
        scale = max(map(abs, rule.terms.values()), default=0) or 1
        for sign, limit in ((1 / scale, rule.at_most), (-1 / scale, rule.at_least)):
            if np.isinf(limit):
                continue
            on_items, on_links, uses = np.zeros(len(numbers)), np.zeros(len(links)), []
            for term, factor in rule.terms.items():
                if isinstance(term, Built):
                    on_links[links[term.link]] += sign * factor
                elif isinstance(term, Units):
                    item = Item(term.component, "global", 0)
                    if term.link is not None:
                        item = Item(term.component, "link", links[term.link])
                    elif term.node is not None:
                        item = Item(term.component, "node", nodes[term.node])
                    if item in numbers:
                        on_items[numbers[item]] += sign * factor
                else:
                    uses.append((nodes[term.source], nodes[term.target], links[term.link], sign * factor))
            rows.append(SideRow(on_items, on_links, tuple(uses), sign * limit))
    return rows
