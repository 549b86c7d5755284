"""Scenarios from files and to files."""

from netdesign.formats.loading import from_networkx, load
from netdesign.formats.writing.yaml_out import save_scenario, scenario_yaml

__all__ = ["from_networkx", "load", "save_scenario", "scenario_yaml"]
