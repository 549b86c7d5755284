"""For plugins that read a foreign format."""

from netdesign.formats.reader import Draft, Reader
from netdesign.formats.source import Source

__all__ = ["Draft", "Reader", "Source"]
