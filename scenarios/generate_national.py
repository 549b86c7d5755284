"""Write a two-phase scenario of any size, with its demand table beside it.

    python scenarios/generate_national.py big.yaml --sites 759
    netdesign plan all big.yaml

The proportions are those of the G-WiN problem of Bley and Koch: 261 of 759 sites may become hubs. The places,
prices and traffic are made up.
"""

import argparse
import math
import random
from pathlib import Path
from typing import Any, NamedTuple

import yaml

HUB_SHARE, CORE_SHARE = 261 / 759, 30 / 759
PARTNERS = 12  # how many other sites each site sends to
LINKS_PER_CORE_SITE = 12  # most candidates stay closed, and those that open must still be connected


class Site(NamedTuple):
    name: str
    lon: float
    lat: float
    size: float


def place_sites(count: int, rng: random.Random) -> list[Site]:
    """Sites around towns, in an area that grows with their number. The first ones are the towns' centres."""
    spread = min(4.0, math.sqrt(count / 759))
    towns = [(10 + spread * rng.uniform(-4, 4), 51 + spread * rng.uniform(-3.3, 3.3)) for _ in range(count // 6)]
    around = rng.choices(towns, k=count - len(towns))
    places = towns + [(rng.gauss(lon, 0.45), rng.gauss(lat, 0.3)) for lon, lat in around]
    return [
        Site(f"s{index}", round(lon, 3), round(lat, 3), min(8.0, rng.lognormvariate(0, 0.8)))
        for index, (lon, lat) in enumerate(places)
    ]


def demand_table(sites: list[Site], rng: random.Random) -> str:
    """Gravity traffic: a site sends in proportion to its size, and more often to large sites."""
    rows, weights = ["from,to,volume"], [site.size for site in sites]
    partners = iter(rng.choices(sites, weights, k=PARTNERS * len(sites)))
    for site in sites:
        for target in dict.fromkeys(next(partners) for _ in range(PARTNERS)):
            if target is not site:
                rows.append(f"{site.name},{target.name},{site.size * rng.uniform(1, 4) / PARTNERS:.3f}")
    return "\n".join(rows) + "\n"


def candidate_links(core: list[Site]) -> list[dict[str, Any]]:
    def apart(one: Site, other: Site) -> float:
        return math.hypot((one.lon - other.lon) * math.cos(math.radians(one.lat)), one.lat - other.lat)

    pairs = {
        (min(site.name, other.name), max(site.name, other.name))
        for site in core
        for other in sorted(core, key=lambda other: apart(site, other))[1 : 1 + LINKS_PER_CORE_SITE]
    }
    return [{"ends": list(pair)} for pair in sorted(pairs)]


def scenario(sites: list[Site], demands: str) -> dict[str, Any]:
    hubs, core = sites[: round(HUB_SHARE * len(sites))], sites[: max(4, round(CORE_SHARE * len(sites)))]
    return {
        "netdesign": 1,
        "name": f"national-{len(sites)}",
        "units": {"traffic": "Gbit/s", "cost": "kEUR", "length": "km"},
        "nodes": [{"id": site.name, "lon": site.lon, "lat": site.lat} for site in sites],
        "demands": demands,
        "access": {
            "stages": {
                "switch": {"cost": 50, "provides": {"traffic": 60}},
                "router": {"cost": 90, "provides": {"traffic": 150}},
                "core-small": {"cost": 200, "provides": {"traffic": 250, "slots": 4}},
                "core-large": {"cost": 350, "provides": {"traffic": 600, "slots": 8}},
            },
            "levels": [
                {
                    "name": "aggregation",
                    "sites": {site.name: ["switch", "router"] for site in hubs},
                    "connect": {"nearest": 20, "cost": 1, "cost_per_length": 0.1},
                },
                {
                    "name": "core",
                    "sites": {site.name: ["core-small", "core-large"] for site in core},
                    "connect": {"nearest": 5, "cost": 5, "cost_per_length": 0.3},
                    "open": {"min": max(3, len(core) // 3)},
                },
            ],
        },
        "links": candidate_links(core),
        "hardware": {
            "resources": {"slots": "node", "ports": "node"},
            "components": {
                "100G": {"at": "link", "capacity": 100, "cost": 10, "cost_per_length": 0.02, "uses": {"ports": 1}},
                "400G": {"at": "link", "capacity": 400, "cost": 28, "cost_per_length": 0.04, "uses": {"ports": 1}},
                "card": {"at": "node", "cost": 15, "provides": {"ports": 4}, "uses": {"slots": 1}},
            },
        },
        "failures": {"links": "all", "nodes": "all"},
    }


def table_of(path: Path) -> Path:
    return path.with_name(f"{path.stem}-demands.csv")


def generate(path: Path, count: int = 759, seed: int = 0) -> None:
    rng = random.Random(seed)
    sites, table = place_sites(count, rng), table_of(path)
    table.write_text(demand_table(sites, rng))
    path.write_text(yaml.safe_dump(scenario(sites, table.name), sort_keys=False, default_flow_style=None, width=120))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("output", type=Path, help="the scenario file to write")
    parser.add_argument("--sites", type=int, default=759, help="how many sites have traffic (default 759)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--force", action="store_true", help="replace files that exist")
    arguments = parser.parse_args()
    files = arguments.output, table_of(arguments.output)
    if arguments.sites < 30:
        parser.error("--sites must be at least 30")
    if not arguments.force and (taken := [path for path in files if path.exists()]):
        parser.error(f"{taken[0]} exists; add --force to replace it")
    try:
        generate(arguments.output, arguments.sites, arguments.seed)
    except OSError as error:
        parser.error(f"{error.filename} cannot be written: {error.strerror}")
    print("Wrote {} and {}".format(*files))


if __name__ == "__main__":
    main()
