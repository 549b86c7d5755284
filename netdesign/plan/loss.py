"""What a failure loses."""

from netdesign.scenario.base import Id, Model


class Loss(Model):
    """The traffic that one failure loses. With several traffic matrices, under the one that loses most."""

    state: str
    sites: tuple[Id, ...] = ()
    """The failed routers that none takes over from, and the access sites and demand nodes that hang on them."""
    traffic: float = 0
    """That of those sites, between any two of them too."""
    cut_off: float = 0
    """That between routers that work, but have no path to each other."""
    share: float = 0
    """Both together, as a share of all traffic."""
    matrix: str | None = None
    """With several traffic matrices."""

    @property
    def total(self) -> float:
        """`traffic` and `cut_off` together."""
        return self.traffic + self.cut_off
