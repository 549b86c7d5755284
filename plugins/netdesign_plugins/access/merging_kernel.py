"""A decorator for the parts of a kernel that have one caller."""

from collections.abc import Callable
from typing import Any

import numba


def part_of_caller(function: Callable[..., Any]) -> Any:
    """Compile the function only as a part of its caller. Each level of separately compiled calls costs a second."""
    return numba.njit(inline="always", _nrt=False, error_model="numpy")(function)
