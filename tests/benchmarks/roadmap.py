"""Several years: python -m tests.benchmarks.roadmap [JOB ...] [--alone]

The roadmap beside the two simple methods as it ran them. With --alone, each of those is also carried out through
`solve`, with the whole time limit to itself. Traffic grows by 30% a year, and the discount is 8%.
"""

import argparse
import math
import resource
import time

import netdesign
from netdesign.api.planning import new_registry
from netdesign.roadmap.horizon import Horizon
from netdesign.roadmap.terms import Terms
from netdesign.scenario.growth import grown
from tests.benchmarks.runner import figure, print_header, print_row
from tests.data import CASES
from tests.networks import random_network

GROWTH, DISCOUNT = 1.3, 0.08
HARDWARE = {
    "resources": {"ports": "node"},
    "components": {
        "100G": {"at": "link", "capacity": 100, "cost": 18, "cost_per_length": 0.3, "uses": {"ports": 1}},
        "400G": {"at": "link", "capacity": 400, "cost": 45, "cost_per_length": 0.6, "uses": {"ports": 2}},
        "card": {"at": "node", "cost": 45, "provides": {"ports": 4}},
    },
}
LIMITS = [{"name": "intact", "states": "normal", "max": 0.6}, {"name": "degraded", "states": "failures", "max": 0.95}]


def carrier(seed, routers):
    """In service, with lengths as weights and just enough capacity for today. A sixth of its links are candidates."""
    drawn = random_network(seed, routers, 2 * routers, routing={"mode": "ecmp"}, failures="all")
    links = [link.model_copy(update={"weight": (int(link.length) + 1,) * 2}) for link in drawn.links]
    drawn = grown(drawn.replace(links=links[: len(links) * 5 // 6]), 5 / routers)
    needed = dict.fromkeys((link.id for link in drawn.links), 1.0)
    for way in netdesign.evaluate(drawn).directions:
        needed[way.link] = max(needed[way.link], way.load / 0.6, way.peak_load / 0.95)
    in_service = [dict(link) | {"capacity": 100 * math.ceil(needed[link.id] / 100)} for link in drawn.links]
    candidates = [{"ends": link.ends, "length": link.length} for link in links[len(in_service) :]]
    return drawn.replace(name="carrier", links=in_service + candidates, hardware=HARDWARE, load_groups=LIMITS)


JOBS = {  # the scenario, the years and the seconds
    "iberia": (lambda: netdesign.load(CASES / "iberia" / "buy.yaml"), 3, 90),
    "carrier-21a": (lambda: carrier(1, 21), 3, 90),
    "carrier-21b": (lambda: carrier(2, 21), 3, 90),
    "carrier-100": (lambda: carrier(3, 100), 5, 300),
}


def alone(scenario, years, seconds, last_first):
    """The total of a simple method, or None if it does not get through all years."""
    terms = Terms(DISCOUNT, 0, (None,) * years)
    horizon = Horizon([grown(scenario, GROWTH**year) for year in range(1, years + 1)], terms, new_registry(), 1)
    designs, limits, target = [], {}, None
    if last_first:
        target = netdesign.solve(horizon.scenario(years, None), time_limit=seconds / 2)
        limits = {"max": horizon.design(target.backbone).counts}
    each = seconds / 2 / (years - 1) if last_first else seconds / years
    for year in range(1, years + 1 - last_first):
        own = horizon.limited(horizon.scenario(year, designs[-1] if designs else None), **limits)
        plan = netdesign.solve(own, time_limit=each, start=target).backbone
        if not plan.found:
            return None
        designs.append(horizon.design(plan))
    course = horizon.course([*designs, horizon.design(target.backbone)] if last_first else designs)
    return course.total if len(course) == years else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--alone", action="store_true")
    parser.add_argument("--scale", type=float, default=1, help="a factor on the time limits")
    asked = parser.parse_args()
    titles = ["Roadmap", "Bound", "Year after year", "Last year first", "Seconds", "Peak MB so far"]
    print_header("Job", "Years", *titles, *["Year after year, alone", "Last year first, alone"] * asked.alone)
    for name in asked.jobs or JOBS:
        make, years, seconds = JOBS[name]
        scenario, seconds = make(), seconds * asked.scale
        began = time.perf_counter()
        result = netdesign.plan_roadmap(scenario, growth=GROWTH, years=years, discount=DISCOUNT, time_limit=seconds)
        used = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        assert result.unmet_year is None, result.reason
        totals = result.total, result.bound, result.year_after_year, result.last_year_first
        others = [alone(scenario, years, seconds, last_first) for last_first in (False, True) if asked.alone]
        print_row(name, years, *map(figure, totals), *(f"{value:.0f}" for value in used), *map(figure, others))


if __name__ == "__main__":
    main()
