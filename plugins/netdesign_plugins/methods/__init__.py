"""Whole methods."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.methods.search import Search, ShortSearch


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [Search, ShortSearch]
