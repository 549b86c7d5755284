"""Random numbers for kernels, from a record's `random` field. They are the same on every machine."""

import math
from typing import Any

import numpy as np

from netdesign.sdk import inline_kernel

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)  # Knuth's, for 64 bits
_BITS = 31
_UNIFORM_STEPS = np.int64(1 << 30)


@inline_kernel
def below(state: Any, count: int) -> int:
    """A random number below `count`, from the high bits of a linear congruence."""
    state.random = np.int64(np.uint64(state.random) * _MULTIPLIER + _INCREMENT)
    high_bits = (state.random >> (64 - _BITS)) & ((1 << _BITS) - 1)
    return (high_bits * count) >> _BITS


@inline_kernel
def acceptable_rise(state: Any, temperature: float) -> float:
    """Metropolis's rule as a threshold. Drawn before a move, it lets the move stop early."""
    return -temperature * math.log((1 + below(state, _UNIFORM_STEPS)) / _UNIFORM_STEPS)
