"""The scenario: everything that a planner states about one job."""

from functools import cached_property
from typing import Annotated, Any

from pydantic import AfterValidator, Field, ValidationInfo

from netdesign.features import ObjectiveName
from netdesign.scenario.access import Access
from netdesign.scenario.base import Id, Model
from netdesign.scenario.hardware import Component, Hardware
from netdesign.scenario.igp import Igp
from netdesign.scenario.preferences import Preferred, Slack
from netdesign.scenario.rules import (
    SINGLE_FAILURES,
    Failures,
    FailuresOrWord,
    LoadGroup,
    Routing,
    SideConstraint,
    Units,
)
from netdesign.scenario.topology import Demand, Link, Node, NodeOrName, TrafficMatrix, distance_km

FORMAT_VERSION = 1


def _known_version(version: int) -> int:
    if version != FORMAT_VERSION:
        raise ValueError(f"this netdesign reads format version {FORMAT_VERSION}, not {version}")
    return version


def _with_ids(links: tuple[Link, ...]) -> tuple[Link, ...]:
    """Name links `A-B`, `A-B-2`, ... where the user did not."""
    taken = {link.id for link in links}
    copies: dict[str, int] = {}
    named = []
    for link in links:
        if link.id is None:
            name = link.name
            while name in taken:
                copies[link.name] = copies.get(link.name, 1) + 1
                name = f"{link.name}-{copies[link.name]}"
            taken.add(name)
            link = link.model_copy(update={"id": name})
        named.append(link)
    return tuple(named)


def _free_out_of_lans(links: tuple[Link, ...], info: ValidationInfo) -> tuple[Link, ...]:
    """One weight on a link to a LAN is that of the router's interface."""
    lans = {node.id for node in info.data.get("nodes", ()) if node.lan}

    def completed(link: Link) -> Link:
        if not link.weight or link.weight[0] != link.weight[1] or lans.isdisjoint(link.ends):
            return link
        return link.model_copy(update={"weight": tuple(0 if end in lans else link.weight[0] for end in link.ends)})

    return tuple(map(completed, links)) if lans else links


class Scenario(Model):
    """Sites, traffic, a hardware catalogue and the rules that a design must meet."""

    netdesign: Annotated[int, AfterValidator(_known_version)] = FORMAT_VERSION
    """The format version."""
    name: str = "scenario"
    units: Units = Units()
    nodes: tuple[NodeOrName, ...] = Field(min_length=1)
    links: Annotated[tuple[Link, ...], AfterValidator(_with_ids), AfterValidator(_free_out_of_lans)] = ()
    demands: tuple[Demand, ...] = ()
    matrices: tuple[TrafficMatrix, ...] = ()
    """Traffic matrices beside, or in place of, `demands`."""
    hardware: Hardware = Hardware()
    routing: Routing = Routing()
    igp: Igp | None = None
    """What the routers run today, for exported configurations."""
    failures: FailuresOrWord = Failures(links="all", nodes="all", srlgs="all")
    objective: ObjectiveName | None = None
    """By default `cost` if anything can be installed, else `utilization`."""
    load_groups: tuple[LoadGroup, ...] = ()
    prefer: Preferred = ("overload", "changes", "delay")
    """What decides between plans with much the same objective, the most important first."""
    slack: Slack = 0
    """The share of the objective that may be given up for the preferences."""
    access: Access | None = None
    constraints: tuple[SideConstraint, ...] = ()
    plugins: dict[Id, dict[Id, Any]] = {}
    """Options, by plugin name."""

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some sections replaced, by models or by plain data, and checked as `load` checks a file.

        Raises an InputError whose `problems` give each place and cause. It is also pydantic's ValidationError.
        """
        from netdesign.scenario.building import replaced  # the checks import this module

        return replaced(self, changes)

    def _derive(self, **changes: Any) -> "Scenario":
        """`replace` for netdesign's own use: quick, as it trusts models and checks no cross-reference."""
        return Scenario.model_validate({name: getattr(self, name) for name in Scenario.model_fields} | changes)

    def to_data(self) -> dict[str, Any]:
        """Plain data in the file's terms, which loads as an equal scenario."""
        data = self.model_dump(mode="json", exclude_defaults=True)
        spelled_out = self.model_dump(mode="json", include={"netdesign", "routing", "failures"}, exclude_none=True)
        failures = spelled_out["failures"].items()
        spelled_out["failures"] = {key: value for key, value in failures if key in SINGLE_FAILURES or value != "none"}
        if not self.routing.safe_rollout:
            del spelled_out["routing"]["safe_rollout"]
        return {key: (data | spelled_out)[key] for key in Scenario.model_fields if key in data or key in spelled_out}

    @cached_property
    def _nodes_by_id(self) -> dict[str, Node]:
        return {node.id: node for node in self.nodes}

    def node(self, name: str) -> Node:
        """The node with this id."""
        return self._nodes_by_id[name]

    def length(self, link: Link) -> float | None:
        """The link's stated length, else the distance between its ends, if that is known."""
        return link.length if link.length is not None else distance_km(*map(self.node, link.ends))

    def offered(self, place: Link | Node | None) -> dict[str, Component]:
        """The components that a link, a node or (for None) the network may take."""
        if place is None:
            return self.hardware.offered("global")
        return self.hardware.offered("link" if isinstance(place, Link) else "node", place.components)

    @property
    def traffic(self) -> dict[str, tuple[Demand, ...]]:
        """Every traffic matrix by name. `demands` is the one called `base`."""
        base = {"base": self.demands} if self.demands or not self.matrices else {}
        return base | {matrix.name: matrix.demands for matrix in self.matrices}

    @property
    def goal(self) -> ObjectiveName:
        """The objective, with its default applied."""
        if self.objective:
            return self.objective
        places: list[Link | Node | None] = [*self.links, *self.nodes, None]
        parts = (part for place in places for part in self.offered(place).values())
        return "cost" if any(part.max is None or part.max > part.installed for part in parts) else "utilization"
