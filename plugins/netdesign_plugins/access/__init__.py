"""Heuristics and bounds for the access phase."""

from netdesign.sdk import Plugin, hookimpl


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    from netdesign_plugins.access.annealing import Annealing
    from netdesign_plugins.access.lagrangian import Lagrangian
    from netdesign_plugins.access.polish import Polish

    return [Annealing, Polish, Lagrangian]
