"""Whole methods."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.methods import compact
from netdesign_plugins.methods.cp.method import Cp
from netdesign_plugins.methods.hill_hopping import HillHopping
from netdesign_plugins.methods.search import Search, ShortSearch
from netdesign_plugins.methods.single_change import SingleChange
from netdesign_plugins.methods.tree_dp.method import TreeDP


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [Search, ShortSearch, SingleChange, Cp, HillHopping, TreeDP, *compact.PLUGINS]
