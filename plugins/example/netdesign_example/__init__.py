"""Four plugins for netdesign."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_example.big_demands import BigDemands
from netdesign_example.first_hop import FirstHop
from netdesign_example.max_degree import MaxDegree
from netdesign_example.relief import Relief


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [BigDemands, Relief, FirstHop, MaxDegree]
