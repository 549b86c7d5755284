"""What all plugins have in common, and the hook that registers them."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import pluggy

from netdesign.features import FIRST_RELEASE, Feature, uses
from netdesign.scenario import Scenario
from netdesign.scenario.base import Model

hookspec = pluggy.HookspecMarker("netdesign")
hookimpl = pluggy.HookimplMarker("netdesign")
"""Marks a module's function `netdesign_plugins`, which returns its plugin classes."""


class Options(Model):
    """Base of a plugin's options: a frozen pydantic model that rejects unknown keys."""


class Plugin:
    """Subclass one of the kinds, such as `Separator`, and give it a `name`. Its docstring describes it to users.

    Each solve makes its own instances, so a plugin may keep state on `self`.
    """

    name: ClassVar[str]
    """Unique among all plugins."""
    kind: ClassVar[str]
    """Set by the class that it extends."""
    understands: ClassVar[frozenset[Feature]] = FIRST_RELEASE
    """The features that its reasoning covers. It takes no part in solving a scenario that has any other."""
    priority: ClassVar[int] = 0
    """Plugins of one kind are called in order of falling priority."""
    default: ClassVar[bool] = True
    """If False, it runs only when the user enables it."""
    Options: ClassVar[type[Any]] = Options
    """A subclass of `netdesign.sdk.Options`; the values are in `self.options`."""
    _speeds_up: ClassVar[bool] = True  # what --no-plugins turns off
    _unaffected_by: ClassVar[frozenset[Feature]] = frozenset({Feature.DUAL_HOMING})  # what its kind never sees
    _compile_apart: ClassVar[Callable[[], None] | None] = None
    """A module-level function that compiles its kernels, if those take long enough to be worth a second process."""

    def __init__(self, options: Any = None) -> None:
        self.options = self.Options() if options is None else options


def unknown_features(plugin: type[Plugin], scenario: Scenario) -> str | None:
    """The scenario's features that the plugin does not understand, in words; None if it understands them all."""
    understood = frozenset(plugin.understands)
    author = next(base for base in plugin.__mro__ if "understands" in vars(base))
    if _package(author) != _package(plugin):  # what a base class learns later, a stranger's subclass has not
        understood &= FIRST_RELEASE
    understood |= plugin._unaffected_by
    return " or ".join(feature for feature in Feature if feature not in understood and uses(scenario, feature)) or None


def _package(plugin: type) -> str:
    return plugin.__module__.partition(".")[0]


@hookspec
def netdesign_plugins() -> Iterable[type[Plugin]]:
    """Return the plugin classes of a module that the `netdesign` entry-point group names. Do no other work."""
    raise NotImplementedError
