"""A program that imports routers' dumps. It runs in a folder of its own."""

from pathlib import Path

import netdesign

DATABASE = """\
a#show isis database detail
Tag CORE:
IS-IS Level-2 Link State Database:
a.00-00             * 0x00000005   0x2165                1100/*         0/0/0
  Metric: 10         IS-Extended b.00
  Metric: 10         IP 192.0.2.0/30
b.00-00               0x00000005   0x2166                1100/1200      0/0/1
  Metric: 20         IS-Extended a.00
  Metric: 20         IP 192.0.2.0/30
a#
"""
INTERFACES = """\
a#show interfaces
GigabitEthernet1 is up, line protocol is up
  Internet address is 192.0.2.1/30
  5 minute output rate 2000000 bits/sec, 900 packets/sec
"""
Path("a.log").write_text(DATABASE)
Path("again.log").write_text(DATABASE)
Path("ports.log").write_text(INTERFACES)
scenario = netdesign.load(
    ["a.log", "again.log"], interfaces="ports.log", level=2, process="CORE", vrf="default", default_capacity="1G"
)
(link,) = scenario.links
assert (link.name, link.weight, link.capacity) == ("a-b", (10, 20), (1000, 1000))
assert (link.interfaces, link.load) == (("GigabitEthernet1", ""), (2, None))
assert [node.transit for node in scenario.nodes] == [True, False]
assert (scenario.igp.process, scenario.igp.level, scenario.igp.metric_style) == ("CORE", 2, "wide")
