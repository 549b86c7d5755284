"""The inequalities of Parmar et al., "An integer programming approach to the OSPF weight setting problem".

The paper proves them for routers that forward exactly b. With transit traffic they forward more. That only helps in
each row but (15), which therefore takes the most that can arrive in place of b.
"""

from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np
from pydantic import Field

from netdesign.sdk import Options, Row
from netdesign.sdk.backbone import BackboneTask, Network, Point, Separator
from netdesign_plugins.features import EXHAUSTIVE
from netdesign_plugins.methods.reference.compact.splits import Router, Splits, times


class _SplitSeparator(Separator):
    serves = ("compact",)

    def declines(self, network: Network) -> str | None:
        return None if network.ecmp else "it needs ECMP"

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        split = (np.abs(point.forward - 0.5) < 0.499).any(axis=2)
        for layer, target in task.rng.permutation(np.argwhere(split)).tolist():
            for matrix in range(point.network.traffic.volume.shape[2]):
                task.spend(3e-4)
                yield from self.rows(Splits(point, layer, target, matrix))

    def rows(self, splits: Splits) -> Iterator[Row]:
        raise NotImplementedError


def _best_k(b: float, share: float, linear: float, most: int) -> int:
    """The k from 1 to `most` at which k (k + 1) share + 2 k (linear - b) is least."""
    return max(1, min(most, round((b - linear) / max(share, 1e-9) - 0.5)))


class SingleNode(_SplitSeparator):
    """A router's share is what it forwards, divided by its number of next hops: (12) to (15)."""

    name = "single-node"
    understands = EXHAUSTIVE
    priority = 3

    def rows(self, splits: Splits) -> Iterator[Row]:
        value = splits.value
        for x, f, share, _, b in splits.routers.values():
            arcs, most = range(len(x)), splits.total
            for j in arcs:  # (15)
                yield from splits.at_most([(1, share), (most, x[j]), *times(1, f[:j] + f[j + 1 :])], 2 * most)
            used = sorted((j for j in arcs if value[x[j]] > 1e-6), key=lambda j: -value[f[j]])
            for chosen in chain(*(combinations(used, size) for size in range(min(3, len(x) - 1)))) if b else ():
                # (14), which is (12) and (13) if nothing is chosen
                k = _best_k(b, value[share], sum(value[f[j]] for j in chosen), len(x) - len(chosen) - 1)
                terms = [(k * (k + 1.0), share), *((-b if j in chosen else b, x[j]) for j in arcs)]
                terms += [(2 * (k + place), f[j]) for place, j in enumerate(chosen, start=1)]
                yield from splits.at_least(terms, (2 * k + 1) * b)


class TwoNodes(_SplitSeparator):
    """What a source passes to a neighbour bounds the neighbour's share: (16) to (24)."""

    name = "two-nodes"
    understands = EXHAUSTIVE
    priority = 1

    def rows(self, splits: Splits) -> Iterator[Row]:
        for source in splits.sources:
            first = splits.routers[source]
            for arc, head in enumerate(first.heads):
                if head in splits.routers and splits.value[first.x[arc]] > 1e-6:
                    yield from self._pair(splits, first, arc, splits.routers[head])
            # (24) concerns the second router alone
            n, b = len(first.x), first.b
            yield from splits.at_most([*times(b, first.x), *times(-n, first.f), (n, first.share)], b)

    def _pair(self, splits: Splits, first: Router, arc: int, second: Router) -> Iterator[Row]:
        """With b2 = 0, the rows (20), (21) and (23) are (16), (19) and (18)."""
        value, x1, b1, n1 = splits.value, first.x[arc], first.b, len(first.x)
        y, g, gd, _, b2 = second
        n2, out = len(y), sum(value[column] for column in g)

        def splitting(linear: float) -> tuple[int, list[tuple[float, int]]]:
            k = _best_k(b1, value[first.share], linear, n1 - 1)
            return k, [(k * (k + 1.0), first.share), *((-b1 if x == x1 else b1, x) for x in first.x)]

        k, terms = splitting(out - b2)  # (22)
        yield from splits.at_least([*terms, *times(2 * (k + 1), g)], (2 * k + 1) * b1 + 2 * (k + 1) * b2)
        for yi, gi in zip(y, g, strict=True):
            short = value[gd] - value[gi]
            k, terms = splitting((n2 - 1) * short + b2 * (value[yi] - 1))  # (20)
            step = 2 * (k + 1)
            terms += [(2 * b1 + step * b2, yi), (-step * (n2 - 1), gi), (step * (n2 - 1), gd)]
            yield from splits.at_least(terms, (2 * k + 1) * b1 + step * b2)
            k, terms = splitting(out - short)  # (17)
            step = 2 * (k + 1)
            terms += [(-2 * b1, yi), (step, gi), *times(step, g), (-step, gd)]
            yield from splits.at_least(terms, (2 * k - 1) * b1)
            terms = [(-b1, x1), (b1 + n1 * b2, yi), (-n1 * (n2 - 1), gi), (n1 * (n2 - 1), gd)]  # (21)
            yield from splits.at_least(terms, n1 * b2)
            terms = [(b1, x1), (b1 + n1 * b2, yi), (-n1, gi), *times(-n1, g), (n1, gd)]  # (23)
            yield from splits.at_most(terms, b1)


class ShortPaths(_SplitSeparator):
    """What arrives over a short path adds to a router's own traffic in its single-node row: (25)."""

    name = "short-paths"
    understands = EXHAUSTIVE

    class Options(Options):
        arcs: int = Field(2, ge=1, le=6)
        """The longest path."""

    def rows(self, splits: Splits) -> Iterator[Row]:
        for router, path, arrived in splits.feeding_paths(self.options.arcs):
            if path:
                b = router.b + arrived
                k = _best_k(b, splits.value[router.share], 0, len(router.x) - 1)
                k = k if router.b else max(k, 2)  # with k = 1 the row would make an idle router forward
                square = k * (k + 1.0)
                terms = [(square, router.share), *times(b, router.x), *times(-square * arrived, path)]
                yield from splits.at_least(terms, (2 * k + 1) * b - square * arrived * len(path))


class LeastShare(_SplitSeparator):
    """A chosen arc carries at least 1/n of its router's traffic: the rows against symmetry of section 4.4."""

    name = "least-share"
    understands = EXHAUSTIVE
    priority = 2

    class Options(Options):
        arcs: int = Field(3, ge=0, le=6)
        """The longest path from a source."""

    def rows(self, splits: Splits) -> Iterator[Row]:
        for router, path, arrived in splits.feeding_paths(self.options.arcs):
            own, passed = router.b / len(router.x), arrived / len(router.x)
            for x, f in zip(router.x, router.f, strict=True):
                yield from splits.at_least([(1, f), (-own - passed, x), *times(-passed, path)], -passed * len(path))
