"""The largest backbone that can be planned or evaluated."""

from netdesign.errors import InputError, Problem


def check_backbone_size(nodes: int, links: int, matrices: int, file: str | None = None) -> None:
    """Traffic is held for every pair of nodes, and each failure for every link."""
    sizes = (("nodes", nodes, 5_000), ("links", links, 10_000), ("node pairs x matrices", nodes**2 * matrices, 10**8))
    for what, count, limit in sizes:
        if count > limit:
            raise InputError(Problem(f"the backbone has {count:,} {what}; the limit is {limit:,}", file))
