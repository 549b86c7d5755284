"""What the result of either phase says about its own quality."""

from typing import Literal

from netdesign.scenario.base import Model

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
OPTIMALITY_GAP = 1e-6


class PluginRecord(Model):
    """What one plugin, or one part of the core, did in a solve."""

    calls: int = 0
    seconds: float = 0
    cuts: int = 0
    improvements: int = 0
    """Better plans or bounds that it found."""
    nodes: int | None = None
    """Branch-and-bound nodes, for a method that has them."""
    error: str | None = None
    """Why it was turned off."""


class Progress(Model):
    """The best objective and bound at one moment of a solve; None for what is not known yet."""

    seconds: float
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None


class Certificate(Model):
    """A lower bound, to which each phase adds the evidence from which `verify` recomputes it."""

    bound: float
    """What the evidence proves, or the phase's own `bound` if that is less."""


class Phase(Model):
    status: Status
    """`optimal` and `infeasible` are proved; `feasible` has a design, and `unknown` none."""
    objective: float | None = None
    bound: float | None = None
    """A proved lower bound on the objective of every valid plan."""
    gap: float | None = None
    """(objective - bound) / objective."""
    seconds: float = 0
    method: str | None = None
    seed: int | None = None
    interrupted: bool = False
    """Whether a signal or `cancel` ended the solve."""
    reason: str | None = None
    """Why no plan exists, if the status is `infeasible`; why none was found, if it is `unknown`."""
    notices: tuple[str, ...] = ()
    """What the solve had to tell the user."""
    history: tuple[Progress, ...] = ()
    """Objective and bound over time."""
    plugins: dict[str, PluginRecord] = {}
    """What each plugin did."""

    @property
    def found(self) -> bool:
        """Whether this holds a design."""
        return self.status in ("optimal", "feasible")
