"""One area's routers and links as a scenario, with a note on all that is left out or assumed."""

import itertools
import re
from collections import Counter, defaultdict
from typing import Any

from netdesign.sdk.readers import Draft, Source, counted, some
from netdesign_plugins.readers.routers.commands import advice
from netdesign_plugins.readers.routers.database import Vertex, as_number
from netdesign_plugins.readers.routers.domains import Domain
from netdesign_plugins.readers.routers.interfaces import Interface, Listing
from netdesign_plugins.readers.routers.links import End, Link, wire
from netdesign_plugins.readers.routers.ports import Ports
from netdesign_plugins.readers.routers.topology import Topology

_UNIT, _BITS_PER_UNIT = "Mbit/s", 1e6
_DRAINING = (65535, 16777214, 16777215)
_LARGEST_NARROW = 63
_SAME_SPEED = 1.001  # TE carries a bandwidth as a 32-bit float, and FRR prints six digits of it


class Drafter:
    def __init__(self, source: Source, domain: Domain, nodes: Topology, listings: list[Listing]) -> None:
        self._source, self._domain, self._nodes = source, domain, nodes
        self._wiring = wire(nodes)
        self._ports = Ports(nodes, self._wiring.links, listings)
        self._has_listings = bool(listings)
        self._remarks: dict[str, list[str]] = defaultdict(list)
        self._port_uses: Counter[tuple[str, str]] = Counter()

    def draft(self) -> Draft:
        links, nodes = self._wiring.links, self._nodes
        if not links:
            cause = f"{self._domain.title} has no IPv4 link that both ends list"
            raise self._source.error(f"{cause}; {advice(self._domain.first.protocol, self._domain.platform)}")
        igp = self._igp()
        draft = Draft(self._source, igp=igp, routing={"mode": "ecmp"})
        if igp.get("metric_style") in ("narrow", "transition") and self._largest_metric() <= _LARGEST_NARROW:
            draft.data["routing"]["max_weight"] = _LARGEST_NARROW

        used = {end.vertex for link in links for end in link.ends}
        order = sorted((v for v in nodes if v in used or not v.circuit), key=self._sort_key)
        position = {vertex: index for index, vertex in enumerate(order)}
        for vertex in order:
            draft.add("nodes", self._node(vertex, igp.get("process")))
        for link in links:
            link.ends = link.ends if position[link.ends[0].vertex] < position[link.ends[1].vertex] else link.ends[::-1]
        rows = [([position[end.vertex] for end in link.ends], self._link(link), link) for link in links]
        rows.sort(key=lambda entry: (entry[0], _tie_break(entry[1])))
        _name_parallel_links([row for _, row, _ in rows])
        for _, row, link in rows:
            is_here = nodes[link.ends[0].vertex].main.file == self._source.name
            draft.add("links", row, link.ends[0].adjacency.line if is_here else None)
        if any("capacity" in row or "load" in row for _, row, _ in rows):
            draft.data["units"] = {"traffic": _UNIT}

        self._remark_on_database()
        for remark, names in self._remarks.items():
            self._source.notice(f"{remark}: {some(dict.fromkeys(names))}")
        return draft

    def _sort_key(self, vertex: Vertex) -> tuple:
        """Whichever router the dump is from, the order is the same, and so are the links' ids."""
        words = re.split(r"([0-9]+)", self._nodes[vertex].name)
        return bool(vertex.circuit), [word.zfill(20) if word.isdigit() else word for word in words]

    def _largest_metric(self) -> int:
        return max(end.adjacency.metric for link in self._wiring.links for end in link.ends)

    def _igp(self) -> dict[str, Any]:
        first = self._domain.first
        processes = Counter(database.process for database in self._domain.databases if database.process)
        igp: dict[str, Any] = {"protocol": first.protocol, "vrf": first.vrf}
        igp["process"] = processes.most_common(1)[0][0] if processes else None
        if first.protocol == "ospf":
            igp["area"] = first.area
        else:
            igp |= {"level": self._domain.number, "metric_style": self._metric_style()}
        if processes:
            self._source.notice(
                f"the process is taken to be called {igp['process']} on the routers that printed no dump, too;"
                " where it is not, give the node its `process`"
            )
        return {key: value for key, value in igp.items() if value is not None}

    def _metric_style(self) -> str | None:
        styles = {node.name: node.styles for node in self._nodes.values() if node.styles and not node.is_lan}
        narrow = [name for name, own in styles.items() if own == {"narrow"}]
        if narrow and {"wide"} in styles.values():
            self._remarks["other routers announce only wide metrics, and may not route through these"] += narrow
        if not styles:
            return None
        return "narrow" if narrow else "transition" if any("narrow" in own for own in styles.values()) else "wide"

    def _node(self, vertex: Vertex, process: str | None) -> dict[str, Any]:
        node = self._nodes[vertex]
        if node.is_lan:
            return {"id": node.name, "lan": True}
        row: dict[str, Any] = {"id": node.name, "platform": self._ports.platforms.get(vertex)}
        router_id = vertex.name if self._domain.first.protocol == "ospf" else node.main.system_id
        row["router_id"] = router_id if router_id != node.name else None
        for database in self._domain.databases:
            if database.printer == vertex.name:
                row["platform"] = row["platform"] or database.platform
                row["process"] = database.process if database.process != process else None
        if node.main.overloaded:
            row["transit"] = False
            self._remarks["the overload bit is set, so no path passes through (`transit: false`)"].append(node.name)
        metrics = [adjacency.metric for listed in node.adjacencies.values() for adjacency in listed]
        if len(metrics) > 1 and all(metric in _DRAINING for metric in metrics):
            self._remarks["max-metric on all links, so paths pass through only as a last resort"].append(node.name)
        return {key: value for key, value in row.items() if value is not None}

    def _link(self, link: Link) -> dict[str, Any]:
        ends = [self._nodes[end.vertex].name for end in link.ends]
        name = "-".join(ends)
        row: dict[str, Any] = {"ends": ends, "weight": [end.adjacency.metric for end in link.ends]}
        if any(weight in _DRAINING for weight in row["weight"]):
            row["drained"] = True
            self._remarks["costed out, so the weight is kept (`drained: true`)"].append(name)

        interfaces, addresses = zip(*(self._ports.at(link, end) for end in link.ends), strict=True)
        if any(addresses):
            row["addresses"] = [address or "" for address in addresses]
        if any(interfaces):
            row["interfaces"] = [interface.name if interface else "" for interface in interfaces]
        for end, router, interface in zip(link.ends, ends, interfaces, strict=True):
            if interface:
                self._port_uses[router, interface.port] += 1
            elif self._has_listings and not end.vertex.circuit:
                self._remarks["found no interface for these ends of links"].append(self._described(end))

        if speeds := [speed for pair in zip(link.ends, interfaces, strict=True) if (speed := _speed(*pair))]:
            row["capacity"] = float(f"{min(speeds) / _BITS_PER_UNIT:.6g}")
            if max(speeds) > _SAME_SPEED * min(speeds):
                self._remarks["the ends differ in speed, and the lower is used"].append(name)
        if (members := min((one.members for one in interfaces if one and one.members), default=1)) > 1:
            row["members"] = members
        loads = [_load(*interfaces), _load(*interfaces[::-1])]
        if loads != [None, None]:
            row["load"] = loads
        return row

    def _described(self, end: End) -> str:
        neighbour = end.adjacency.neighbour
        there = self._nodes[neighbour].name if neighbour in self._nodes else ".".join(filter(None, neighbour))
        return f"{self._nodes[end.vertex].name} to {there}"

    def _remark_on_database(self) -> None:
        wiring, nodes = self._wiring, self._nodes
        count = counted(len(wiring.one_sided), "adjacency", "adjacencies")
        remarks = {
            f"left out {count} that only one end lists": map(self._described, wiring.one_sided),
            "left out a router's second interface on a LAN": map(self._described, wiring.doubled),
            "left out virtual and sham links, which have no capacity of their own": (
                f"{node.name} to {other}" for node in nodes.values() for other in node.main.virtual_links
            ),
            "nothing tells which directions of these parallel links belong together, so they are paired by metric": (
                f"{nodes[one].name}-{nodes[other].name}" for one, other in wiring.unsure
            ),
            "several links share a port, and each counts with its whole speed unless you lower its `capacity`": (
                f"{router} {port}" for (router, port), uses in self._port_uses.items() if uses > 1
            ),
            "passed over interface listings that fit no router here": (
                listing.host or listing.file for listing in self._ports.strangers
            ),
        }
        self._remarks |= {remark: found for remark, names in remarks.items() if (found := list(names))}
        if all(database.hides_overload for database in self._domain.databases):
            self._source.notice(f"this output hides the overload bit and the metric style; {advice('isis', 'junos')}")


def _speed(end: End, interface: Interface | None) -> float | None:
    return (interface.speed if interface else None) or end.adjacency.bandwidth


def _load(sender: Interface | None, receiver: Interface | None) -> float | None:
    rate = sender.rates.get("out") if sender else None
    if rate is None and receiver:
        rate = receiver.rates.get("in")
    return None if rate is None else round(rate / _BITS_PER_UNIT, 6)


def _name_parallel_links(rows: list[dict[str, Any]]) -> None:
    """With ids, rows that are alike are not suspected of being one link twice."""
    taken = {"-".join(row["ends"]) for row in rows}
    for earlier, row in itertools.pairwise(rows):
        if row["ends"] == earlier["ends"]:
            names = (f"{'-'.join(row['ends'])}-{number}" for number in itertools.count(2))
            row["id"] = next(name for name in names if name not in taken)
            taken.add(row["id"])


def _tie_break(row: dict[str, Any]) -> tuple:
    """Parallel links keep their order when their weights change."""
    return [as_number(address or "0") for address in row.get("addresses", ())], row.get("interfaces", []), row["weight"]
