"""Phase two: links, hardware and weights."""

from netdesign.backbone.solve import solve_backbone

__all__ = ["solve_backbone"]
