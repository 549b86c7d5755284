"""Literals that say which of two paths is shorter, and the weights that make them true."""

import math
from fractions import Fraction

import numpy as np

from netdesign.sdk import IncrementalLP, Row
from netdesign.sdk.backbone import Network
from netdesign_plugins.bounds.ordering.paths import Path
from netdesign_plugins.sat import Formula

_MOST_DENOMINATOR = 1000  # of a vertex of the weight LP


class Comparisons:
    """A literal stands for `difference @ weights <= 0`.

    Two comparisons with the same difference share a literal. That alone keeps subpaths and states consistent.
    """

    def __init__(self, network: Network, formula: Formula) -> None:
        self._formula = formula
        self._arcs_per_weight = 2 if network.symmetric else 1
        self._weights = network.arcs // self._arcs_per_weight
        self._literals: dict[tuple[int, ...], int] = {}

    def no_longer(self, path: Path, other: Path) -> int:
        difference = self._uses(path) - self._uses(other)
        if (key := tuple(difference.tolist())) not in self._literals:
            one_way, other_way = self._formula.new(2).tolist()
            self._formula.any_of(one_way, other_way)
            self._literals[key], self._literals[_negated(key)] = one_way, other_way
        return self._literals[key]

    def _uses(self, path: Path) -> np.ndarray:
        return np.bincount(np.array(path) // self._arcs_per_weight, minlength=self._weights)

    def add_sums(self) -> None:
        """If two differences are at most 0, so is their sum: which is impossible if it has no negative term."""
        differences = np.array(list(self._literals), int).reshape(-1, self._weights)
        literals = np.array(list(self._literals.values()), int)
        first, second = np.triu_indices(len(literals), 1)
        sums = differences[first] + differences[second]
        positive = (sums >= 0).all(axis=1) & sums.any(axis=1)
        self._formula.any_of(~literals[first[positive]], ~literals[second[positive]])

        small = np.flatnonzero(np.abs(sums).max(axis=1, initial=0) == 1)
        implied = np.array([self._literals.get(tuple(own), -1) for own in sums[small].tolist()], int)
        known = small[implied >= 0]
        self._formula.any_of(~literals[first[known]], ~literals[second[known]], implied[implied >= 0])

    def weights_for(self, values: np.ndarray, relevant: set[int]) -> np.ndarray | None:
        """Whole weights[arc] that give the relevant literals their values. If there are none, a clause says so.

        May raise Undecided.
        """
        chosen = [(key, literal) for key, literal in self._literals.items() if literal in relevant]
        columns, ones = np.arange(self._weights), np.ones(self._weights)
        lp = IncrementalLP(ones, ones, ones * np.inf)
        lp.add_rows(
            Row(columns, key, upper=0) if values[literal] else Row(columns, key, lower=1) for key, literal in chosen
        )
        real = lp.solve()
        if real is None:
            blamed = [chosen[row][1] for row in lp.culprits()]
            self._formula.any_of(*(~literal if values[literal] else literal for literal in blamed))
            return None
        denominators = (Fraction(weight).limit_denominator(_MOST_DENOMINATOR).denominator for weight in real.tolist())
        return np.repeat(np.rint(real * math.lcm(*denominators)), self._arcs_per_weight)


def _negated(difference: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(-term for term in difference)
