"""What the routers run today, as far as a configuration for them has to name it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from netdesign.scenario.base import Id, Model

_KEYS_OF = {"area": "ospf", "level": "isis", "metric_style": "isis"}


class Igp(Model):
    """The one process, and its one area or level, that the links belong to. A key that is absent is not known."""

    protocol: Literal["ospf", "isis"]
    process: Id | None = None
    """The OSPF process or IS-IS instance, on routers that have no `process` of their own."""
    vrf: Id | None = None
    """The VRF or routing instance of the process, if it is not the default one."""
    area: str | None = Field(None, pattern=r"^([0-9]{1,10}|[0-9]{1,3}(\.[0-9]{1,3}){3})$")
    """The OSPF area, as a number or as four octets."""
    level: int | None = Field(None, ge=1, le=2)
    """The IS-IS level."""
    metric_style: Literal["narrow", "transition", "wide"] | None = None
    """IS-IS: `wide` if all routers announce only wide metrics, `narrow` if any only narrow ones, else `transition`."""

    @model_validator(mode="after")
    def _keys_suit_the_protocol(self) -> Self:
        for key, protocol in _KEYS_OF.items():
            if getattr(self, key) is not None and self.protocol != protocol:
                raise ValueError(f"`{key}` belongs to {protocol}, and the protocol is {self.protocol}")
        return self
