"""Random changes to the weights and to the sizing."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import Graph, Trees
from netdesign_plugins.methods.annealing.score_kernel import Goal, LinkOptions, Sizing


class Rules(NamedTuple):
    movable: np.ndarray
    """The arcs whose weights may change."""
    optional: np.ndarray
    """[link]: whether it may be closed."""
    pinned: np.ndarray
    today: np.ndarray
    """[arc]: 0 where there is no weight today."""
    max_changes: int
    """Negative for no limit."""
    lowest: float
    highest: float
    symmetric: bool
    ecmp: bool
    focus: float
    """The share of moves that aim at a busy arc."""


@inline_kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inline_kernel
def _set(rules: Rules, weights: np.ndarray, arc: int, weight: float) -> None:
    link = arc >> 1
    if weight == np.inf:
        weights[arc] = weights[arc ^ 1] = np.inf
    elif rules.pinned[link]:
        weights[arc], weights[arc ^ 1] = rules.today[arc], rules.today[arc ^ 1]
    else:
        weights[arc] = min(max(np.rint(weight), rules.lowest), rules.highest)
        if rules.symmetric or weights[arc ^ 1] == np.inf:
            weights[arc ^ 1] = weights[arc]


@inline_kernel
def _busy_arc(rules: Rules, heat: np.ndarray) -> int:
    """The hottest of a random number of arcs."""
    best = rules.movable[_below(len(rules.movable))]
    for _ in range(int(len(rules.movable) ** (0.4 + 0.7 * np.random.random()))):
        arc = rules.movable[_below(len(rules.movable))]
        if heat[arc] > heat[best]:
            best = arc
    return best


@inline_kernel
def _sibling(graph: Graph, node: int) -> int:
    return graph.out_arcs[graph.first_out[node] + _below(graph.first_out[node + 1] - graph.first_out[node])]


@inline_kernel
def _divert(graph: Graph, rules: Rules, trees: Trees, weights: np.ndarray, arc: int) -> bool:
    """Just enough of a change to take one destination's traffic off an arc, or to split it, here or upstream."""
    node, target, drawn = graph.tail[arc], -1, 0.0
    for candidate in range(len(trees.hop)):
        if trees.distance[candidate, graph.head[arc]] + weights[arc] == trees.distance[candidate, node] < np.inf:
            drawn += trees.passing[candidate, node, 0]
            if np.random.random() * drawn < trees.passing[candidate, node, 0]:
                target = candidate
    if target < 0:
        return False
    distance = trees.distance[target]
    for _ in range(_below(6)):
        back = _sibling(graph, node) ^ 1
        if distance[node] + weights[back] == distance[graph.tail[back]] < np.inf:
            arc, node = back, graph.tail[back]
    rival, detour = -1, np.inf
    for position in range(graph.first_out[node], graph.first_out[node + 1]):
        other = graph.out_arcs[position]
        extra = weights[other] + distance[graph.head[other]] - distance[node]
        if other != arc and extra < detour and (rival < 0 or np.random.random() < 0.8):
            rival, detour = other, extra
    if rival < 0:
        return False
    detour += _below(2) + (detour == 0) if rules.ecmp else 1 + _below(int(1 + 0.03 * weights[arc]))
    if np.random.random() < 0.5 and weights[rival] - detour >= rules.lowest:
        _set(rules, weights, rival, weights[rival] - detour)
    else:
        _set(rules, weights, arc, weights[arc] + detour)
    return True


@inline_kernel
def _rescale(rules: Rules, weights: np.ndarray, arc: int, sign: float) -> None:
    old, draw = weights[arc], np.random.random()
    if old == np.inf or draw < 0.08:
        _set(rules, weights, arc, rules.highest * (0.02 + 0.6 * np.random.random() ** 2) + _below(2))
    elif rules.optional[arc >> 1] and draw < 0.16:
        _set(rules, weights, arc, np.inf)
    else:
        step = np.random.random() ** 2 * (old + 0.1 * rules.highest)
        _set(rules, weights, arc, old + 1 + step if sign > 0 else old - 1 - step * old / (old + step))


@inline_kernel
def _is_changed(rules: Rules, weights: np.ndarray, link: int) -> bool:
    arc = 2 * link
    differs = weights[arc] != rules.today[arc] or weights[arc + 1] != rules.today[arc + 1]
    return differs and rules.today[arc] > 0 and weights[arc] < np.inf


@inline_kernel
def _can_return(rules: Rules, arc: int) -> bool:
    """Whether today's weights of the arc's link are legal."""
    one, other = rules.today[arc], rules.today[arc ^ 1]
    return 0 < max(one, other) <= rules.highest and (one == other or not rules.symmetric)


@inline_kernel
def _keep_few_changes(rules: Rules, old: np.ndarray, weights: np.ndarray) -> None:
    """Put links back to today's weights until few enough differ, sparing those that this move has set."""
    for attempt in range(16):
        changed, victim, eligible = 0, -1, 0
        for link in range(len(rules.optional)):
            if _is_changed(rules, weights, link):
                changed += 1
                arc = 2 * link
                untouched = weights[arc] == old[arc] and weights[arc + 1] == old[arc + 1]
                if _can_return(rules, arc) and (attempt > 3 or untouched):
                    eligible += 1
                    victim = link if _below(eligible) == 0 else victim
        if changed <= rules.max_changes:
            return
        if victim >= 0:
            weights[2 * victim], weights[2 * victim + 1] = rules.today[2 * victim], rules.today[2 * victim + 1]


@inline_kernel
def count_changes(rules: Rules, weights: np.ndarray) -> int:
    """The links that count against a limit on changes."""
    count = 0
    for link in range(len(rules.optional) if rules.max_changes >= 0 else 0):
        count += _is_changed(rules, weights, link)
    return count


@inline_kernel
def _changed_arc(rules: Rules, weights: np.ndarray, otherwise: int) -> int:
    seen = 0
    for arc in rules.movable:
        if _is_changed(rules, weights, arc >> 1):
            seen += 1
            otherwise = arc if _below(seen) == 0 else otherwise
    return otherwise


@hot_kernel
def move_weights(
    graph: Graph, rules: Rules, trees: Trees, heat: np.ndarray, old: np.ndarray, weights: np.ndarray
) -> None:
    """Change one to three links of `weights`, which starts as a copy of `old`."""
    if not len(rules.movable):
        return
    aimed = np.random.random() < rules.focus
    arc = _busy_arc(rules, heat) if aimed else rules.movable[_below(len(rules.movable))]
    draw = np.random.random()
    steps = 1 + (draw < 0.4) + (draw < 0.12)
    if rules.max_changes >= 0 and np.random.random() < 0.3:  # refine a change, or take it back
        arc = _changed_arc(rules, weights, arc)
        if np.random.random() < 0.3 and _can_return(rules, arc):
            weights[arc], weights[arc ^ 1], steps = rules.today[arc], rules.today[arc ^ 1], 0
    for step in range(steps):
        if step:  # the next change is mostly nearby, where it can make up for the last
            near = _sibling(graph, graph.tail[arc ^ _below(2)]) ^ _below(2)
            arc = near if np.random.random() < 0.75 else rules.movable[_below(len(rules.movable))]
            if rules.pinned[arc >> 1] and not rules.optional[arc >> 1]:
                continue
        if np.random.random() < 0.5 or not _divert(graph, rules, trees, weights, arc):
            _rescale(rules, weights, arc, 1.0 if aimed and step == 0 else np.random.random() - 0.5)
    if rules.max_changes >= 0:
        _keep_few_changes(rules, old, weights)


@hot_kernel
def move_sizing(options: LinkOptions, goal: Goal, sizing: Sizing) -> None:
    """Change what one or two links prefer, or the utilization that a group is sized for."""
    if not goal.by_cost and np.random.random() < 0.4:
        sizing.aim[_below(len(sizing.aim))] *= np.exp(0.4 * (np.random.random() - 0.5) * np.random.random())
        return
    for _ in range(1 + _below(2)):
        link = _below(len(sizing.chosen))
        first, last = options.first[link], options.first[link + 1] - 1
        if sizing.preferred[link] >= 0 and np.random.random() < 0.6:
            sizing.preferred[link] = -1
        else:
            sizing.preferred[link] = min(max(sizing.chosen[link] + _below(7) - 2, first), last)
