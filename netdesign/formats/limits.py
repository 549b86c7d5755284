"""Limits on input, far above what planners bring. Past them a file is refused before it can exhaust the machine."""

MAX_BYTES = 128 * 2**20
"""Of one file, and of a workbook once unpacked."""
MAX_PADDED_BYTES = 2 * 2**30
"""Of a workbook once unpacked, with the rows that are formatted but empty. MAX_BYTES does not count those."""
MAX_DEPTH = 64
"""Levels of nesting in YAML, JSON, XML and GML."""
MAX_VALUES = 20_000_000
"""Values in one file: YAML with its aliases expanded, the cells of a table."""
MAX_ALIASED = 2_000_000
"""Values that YAML aliases may add to those written out."""
MAX_ROWS = {"nodes": 100_000, "links": 500_000, "demands": 2_000_000}
"""Demands are counted over all matrices."""


def too_many(section: str) -> str:
    return f"more {section} than the limit of {MAX_ROWS[section]:,}"
