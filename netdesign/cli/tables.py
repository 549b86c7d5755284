"""Tables on the terminal."""

from collections.abc import Iterable, Sequence

from netdesign.text import table_lines


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, most: int | None = None, indent: str = "") -> None:
    """A heading that starts with `>` marks a column that is aligned to the right."""
    for line in table_lines(headings, rows, most=most):
        print(indent + line)
