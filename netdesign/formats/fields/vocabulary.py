"""What planners call the columns of their tables, and the attributes of their graphs.

A new column needs one entry in `FIELDS`. Its value then reaches the scenario under that key.
"""

from dataclasses import dataclass

from netdesign.formats.fields.words import word_set


@dataclass(frozen=True)
class Field:
    names: str = ""
    """Whole headings that mean this field, without blanks and punctuation."""
    words: str = ""
    """A longer heading means this field if it has one of these words, and none of `unless`."""
    unless: str = ""
    dimension: str | None = None
    """`traffic`, `delay` or `length`, if the numbers have a unit that can be converted."""
    is_text: bool = False


def _ends(*sides: str) -> str:
    things = ("node", "site", "router", "end", "pop", "device", "city", "host")
    return " ".join(f"{side} {side}{thing} {thing}{side}" for side in sides for thing in things)


def _directed(names: str, *ways: str) -> str:
    return " ".join(f"{name}{way} {way}{name}" for name in names.split() for way in ways)


_FROM = ("from", "source", "src", "a", "local")
_TO = ("to", "target", "dst", "dest", "destination", "b", "z", "remote")
_FORWARD = ("forward", "fwd", "ab", "az")
_BACKWARD = ("backward", "back", "bwd", "reverse", "rev", "ba", "za")

# The headings of ends and interfaces consist of these words alone: a side, what stands there, and fillers.
FROM_WORDS = frozenset((*_FROM, "1", "origin", "orig", "ingress", "near", "start", "head", "headend", "sender", "von"))
TO_WORDS = frozenset(_TO) | word_set("2 egress far neighbor neighbour nbr peer tail tailend receiver sink nach")
DEVICE_WORDS = word_set("device router node host hostname switch system sysname sys equipment ne element")
SITE_WORDS = word_set("site location loc city pop town facility building place")
INTERFACE_WORDS = word_set("interface port intf intrfce iface int if ifname")
FILLER_WORDS = word_set("end side endpoint point name id code label termination lldp cdp network of the")
FORWARD_WORDS = frozenset((*_FORWARD, "a", "local", "east"))
BACKWARD_WORDS = frozenset((*_BACKWARD, "b", "z", "remote", "neighbor", "neighbour", "peer", "west", "return"))
UNIT_WORDS = word_set("unit units uom")
NO_AMOUNT_WORDS = word_set("% percent pct ratio share type class status date comment comments note notes id name")
"""With one of these, a heading speaks about an amount and does not give it."""

_CAPACITY, _WEIGHT = "capacity cap bandwidth bw speed", "weight metric"
_PRICES = "cost price fee eur usd"
_IN_USE = "used use usage free spare available avail remaining reserved reservable utilization utilisation util"
_TRAFFIC = "traffic demand volume load throughput"
_STATISTICS = "peak busy avg average mean out th"

_ENDS = {
    "from": Field(f"{_ends(*_FROM)} node1 site1 router1 end1 origin ingress von", is_text=True),
    "to": Field(f"{_ends(*_TO)} node2 site2 router2 end2 egress neighbor neighbour nach", is_text=True),
}
_TIME = Field(
    "time timestamp datetime date ts",
    "time timestamp datetime date day hour week month quarter year period interval epoch slot timeslot sample"
    " snapshot poll scenario zeit zeitpunkt uhrzeit datum jahr fecha hora heure",
    f"{_TRAFFIC} {_CAPACITY} zone duration created updated modified",
    is_text=True,
)
_LIMITS = {
    "max_hops": Field("maxhops hoplimit"),
    "max_delay": Field("maxdelay maxlatency delaylimit", dimension="delay"),
    "max_hops_on_failure": Field("maxhopsonfailure"),
    "max_delay_on_failure": Field("maxdelayonfailure", dimension="delay"),
    "max_stretch": Field("maxstretch stretchlimit"),
}
LIMIT_FIELDS = tuple(_LIMITS)
LIMIT_WORDS = word_set("max maximum limit bound budget sla allowed most")
FAILURE_WORDS = word_set("failure failures fail failed failover degraded backup protection protected")
LIMITED_WORDS = {"hop": "hops", "hops": "hops", "delay": "delay", "latency": "delay", "stretch": "stretch"}

FIELDS: dict[str, dict[str, Field]] = {
    "nodes": {
        "id": Field("id name node nodeid nodename label site sitename router hostname", is_text=True),
        "lon": Field("lon long lng longitude x", "lon lng longitude"),
        "lat": Field("lat latitude y", "lat latitude"),
        "backbone": Field("backbone", is_text=True),
        "pop": Field("pop popname popid popcode pointofpresence building", is_text=True),
        "failover": Field("failover failoverto failsoverto failovernode failovernodes failoverrouter", is_text=True),
        "platform": Field("platform", is_text=True),
        "transit": Field("transit", is_text=True),
        "lan": Field("lan islan", is_text=True),
    },
    "links": {
        **_ENDS,
        "id": Field("id name link linkid linkname circuit circuitid", is_text=True),
        "capacity": Field(
            f"{_CAPACITY} linkspeed linkcapacity {_directed(_CAPACITY, *_FORWARD)}",
            f"{_CAPACITY} rate bitrate cir",
            f"{_PRICES} {_IN_USE} {_TRAFFIC} {_STATISTICS} error loss drop growth failure reference",
            "traffic",
        ),
        "capacity_back": Field(_directed(_CAPACITY, *_BACKWARD), dimension="traffic"),
        "member_capacity": Field("membercapacity", dimension="traffic"),
        "members": Field(
            "members membercount lagmembers bundlemembers memberlinks bundlesize lagsize count qty quantity",
            "members",
            f"{_CAPACITY} {_PRICES} min minimum max",
        ),
        "weight": Field(
            f"{_WEIGHT} igp igpmetric igpcost ospfcost ospfmetric isismetric {_directed(_WEIGHT, *_FORWARD)}",
            _WEIGHT,
            "te delay latency kg",
        ),
        "weight_back": Field(_directed(_WEIGHT, *_BACKWARD)),
        "delay": Field("delay latency", "delay latency", "max limit sla rtt round variation jitter metric", "delay"),
        "delay_back": Field(dimension="delay"),
        "length": Field("length distance dist", "length distance", f"{_PRICES} prefix queue admin contract", "length"),
        "length_back": Field(dimension="length"),
        "srlgs": Field("srlg srlgs", "srlg srlgs srg risk", "count number level score description", is_text=True),
        "pinned": Field("pinned", is_text=True),
        "drained": Field("drained isdrained costedout", is_text=True),
        "interface": Field(f"interface port {_directed('interface port', *_FROM)}", is_text=True),
        "interface_back": Field(_directed("interface port", *_TO), is_text=True),
    },
    "demands": {
        **_ENDS,
        "volume": Field(
            "volume traffic demand demandvalue value amount rate load bandwidth bw",
            f"{_TRAFFIC} bandwidth bw rate bitrate",
            f"{_PRICES} capacity speed link circuit commit port line interface member growth loss error",
            "traffic",
        ),
        "volume_back": Field(dimension="traffic"),
        **_LIMITS,
        "matrix": Field("matrix matrixname", is_text=True),
        "time": _TIME,
    },
    "limits": {**_ENDS, **_LIMITS},
    "counters": {
        **_ENDS,
        "link": Field("link id linkid linkname circuit circuitid", is_text=True),
        "interface": Field(f"ifname ifdescr interface port {_directed('interface port', *_FROM)}", is_text=True),
        "load": Field(
            f"{_TRAFFIC} rate bitrate counter value out output tx sent outrate outputrate",
            f"{_TRAFFIC} rate bitrate out output outbound tx",
            f"{_PRICES} capacity speed loss error errors drop drops utilization utilisation util input inbound rx",
            "traffic",
        ),
        "time": _TIME,
    },
    "totals": {
        "node": Field("node id name router hostname device site", is_text=True),
        "sent": Field("sent sends ingress originated", "sent ingress originated", _PRICES, "traffic"),
        "received": Field("received receives egress terminated", "received egress terminated", _PRICES, "traffic"),
        "time": _TIME,
    },
    "prices": {
        "id": Field("item id name component part product model sku module article itemname partnumber", is_text=True),
        "at": Field("where at scope place location level installedat", is_text=True),
        "capacity": Field(_CAPACITY, _CAPACITY, _PRICES, "traffic"),
        "cost": Field("price cost unitprice unitcost capex", "price cost capex", "total opex monthly annual yearly"),
        "cost_per_length": Field("costperlength priceperlength"),
        "min": Field("min minimum"),
        "max": Field("max maximum"),
        "installed": Field("installed"),
        "currency": Field("currency", is_text=True),
    },
}
"""By kind of table, and by the key that a column gives. A key with `_back` is the other direction's."""
