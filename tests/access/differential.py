"""Random tiny access scenarios in many units, solved by each method and held against enumeration."""

import math
import random

from netdesign.scenario import build_scenario
from tests.access.instances import dual_homed, enumerated_optimum, random_scenario, solve

METHODS = {
    "auto": {},
    "search": {"method": "search"},
    "branch-and-cut": {"method": "branch-and-cut"},
    "bound alone": {"method": "search", "disable": ["access-annealing"]},
}
PRICES = ("cost", "cost_per_length", "change_cost")
AMOUNTS = ("needs", "provides", "local")


def rescaled(data, price, amount, kind=None):
    """Scenario data with each price times `price()`, and each amount of a resource times `amount(resource)`."""
    if isinstance(data, list):
        return [rescaled(item, price, amount, kind) for item in data]
    if not isinstance(data, dict):
        return data
    result = {}
    for key, value in data.items():
        here = key if key in (*PRICES, *AMOUNTS, "unit_cost") else kind
        if not isinstance(value, int | float) or here is None:
            result[key] = rescaled(value, price, amount, here)
        elif here in AMOUNTS:
            result[key] = value * amount(key)
        else:
            result[key] = value * price() / (amount(key) if here == "unit_cost" else 1)
    return result


def case(seed):
    """By turns: as generated; in other units; with a few outlying prices; with a few outlying amounts.

    Two in five are dual-homed.
    """
    rng, scenario = random.Random(seed), random_scenario(seed)
    if seed % 5 in (0, 1):
        scenario = dual_homed(scenario, seed)
    currency, units = 10 ** rng.uniform(-9, 13), {name: 10 ** rng.uniform(-9, 13) for name in ("traffic", "ports")}

    def outlier(*_):
        return 10.0 ** rng.choice([-9, -6, 6, 9, 13]) if rng.random() < 0.15 else 1

    price, amount = [(None, None), (lambda: currency, units.get), (outlier, lambda _: 1), (lambda: 1, outlier)][
        seed % 4
    ]
    return build_scenario(rescaled(scenario.to_data(), price, amount)) if price else scenario


def disagreements(seed, methods=tuple(METHODS), work_limit=2):
    """Every false statement of a method about one case. A solve that `verify` refuses raises."""
    scenario = case(seed)
    optimum = enumerated_optimum(scenario)
    for name in methods:
        plan = solve(scenario, work_limit=work_limit, threads=1, seed=seed, **METHODS[name])
        bounds = [point.bound or 0 for point in (*plan.history, plan)]
        if plan.notices:  # a plugin that crashes, or is caught with a wrong bound, leaves one
            yield f"{name}: {plan.notices}"
        if max(bounds) > optimum * (1 + 1e-7) or (plan.status == "infeasible" and optimum < math.inf):
            yield f"{name}: it is {plan.status} with a bound of {max(bounds)}, but the optimum is {optimum}"
        if plan.found and plan.objective < optimum * (1 - 1e-9):
            yield f"{name}: its plan of {plan.objective} is below the optimum of {optimum}"
        if name in ("auto", "branch-and-cut") and plan.status not in ("optimal", "infeasible"):
            yield f"{name}: it ends as {plan.status}"
