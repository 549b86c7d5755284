"""The next hops that netdesign's own routing gives, in the terms of a router's table."""

from itertools import permutations

from netdesign import evaluate


def next_hops(scenario):
    """{(router, destination): {(link, neighbour)}}. Over a LAN, the link is the router's own attachment."""
    lans = {node.id for node in scenario.nodes if node.lan}
    pairs = list(permutations((node.id for node in scenario.nodes if not node.lan), 2))
    demands = [{"from": source, "to": target, "volume": 1} for source, target in pairs]
    routed = evaluate(scenario.replace(demands=demands), failures="none")
    found = {}
    for source, target in pairs:
        hops = routed.path(source, target)
        found[source, target] = {
            (first.link, neighbour)
            for first in hops
            if first.source == source
            for neighbour in (
                [hop.target for hop in hops if hop.source == first.target] if first.target in lans else [first.target]
            )
        }
    return found
