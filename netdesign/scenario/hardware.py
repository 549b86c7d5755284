"""The hardware catalogue."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from netdesign.scenario.base import Amount, Count, Id, Model, names_as_mapping

Scope = Literal["node", "link", "global"]


class Component(Model):
    """Something that is installed a whole number of times."""

    at: Scope
    """Where it is installed: at a node, at a link, or once for the network."""
    capacity: Amount = 0
    """Traffic that one unit carries in each direction (link components only)."""
    cost: Amount = 0
    """Price of one unit."""
    cost_per_length: Amount = 0
    """Added to the price for each unit of the link's length."""
    min: Count = 0
    max: Count | None = None
    installed: Count = 0
    """Units that are in place and paid for. They stay, and count towards `min` and `max`."""
    uses: dict[Id, Amount] = {}
    provides: dict[Id, Amount] = {}


class ComponentOverride(Model):
    """Fields of a component that differ at one link or node."""

    capacity: Amount | None = None
    cost: Amount | None = None
    cost_per_length: Amount | None = None
    min: Count | None = None
    max: Count | None = None
    installed: Count | None = None
    uses: dict[Id, Amount] | None = None
    provides: dict[Id, Amount] | None = None


Allowed = Annotated[dict[Id, ComponentOverride], BeforeValidator(names_as_mapping)]


class Hardware(Model):
    resources: dict[Id, Scope] = {}
    """Each resource, and where it must balance."""
    components: dict[Id, Component] = {}
    budget: Amount | None = None
    """Limit on the cost of all new backbone hardware."""

    def offered(self, at: Scope, allowed: dict[str, ComponentOverride] | None = None) -> dict[str, Component]:
        """The components that one place may take, with its overrides applied."""
        if allowed is None:
            return {name: component for name, component in self.components.items() if component.at == at}
        return {
            name: self.components[name].model_copy(update={key: value for key, value in override if value is not None})
            for name, override in allowed.items()
            if name in self.components
        }
