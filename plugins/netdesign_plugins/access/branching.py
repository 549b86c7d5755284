"""Splitting a set of choices in two, by what a relaxation leaves undecided."""

import numpy as np

from netdesign.sdk.access import AccessProblem, Choices

_BASE_PRICE = 0.1  # of the mean stage's, added to each, so that a free stage is branched on too
_TINY_COST = 1e-30  # the same, where all are free
_UNSURE = 1e-3  # added to each share and its complement: what the relaxation has settled must be split too, but last
_TINY_SHARE = 1e-9  # makes a site that never opens cost the mean of its stages
_STAGE_WEIGHT = 1 / 2  # the choice of a stage moves less money than that of a site


def split(problem: AccessProblem, choices: Choices, shares: np.ndarray) -> tuple[Choices, ...]:
    """Split on whether a site opens, or on its stage, wherever the most money is undecided.

    Returns the half that builds it and the half that does not, or nothing if all sites and stages are decided.
    """
    site = problem.stage_site  # [stage]
    shares = np.clip(shares, 0, 1) * choices.stages  # [stage]
    price = problem.stage_cost + problem.stage_cost.mean() * _BASE_PRICE + _TINY_COST  # [stage]
    options = np.bincount(site[choices.stages], minlength=problem.members)  # [member]
    opened = np.minimum(1, np.bincount(site, shares, problem.members))  # [member]

    paid = np.bincount(site, price * (shares + _TINY_SHARE), problem.members)
    site_price = paid / (opened + _TINY_SHARE * np.maximum(1, options))
    by_site = (opened + _UNSURE) * (1 + 2 * _UNSURE - opened) * site_price
    by_site *= choices.closed & (options > 0)
    by_stage = (shares + _UNSURE) * (opened[site] - shares + _UNSURE) * price * _STAGE_WEIGHT
    by_stage *= choices.stages & (options[site] > 1)
    if max(by_site.max(), by_stage.max()) <= 0:
        return ()

    if by_site.max() >= by_stage.max():
        chosen = by_site.argmax()
        stages = site == chosen
    else:
        chosen = site[by_stage.argmax()]
        stages = np.arange(len(site)) == by_stage.argmax()
    built = choices._replace(
        stages=choices.stages & (stages | (site != chosen)),
        closed=choices.closed & (np.arange(problem.members) != chosen),
    )
    return built, choices._replace(stages=choices.stages & ~stages)
