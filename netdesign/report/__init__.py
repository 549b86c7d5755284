"""A plan as one HTML page, and its map as SVG."""

from netdesign.report.writing import write_report

__all__ = ["write_report"]
