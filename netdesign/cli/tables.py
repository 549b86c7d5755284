"""Figures and tables for the terminal."""

from collections.abc import Iterable, Sequence

from netdesign.cli.terminal import plain, say


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if 100 <= abs(value) < 1e15 else f"{value:.5g}"


def percent(fraction: float) -> str:
    return f"{fraction:.1%}"


def labelled(heading: str, unit: str | None) -> str:
    return f"{heading} ({unit})" if unit else heading


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, most: int | None = None, indent: str = "") -> None:
    """A heading that starts with `>` marks a column that is aligned to the right."""
    from rich.cells import cell_len

    body = list(rows)
    lines = [[plain(cell) for cell in row] for row in ([h.removeprefix(">") for h in headings], *body[:most])]
    widths = [max(cell_len(line[column]) for line in lines) for column in range(len(headings))]
    for line in lines:
        cells = (
            " " * (width - cell_len(cell)) + cell if heading.startswith(">") else cell + " " * (width - cell_len(cell))
            for heading, width, cell in zip(headings, widths, line, strict=True)
        )
        say(indent + "  ".join(cells).rstrip())
    if most is not None and len(body) > most:
        say(f"{indent}... and {len(body) - most} more")
