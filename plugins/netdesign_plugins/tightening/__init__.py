"""Rows that keep an optimal design, though not every valid one."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.tightening.direct_links import DirectLinks
from netdesign_plugins.tightening.load_groups import LoadGroupBounds


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [LoadGroupBounds, DirectLinks]
