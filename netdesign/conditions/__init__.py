"""Side conditions from plugins, stated in the scenario's names so that solvers and checker can both apply them."""

from netdesign.conditions.constraint import Conditions, Constraint
from netdesign.conditions.design import Built, Design, Rule, Units, Uses

__all__ = ["Built", "Conditions", "Constraint", "Design", "Rule", "Units", "Uses"]
