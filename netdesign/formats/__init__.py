"""Scenarios from files and to files."""

from netdesign.formats.loading import load

__all__ = ["load"]
