"""What all plugins have in common, and the hook that registers them."""

from collections.abc import Iterable
from typing import Any, ClassVar

import pluggy

from netdesign.scenario.base import Model

hookspec = pluggy.HookspecMarker("netdesign")
hookimpl = pluggy.HookimplMarker("netdesign")


class Options(Model):
    """Base of a plugin's options: a frozen pydantic model that rejects unknown keys."""


class Plugin:
    """Subclass one of the kinds, such as `Separator`, and give it a `name`. Its docstring describes it to users.

    Each solve makes its own instances, so a plugin may keep state on `self`.
    """

    name: ClassVar[str]
    kind: ClassVar[str]
    priority: ClassVar[int] = 0
    """Plugins of one kind are called in order of falling priority."""
    default: ClassVar[bool] = True
    """If False, it runs only when the user enables it."""
    Options: ClassVar[type[Any]] = Options
    _speeds_up: ClassVar[bool] = True  # what --no-plugins turns off

    def __init__(self, options: Any = None) -> None:
        self.options = self.Options() if options is None else options


@hookspec
def netdesign_plugins() -> Iterable[type[Plugin]]:
    """Return the plugin classes of a module that the `netdesign` entry-point group names. Do no other work."""
    raise NotImplementedError
