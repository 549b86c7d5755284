"""The scenario format as frozen models."""

from netdesign.scenario.building import build_scenario
from netdesign.scenario.model import Scenario
from netdesign.scenario.topology import Demand, Link, Node

__all__ = ["Demand", "Link", "Node", "Scenario", "build_scenario"]
