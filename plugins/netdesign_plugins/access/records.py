"""Record arrays, with which a kernel names its fields and still takes few arguments."""

import numpy as np


def records(shape: int | tuple[int, ...], whole: str, real: str = "") -> np.ndarray:
    """Zeros, with an integer field for each word of `whole` and a float field for each word of `real`."""
    fields = [(name, "f8") for name in real.split()] + [(name, "i8") for name in whole.split()]
    return np.zeros(shape, np.dtype(fields, align=True))
