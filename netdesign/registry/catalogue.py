"""Finding the installed plugins, and making the ones that a job wants."""

import copy
import os
import sys
import traceback
from collections.abc import Iterable, Mapping
from importlib.metadata import entry_points
from typing import Any, TypeVar

import pluggy
from pydantic import ValidationError

from netdesign.errors import InputError, PluginError, Problem
from netdesign.features import Feature
from netdesign.registry import plugin as specification
from netdesign.registry.plugin import Options, Plugin
from netdesign.scenario.building import describe, validation_faults
from netdesign.scenario.names import unknown

Kind = TypeVar("Kind", bound=Plugin)


class Registry:
    """The plugins on offer, and the user's choices among them. `extra` adds classes that no package registers."""

    def __init__(self, extra: Iterable[type[Plugin]] = (), *, discover: bool = True) -> None:
        self.classes: dict[str, type[Plugin]] = {}
        self.packages: dict[str, str] = {}
        self.failures: list[str] = []
        self._switched: dict[str, bool] = {}
        self._bare = False
        self._options: dict[str, Options] = {}
        if discover:
            self._discover()
        for plugin in extra:
            try:
                self._add(plugin, getattr(plugin, "__module__", "").partition(".")[0])
            except ValueError as error:
                raise PluginError(str(error)) from None

    def _discover(self) -> None:
        # The bundled ones come first, so that a stranger cannot take their names.
        for package, entry in sorted(_entries(), key=lambda pair: (pair[0] != "netdesign", pair[1].value)):
            # One manager for each module, so that a fault names its package and spares the others.
            manager = pluggy.PluginManager("netdesign")
            manager.add_hookspecs(specification)
            try:
                manager.register(entry.load())
                manager.check_pending()
                if not manager.hook.netdesign_plugins.get_hookimpls():
                    raise ValueError(f"{entry.value} has no function `netdesign_plugins` marked with @hookimpl")
                for plugins in manager.hook.netdesign_plugins():
                    for plugin in plugins:
                        self._add(plugin, package)
            except (Exception, SystemExit):
                self.failures.append(f"plugin {entry.name!r} of package {package} failed to load: {last_error()}")

    def _add(self, plugin: type[Plugin], package: str) -> None:
        if not (isinstance(plugin, type) and issubclass(plugin, Plugin) and hasattr(plugin, "kind")):
            raise ValueError(f"{plugin!r} is not a subclass of a plugin kind")
        if not isinstance(getattr(plugin, "name", None), str) or not isinstance(plugin.priority, int):
            raise ValueError(f"{plugin.__name__} needs a text as `name` and a whole number as `priority`")
        if not isinstance(plugin.understands, set | frozenset) or not plugin.understands <= set(Feature):
            raise ValueError(f"{plugin.name}.understands is not a set of netdesign.sdk.Feature")
        if not (isinstance(plugin.Options, type) and issubclass(plugin.Options, Options)):
            raise ValueError(f"{plugin.name}.Options is not a subclass of netdesign.sdk.Options")
        if self.classes.setdefault(plugin.name, plugin) is not plugin:
            raise ValueError(f"the name {plugin.name!r} is taken by package {self.packages[plugin.name]}")
        self.packages.setdefault(plugin.name, package)

    def configure(
        self,
        options: Mapping[str, Mapping[str, Any]],
        *,
        enable: Iterable[str] = (),
        disable: Iterable[str] = (),
        no_plugins: bool = False,
    ) -> None:
        self._bare = no_plugins
        self._switched = dict.fromkeys(enable, True) | dict.fromkeys(disable, False)
        for name, on in self._switched.items():
            if not self.find(name, Plugin)._speeds_up and not on:
                raise InputError(f"{name!r} is a {self.classes[name].kind}, which runs only when it is asked for")
        self._options = {name: _checked(self.find(name, Plugin), values) for name, values in options.items()}

    def without(self, kind: type[Plugin]) -> "Registry":
        """The same choices, with every plugin of a kind turned off."""
        fewer = copy.copy(self)
        fewer._switched = self._switched | {plugin.name: False for plugin in self.of_kind(kind)}
        return fewer

    def find(self, name: str, kind: type[Kind]) -> type[Kind]:
        """The class called `name`, whether it is on or off."""
        known = {plugin.name: plugin for plugin in self.of_kind(kind)}
        if name not in known:
            cause = unknown(getattr(kind, "kind", "plugin"), name, known) + " (see `netdesign plugins`)"
            raise InputError([Problem(cause), *map(Problem, self.failures)])
        return known[name]

    def of_kind(self, kind: type[Kind]) -> list[type[Kind]]:
        found = [plugin for plugin in self.classes.values() if issubclass(plugin, kind)]
        return sorted(found, key=lambda plugin: (-plugin.priority, plugin.name))

    def active(self, kind: type[Kind]) -> list[type[Kind]]:
        """The classes of this kind that are on, by priority."""
        return [
            plugin
            for plugin in self.of_kind(kind)
            if self._switched.get(plugin.name, plugin.default and not (self._bare and plugin._speeds_up))
        ]

    def make(self, plugin: type[Kind], options: Mapping[str, Any] | None = None) -> Kind:
        """An instance with the given options, or else with the configured ones."""
        checked = self._options.get(plugin.name) if options is None else _checked(plugin, options)
        try:
            return plugin(checked)
        except Exception as error:
            raise PluginError(f"plugin {plugin.name!r} failed to start: {last_error()}") from error


def last_error() -> str:
    """The exception being handled, in one line. With NETDESIGN_DEBUG set, its traceback goes to standard error."""
    error = sys.exception()
    if os.environ.get("NETDESIGN_DEBUG", "0") not in ("", "0"):
        traceback.print_exception(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _entries() -> list[tuple[str, Any]]:
    """Each entry point with its package's name, which is asked for once: that parses all the package's metadata."""
    entries = entry_points(group="netdesign")
    names = {dist: dist.name for dist in {entry.dist for entry in entries} if dist}
    return [(names[entry.dist] if entry.dist else entry.module, entry) for entry in entries]


def _checked(plugin: type[Plugin], values: Mapping[str, Any]) -> Options:
    try:
        return plugin.Options.model_validate(values)
    except ValidationError as error:
        found = validation_faults(error)
        raise InputError(Problem(cause, place=describe((plugin.name, *at))) for at, cause in found) from None
