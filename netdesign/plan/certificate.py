"""The evidence for a backbone bound. docs/certificates.md derives the bound from it."""

from netdesign.plan.phase import Certificate
from netdesign.scenario.base import Amount, Id, Model

Lengths = dict[Id, tuple[Amount, Amount]]
"""[forward, backward] by link; 0 for a link that is not named. Only their ratios matter, so they must sum to 1."""


class Evidence(Model):
    """What must be carried in one operating state, under one traffic matrix."""

    state: str
    matrix: str


class GroupEvidence(Evidence):
    """Why a load group's utilization cannot be lower. It has either `lengths` or `demand`."""

    group: str
    lengths: Lengths | None = None
    """The sum of volume x distance is at most the utilization times the sum of length x capacity."""
    demand: tuple[Id, Id] | None = None
    """From and to. On a single path, one link at each end carries all of this demand."""


class Inequality(Evidence):
    """The sum of length x usable capacity is at least the sum of volume x distance."""

    lengths: Lengths
    unit: Amount | None = None
    """What one unit of some component adds to the left side. The inequality is rounded to whole such units."""
    multiplier: Amount
    """In units of cost, for the inequality scaled to a right side of 1."""


class ResourcePrice(Model):
    """The multiplier of one resource's balance at one node or link, or over the whole network."""

    resource: Id
    place: Id | None = None
    price: Amount


class BackboneCertificate(Certificate):
    """Evidence for a bound: `load_groups` for utilization, and the other two for cost."""

    load_groups: tuple[GroupEvidence, ...] = ()
    inequalities: tuple[Inequality, ...] = ()
    resource_prices: tuple[ResourcePrice, ...] = ()
