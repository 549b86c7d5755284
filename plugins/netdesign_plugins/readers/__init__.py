"""One reader for each foreign format."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.readers.repetita import Repetita
from netdesign_plugins.readers.sndlib import SndlibNative


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [SndlibNative, Repetita]
