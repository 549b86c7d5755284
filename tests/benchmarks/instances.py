"""The benchmark cases, and the figures that each should reach."""

from typing import NamedTuple

import netdesign
from tests.data import DATA


class Case(NamedTuple):
    """`reference` and `bound` are figures to reach, in units of `scale` x the objective."""

    name: str
    flags: dict
    reference: float | None = None
    bound: float | None = None
    seconds: float = 60
    scale: float = 1
    folder: str = "sndlib"
    largest: int | None = None
    """How many of an SNDlib network's demands to keep."""

    def load(self):
        if self.folder == "repetita":
            return netdesign.load(
                DATA / "repetita" / f"{self.name}.graph", demands=[DATA / "repetita" / f"{self.name}.demands"]
            )
        scenario = netdesign.load(DATA / "sndlib" / f"{self.name}.txt")
        if self.largest:
            demands = sorted(scenario.demands, key=lambda demand: -demand.volume)[: self.largest]
            return scenario.replace(demands=demands)
        return scenario


# The uniform capacities that reproduce Table 1 of Bley 2011, and the least peak load known.
_UNIFORM = {
    "atlanta": (20000, 17228),
    "dfn-bwin": (80000, 55916),
    "di-yuan": (8, 5),
    "france": (10000, 7470),
    "germany50": (200, 130),
    "newyork": (100, 62),
    "nobel-eu": (480, 214),
    "nobel-germany": (120, 88),
    "nobel-us": (1000, 494),
    "norway": (500, 297),
    "pdh": (480, 384),
    "polska": (1200, 1125),
    "ta1": (1100000, 1026109),
}


def _uniform(name, failures, reference, bound):
    capacity = _UNIFORM[name][0]
    return Case(name, {"capacity": capacity, "failures": failures}, reference, bound, scale=capacity)


def _ecmp(name, reference, bound, seconds=10):
    flags = {"routing": "ecmp", "symmetric": False, "failures": "none"}
    return Case(name, flags, reference, bound, seconds, folder="repetita")


TABLES = {
    "load": [_uniform(name, "none", load, 274 if name == "norway" else load) for name, (_, load) in _UNIFORM.items()],
    "load-failures": [
        _uniform("atlanta", "all", 30699, 30699),
        _uniform("newyork", "all", 89, 64),
        _uniform("nobel-eu", "all", 328, 320),
        _uniform("nobel-germany", "all", 190, 190),
        _uniform("nobel-us", "all", 968, 968),
        _uniform("pdh", "all", 384, 384),
        _uniform("polska", "all", 1677, 1585.5),
    ],
    "cost": [
        Case("atlanta", {"failures": "none"}, 29595000, 24988624),
        Case("nobel-germany", {"failures": "none"}, 142390, 123661),
        Case("nobel-us", {"failures": "none"}, 1659020, 1602579),
        Case("polska", {"failures": "none"}, 17153, 15717),
    ],
    "cost-failures": [
        Case("atlanta", {"failures": "all"}, 83050000, 70343228),
        Case("nobel-germany", {"failures": "all"}, 271170, 238828),
        Case("nobel-us", {"failures": "all"}, 2942110, 2447077),
        Case("polska", {"failures": "all"}, 28494, 23113),
    ],
    "ecmp": [
        _ecmp("AttMpls", 0.9203, 0.9),
        _ecmp("BtNorthAmerica", 1.0108, 0.9),
        _ecmp("Geant2012", 0.9199, 0.9),
        _ecmp("synth50", 0.8587, 0.6871),
        _ecmp("rf1755", 0.7709, 0.7607),
        _ecmp("rf1221", 0.8607, 0.8588),
        _ecmp("Deltacom", 0.8998, 0.8996),
        _ecmp("rf6461", 0.7053, 0.6982),
        _ecmp("rf1239", 0.7680, None, 30),
    ],
}
