"""The plugin base class and the registry. Each kind of plugin is defined beside the code that calls it."""

from netdesign.registry.catalogue import Registry, last_error
from netdesign.registry.plugin import Options, Plugin, hookimpl, unknown_features

__all__ = ["Options", "Plugin", "Registry", "hookimpl", "last_error", "unknown_features"]
