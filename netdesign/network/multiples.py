"""Amounts as whole multiples of a common unit."""

from fractions import Fraction

import numpy as np

_MOST_STEPS = 10**9
_MOST_REFINEMENTS = 40
_MOST_SUM = 5e6
_MOST_BIT_OPERATIONS = 2e9


def common_unit(amounts: np.ndarray) -> float | None:
    """The largest number of which all amounts are whole multiples, whatever their scale; None if it is tiny."""
    distinct = np.unique(amounts[amounts > 0])
    if not len(distinct):
        return None
    unit = float(distinct[0])
    for _ in range(_MOST_REFINEMENTS):
        multiples = distinct / unit
        if multiples[-1] > _MOST_STEPS:
            return None
        off = np.flatnonzero(np.abs(multiples - np.rint(multiples)) > 1e-13 * multiples)
        if not len(off):
            return unit
        unit /= max(2, Fraction(float(multiples[off[0]])).limit_denominator(10**7).denominator)
    return None


def subset_sums(volumes: np.ndarray) -> np.ndarray | None:
    """What any subset of the whole numbers volumes[:, matrix] adds up to, for any one matrix; None if that is slow."""
    total = int(volumes.sum(axis=0).max())
    if total > _MOST_SUM or total * volumes.size > _MOST_BIT_OPERATIONS:
        return None
    union = 0  # bit n is set if some subset sums to n
    for matrix in volumes.T.tolist():
        sums = 1
        for volume in matrix:
            sums |= sums << volume
        union |= sums
    packed = np.frombuffer(union.to_bytes(total // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))
