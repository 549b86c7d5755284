"""What to buy in each of the next years."""

from netdesign.roadmap.planning import plan_roadmap
from netdesign.roadmap.result import Roadmap, RoadmapYear

__all__ = ["Roadmap", "RoadmapYear", "plan_roadmap"]
