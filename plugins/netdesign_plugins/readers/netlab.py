"""netlab's topology files: nodes, and links in several short and long forms."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from netdesign.sdk.readers import Draft, Reader, Source, read_yaml

_OWN_KEYS = re.compile(r"(?m)^(module|provider|plugin|addressing|groups|defaults|ospf|isis|bgp)[.\w]*:")
_SCENARIO_KEYS = re.compile(r"(?m)^(netdesign|demands|matrices|hardware|units|failures|access):|\bends\s*:")
_SHORT_LINK = re.compile(r"(?m)^links:\s*(\[|(#.*\s*)*-)\s*[\w.]+-[\w.-]+\s*([,\]#]|$)")
_METRICS = ("ospf.cost", "isis.metric", "isis.cost")


class _Link(NamedTuple):
    ends: list[tuple[str, dict[str, Any]]]
    """Each node, with the attributes of its interface."""
    attributes: dict[str, Any]
    line: int | None


class Netlab(Reader):
    """netlab topologies."""

    name = "netlab"

    def recognises(self, source: Source) -> bool:
        if source.path.suffix.lower() not in (".yml", ".yaml") or _SCENARIO_KEYS.search(source.head):
            return False
        text = source.text
        has_network = all(re.search(rf"(?m)^{key}:", text) for key in ("nodes", "links"))
        is_netlab = _OWN_KEYS.search(text) or _SHORT_LINK.search(text) or re.search(r"\b(ospf|isis)[.:]", text)
        return has_network and bool(is_netlab) and not _SCENARIO_KEYS.search(text)

    def read(self, source: Source) -> Draft:
        data = read_yaml(source)
        if not isinstance(data, dict):
            raise source.error("a netlab topology is a mapping with `nodes` and `links`")
        draft = Draft(source, routing={"mode": "ecmp"})
        if isinstance(data.get("name"), str):
            draft.data["name"] = data["name"]
        nodes = _node_names(source, data.get("nodes"))
        for name in nodes:
            draft.add("nodes", {"id": name})

        links = list(_links(source, data.get("links") or [], {}, set(nodes), None))
        segments = [_add_segment(draft, link, number) for number, link in enumerate(links, 1) if len(link.ends) > 2]
        for link in links:
            if len(link.ends) == 2:
                draft.add("links", _fields(link), link.line)

        source.notice("read as a netlab topology")
        if lopsided := [link for link in links if len(link.ends) == 2 and _has_one_metric(link)]:
            names = ", ".join("-".join(name for name, _ in link.ends) for link in lopsided[:5])
            source.notice(f"a metric that only one end gives is used for both directions: {names}")
        if stubs := [link.ends[0][0] for link in links if len(link.ends) == 1]:
            source.notice(f"left out the stub links at {', '.join(dict.fromkeys(stubs))}")
        if segments:
            source.notice(f"a link of more than two nodes is read as a LAN: {', '.join(segments)}")
        if any("capacity" in row for row in draft.data.get("links", ())):
            draft.data["units"] = {"traffic": "kbit/s"}
            source.notice("`bandwidth` is taken to be in kbit/s, as on a router's interface")
        return draft


def _node_names(source: Source, nodes: Any) -> list[str]:
    if not isinstance(nodes, list | dict):
        raise source.error("`nodes` must be a list or a mapping")
    names = [node.get("name") if isinstance(node, dict) else node for node in nodes]
    if not all(isinstance(name, str) for name in names):
        raise source.error("each node needs a name", getattr(nodes, "line", None))
    return names  # type: ignore[return-value]


def _links(source: Source, links: Any, shared: dict[str, Any], nodes: set[str], line: int | None) -> Iterator[_Link]:
    """The links of a list, or of a mapping of lists. `shared` are the attributes of the group around them."""
    if isinstance(links, dict):
        for part in links.values():
            yield from _links(source, part or [], shared, nodes, getattr(links, "line", line))
        return
    if not isinstance(links, list):
        raise source.error("`links` must be a list", line)
    for link, at in zip(links, getattr(links, "lines", ()), strict=False):
        if isinstance(link, str):
            yield _Link([(name, {}) for name in _split(source, link, nodes, at)], shared, at)
        elif isinstance(link, list):
            yield _Link([(str(name), {}) for name in link], shared, at)
        else:
            yield from _long_form(source, link, shared, nodes, at)


def _long_form(source: Source, link: Any, shared: dict[str, Any], nodes: set[str], line: int) -> Iterator[_Link]:
    attributes = shared | _flat({key: value for key, value in link.items() if key not in nodes})
    if "group" in link:
        yield from _links(source, link.get("members") or [], attributes, nodes, line)
        return
    if "lag.members" in attributes:  # one link, whatever its members
        members = attributes.pop("lag.members")
        yield from list(_links(source, members, attributes, nodes, line))[:1]
        return
    ends = [(key, _flat(value)) for key, value in link.items() if key in nodes]
    for interface in link["interfaces"] if isinstance(link.get("interfaces"), list) else ():
        ends.append((str(interface.get("node")), _flat(interface)) if isinstance(interface, dict) else (interface, {}))
    strangers = [key for key, value in link.items() if value is None and key not in nodes]
    if strangers or not ends:
        raise source.error(f"unknown node {strangers[0]!r}" if strangers else "this link names no node", line)
    yield _Link(ends, attributes, line)


def _split(source: Source, text: str, nodes: set[str], line: int) -> list[str]:
    """`r1-r2` as its nodes, whose names may have hyphens too."""
    names, start = [], 0
    pieces = [piece.strip() for piece in text.split("-")]
    while start < len(pieces):
        ends = (end for end in range(len(pieces), start, -1) if "-".join(pieces[start:end]) in nodes)
        if (end := next(ends, None)) is None:
            raise source.error(f"unknown node {pieces[start]!r} in the link {text!r}", line)
        names.append("-".join(pieces[start:end]))
        start = end
    return names


def _flat(attributes: Any, prefix: str = "") -> dict[str, Any]:
    """`ospf: {cost: 5}` is the same as `ospf.cost: 5`."""
    flat: dict[str, Any] = {}
    for key, value in attributes.items() if isinstance(attributes, dict) else ():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def _fields(link: _Link) -> dict[str, Any]:
    """An interface's own value wins over the link's. One that a single end gives holds for both."""
    sides = [link.attributes | own for _, own in link.ends]
    fields: dict[str, Any] = {"ends": [name for name, _ in link.ends]}
    for field, keys in (("capacity", ("bandwidth",)), ("weight", _METRICS)):
        values = [next((side[key] for key in keys if side.get(key) is not None), None) for side in sides]
        if given := [value for value in values if value is not None]:
            fields[field] = given if len(given) == 2 else given[0]
    if all(own.get("ifname") for _, own in link.ends):
        fields["interfaces"] = [own["ifname"] for _, own in link.ends]
    return fields


def _has_one_metric(link: _Link) -> bool:
    return sum(any(key in link.attributes | own for key in _METRICS) for _, own in link.ends) == 1


def _add_segment(draft: Draft, link: _Link, number: int) -> str:
    name = f"lan-{number}"
    draft.add("nodes", {"id": name, "lan": True}, link.line)
    for end in link.ends:
        fields = _fields(link._replace(ends=[end, (name, {})]))
        if weight := fields.get("weight"):
            fields["weight"] = [weight[0] if isinstance(weight, list) else weight, 0]
        draft.add("links", fields, link.line)
    return name
