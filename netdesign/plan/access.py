"""The result of the access phase."""

from netdesign.plan.phase import Phase
from netdesign.scenario.base import Id, Model


class LevelPlan(Model):
    name: Id
    stages: dict[Id, Id]
    """The stage of each open site."""
    parents: dict[Id, Id]
    """The site on this level of each member of the level below."""


class AccessPlan(Phase):
    levels: tuple[LevelPlan, ...] = ()
