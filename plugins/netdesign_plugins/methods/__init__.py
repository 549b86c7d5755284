"""Whole methods."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.methods.cp.method import Cp
from netdesign_plugins.methods.gradient.method import Gradient
from netdesign_plugins.methods.reference import compact
from netdesign_plugins.methods.reference.hill_hopping import HillHopping
from netdesign_plugins.methods.reference.tree_dp.method import TreeDP
from netdesign_plugins.methods.search import AnnealedPreferences, Search, ShortSearch
from netdesign_plugins.methods.single_change import SingleChange


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [Search, Gradient, AnnealedPreferences, ShortSearch, SingleChange, Cp, HillHopping, TreeDP, *compact.PLUGINS]
