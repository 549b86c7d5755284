"""Random changes to the weights and to the sizing. The shares of the moves are empirical."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import Graph, Trees, arc_length
from netdesign_plugins.methods.annealing.hardware_kernel import Goal, LinkOptions, Sizing

# One move. Near a local optimum a single change seldom helps, and more than three are seldom accepted.
_SEVERAL_CHANGES = 0.4  # the share of moves with two changes or more
_THREE_CHANGES = 0.12
_NEARBY = 0.75  # a further change is mostly next to the last, where it can make up for it
_RESCALE = 0.5  # the share of changes that are blind; the others divert one destination

# A busy arc wins a tournament among arcs ** exponent entrants: from any fairly busy arc to, mostly, the busiest.
_LEAST_EXPONENT, _EXPONENT_RANGE = 0.4, 0.7

# Diverting.
_UPSTREAM_TRIES = 6  # further upstream, a smaller part of the flow moves
_SHORTER_DETOUR = 0.8  # the chance to prefer a shorter detour; longer ones must stay reachable
_MARGIN = 0.03  # the new path wins by up to this share of the weight, so that later moves seldom tie with it
_LOWER_THE_DETOUR = 0.5  # otherwise the arc is raised; each affects other destinations

# Rescaling.
_REDRAW = 0.08  # the share of changes that forget the old weight
_REDRAW_OR_CLOSE = 0.16  # as many again close the link
_LEAST_REDRAWN, _REDRAWN_RANGE = 0.02, 0.6  # of the highest weight; mostly low, so that the link draws traffic
_STEP_FLOOR = 0.1  # of the highest weight, so that small weights can grow fast

# Under a limit on changes.
_REVISIT = 0.3  # the share of moves on a link that is changed already, as those are few among many
_TAKE_BACK = 0.3  # the share of those that restore today's weights
_RESTORE_TRIES = 16
_SPARING_TRIES = 4  # enough for the three changes of one move; after that, those may go too

# Sizing.
_RESIZE_GROUP = 0.4  # the share of sizing moves that change a group's design utilization
_RESIZE_RANGE = 0.4  # in its logarithm: at most a fifth up or down
_DROP_PREFERENCE = 0.6  # over a half, so that preferences do not pile up
_OPTIONS_DOWN, _OPTIONS_UP = 2, 4  # larger options fit more often than smaller ones


class Rules(NamedTuple):
    """What a move may do."""

    movable: np.ndarray
    """The arcs whose weights may change."""
    optional: np.ndarray
    """[link]: whether it may be closed."""
    pinned: np.ndarray
    """[link]"""
    today: np.ndarray
    """[arc]: 0 where there is no weight today."""
    max_changes: int
    """Negative for no limit."""
    lowest: float
    highest: float
    one_weight: np.ndarray
    """[link]: whether both its arcs have the same weight."""
    ecmp: bool
    focus: float
    """The share of moves that start at a busy arc."""
    exchanges: float = 0.0
    """The share of moves that exchange links."""
    least_degree: int = 1
    """The open links that an exchange leaves a node: 2 if there are failures."""
    drains: bool = False
    """Whether a link with a nearly empty module counts as busy."""


@inline_kernel
def below(count: int) -> int:
    """A random whole number from 0 to `count` - 1; faster than `randint`."""
    return int(np.random.random() * count)


@inline_kernel
def chance(probability: float) -> bool:
    return np.random.random() < probability


@inline_kernel
def any_arc(rules: Rules) -> int:
    return rules.movable[below(len(rules.movable))]


@inline_kernel
def _any_arc_from(graph: Graph, node: int) -> int:
    degree = graph.first_out[node + 1] - graph.first_out[node]
    return graph.out_arcs[graph.first_out[node] + below(degree)]


@inline_kernel
def _busy_arc(rules: Rules, utilization: np.ndarray) -> int:
    """The busiest of a random number of arcs."""
    best = any_arc(rules)
    exponent = _LEAST_EXPONENT + _EXPONENT_RANGE * np.random.random()
    for _ in range(int(len(rules.movable) ** exponent)):
        arc = any_arc(rules)
        if utilization[arc] > utilization[best]:
            best = arc
    return best


@inline_kernel
def _restore(rules: Rules, weights: np.ndarray, arc: int) -> None:
    """Give the arc's link today's weights."""
    weights[arc] = rules.today[arc]
    weights[arc ^ 1] = rules.today[arc ^ 1]


@inline_kernel
def set_weight(rules: Rules, weights: np.ndarray, arc: int, weight: float) -> None:
    """Set the nearest legal weight. Infinity closes the link; any other weight opens it in both directions."""
    if weight == np.inf:
        weights[arc] = weights[arc ^ 1] = np.inf
    elif rules.pinned[arc >> 1]:
        _restore(rules, weights, arc)
    else:
        weights[arc] = min(max(np.rint(weight), rules.lowest), rules.highest)
        if rules.one_weight[arc >> 1] or weights[arc ^ 1] == np.inf:
            weights[arc ^ 1] = weights[arc]


@inline_kernel
def _target_behind(graph: Graph, trees: Trees, weights: np.ndarray, arc: int) -> int:
    """A destination whose traffic takes the arc, drawn in proportion to that traffic; -1 if there is none."""
    tail, head = graph.tail[arc], graph.head[arc]
    target, total = -1, 0.0
    for candidate in range(len(trees.hop)):
        through = trees.distance[candidate, head] + arc_length(graph, weights, arc, candidate)
        if through == trees.distance[candidate, tail] < np.inf:
            traffic = trees.passing[candidate, tail, 0]
            total += traffic
            if np.random.random() * total < traffic:  # reservoir sampling
                target = candidate
    return target


@inline_kernel
def _beyond_lan(graph: Graph, trees: Trees, arc: int, target: int) -> int:
    """An arc out of a LAN has no weight to change, so the one after it stands in, if there is one."""
    router = graph.head[arc]
    return trees.hop[target, router] if trees.hop[target, router] >= 0 else arc


@inline_kernel
def _divert(graph: Graph, rules: Rules, trees: Trees, weights: np.ndarray, arc: int) -> bool:
    """Just enough of a change to take one destination's traffic off an arc, or to split it, here or upstream."""
    target = _target_behind(graph, trees, weights, arc)
    if target < 0:
        return False
    distance = trees.distance[target]  # [node]

    node = graph.tail[arc]
    for _ in range(below(_UPSTREAM_TRIES)):
        incoming = _any_arc_from(graph, node) ^ 1
        if distance[node] + arc_length(graph, weights, incoming, target) == distance[graph.tail[incoming]] < np.inf:
            arc, node = incoming, graph.tail[incoming]

    detour, slack = -1, np.inf
    for position in range(graph.first_out[node], graph.first_out[node + 1]):
        other = graph.out_arcs[position]
        other_slack = arc_length(graph, weights, other, target) + distance[graph.head[other]] - distance[node]
        if other != arc and other_slack < slack and (detour < 0 or chance(_SHORTER_DETOUR)):
            detour, slack = other, other_slack
    if detour < 0:
        return False
    if not graph.plain and graph.lan[node]:
        arc = _beyond_lan(graph, trees, arc, target)
        detour = _beyond_lan(graph, trees, detour, target)

    # Under ECMP a margin of 0 splits the traffic, unless it is split already.
    margin = below(2) + (slack == 0) if rules.ecmp else 1 + below(int(1 + _MARGIN * weights[arc]))
    step = slack + margin
    if chance(_LOWER_THE_DETOUR) and weights[detour] - step >= rules.lowest:
        set_weight(rules, weights, detour, weights[detour] - step)
    else:
        set_weight(rules, weights, arc, weights[arc] + step)
    return True


@inline_kernel
def _rescale(rules: Rules, weights: np.ndarray, arc: int, upwards: bool) -> None:
    """Step a weight up or down, draw it anew, or open or close its link."""
    old = weights[arc]
    draw = np.random.random()
    if old == np.inf or draw < _REDRAW:
        share = _LEAST_REDRAWN + _REDRAWN_RANGE * np.random.random() ** 2
        set_weight(rules, weights, arc, rules.highest * share + below(2))
    elif rules.optional[arc >> 1] and draw < _REDRAW_OR_CLOSE:
        set_weight(rules, weights, arc, np.inf)
    else:
        step = np.random.random() ** 2 * (old + _STEP_FLOOR * rules.highest)
        if upwards:
            set_weight(rules, weights, arc, old + 1 + step)
        else:  # down by the same ratio, which never reaches 0
            set_weight(rules, weights, arc, old - 1 - step * old / (old + step))


@inline_kernel
def _is_changed(rules: Rules, weights: np.ndarray, link: int) -> bool:
    arc = 2 * link
    differs = weights[arc] != rules.today[arc] or weights[arc + 1] != rules.today[arc + 1]
    return differs and rules.today[arc] > 0 and weights[arc] < np.inf


@inline_kernel
def _can_restore(rules: Rules, arc: int) -> bool:
    """Whether today's weights of the arc's link are legal."""
    one, other = rules.today[arc], rules.today[arc ^ 1]
    return 0 < max(one, other) <= rules.highest and (one == other or not rules.one_weight[arc >> 1])


@inline_kernel
def _keep_few_changes(rules: Rules, old: np.ndarray, weights: np.ndarray) -> None:
    """Put links back to today's weights until few enough differ, sparing those that this move has set."""
    for attempt in range(_RESTORE_TRIES):
        changed = eligible = 0
        drawn = -1
        for link in range(len(rules.optional)):
            if not _is_changed(rules, weights, link):
                continue
            changed += 1
            arc = 2 * link
            untouched = weights[arc] == old[arc] and weights[arc + 1] == old[arc + 1]
            if _can_restore(rules, arc) and (untouched or attempt >= _SPARING_TRIES):
                eligible += 1
                if below(eligible) == 0:  # reservoir sampling
                    drawn = arc
        if changed <= rules.max_changes:
            return
        if drawn >= 0:
            _restore(rules, weights, drawn)


@inline_kernel
def count_changes(rules: Rules, weights: np.ndarray) -> int:
    """The links that count against a limit on changes; 0 without a limit."""
    count = 0
    if rules.max_changes >= 0:
        for link in range(len(rules.optional)):
            count += _is_changed(rules, weights, link)
    return count


@inline_kernel
def _changed_arc(rules: Rules, weights: np.ndarray, otherwise: int) -> int:
    """A random arc of a changed link."""
    drawn, seen = otherwise, 0
    for arc in rules.movable:
        if _is_changed(rules, weights, arc >> 1):
            seen += 1
            if below(seen) == 0:
                drawn = arc
    return drawn


@hot_kernel
def move_weights(
    graph: Graph, rules: Rules, trees: Trees, utilization: np.ndarray, old: np.ndarray, weights: np.ndarray
) -> None:
    """Change one to three links of weights[arc], which starts as a copy of `old`."""
    if not len(rules.movable):
        return
    focused = chance(rules.focus)
    arc = _busy_arc(rules, utilization) if focused else any_arc(rules)
    draw = np.random.random()
    changes = 1 + (draw < _SEVERAL_CHANGES) + (draw < _THREE_CHANGES)

    if rules.max_changes >= 0 and chance(_REVISIT):
        arc = _changed_arc(rules, weights, arc)
        if chance(_TAKE_BACK) and _can_restore(rules, arc):
            _restore(rules, weights, arc)
            changes = 0

    for change in range(changes):
        if change:
            end = graph.tail[arc ^ below(2)]
            nearby = _any_arc_from(graph, end) ^ below(2)
            arc = nearby if chance(_NEARBY) else any_arc(rules)
            if rules.pinned[arc >> 1] and not rules.optional[arc >> 1]:
                continue
        if chance(_RESCALE) or not _divert(graph, rules, trees, weights, arc):
            relieve = focused and change == 0
            _rescale(rules, weights, arc, relieve or below(2) == 1)

    if rules.max_changes >= 0:
        _keep_few_changes(rules, old, weights)


@hot_kernel
def move_sizing(options: LinkOptions, goal: Goal, sizing: Sizing) -> None:
    """Change what one or two links prefer, or the utilization that a group is sized for."""
    if not goal.by_cost and chance(_RESIZE_GROUP):
        group = below(len(sizing.design_utilization))
        centred = np.random.random() - 0.5
        sizing.design_utilization[group] *= np.exp(_RESIZE_RANGE * centred * np.random.random())
        return

    for _ in range(1 + below(2)):
        link = below(len(sizing.chosen))
        if sizing.preferred[link] >= 0 and chance(_DROP_PREFERENCE):
            sizing.preferred[link] = -1
        else:
            option = sizing.chosen[link] - _OPTIONS_DOWN + below(_OPTIONS_DOWN + 1 + _OPTIONS_UP)
            sizing.preferred[link] = min(max(option, options.first[link]), options.first[link + 1] - 1)
