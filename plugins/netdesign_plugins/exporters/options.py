"""What the vendors' exporters need to know of the routers' present configuration."""

from pydantic import Field

from netdesign.sdk import Options

WORD = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,31}$"


class LevelOptions(Options):
    level: int | None = Field(None, ge=1, le=2)
    """The IS-IS level to configure; both if absent."""


class AreaOptions(LevelOptions):
    area: str = Field("0", pattern=r"^([0-9]{1,10}|[0-9]{1,3}(\.[0-9]{1,3}){3})$")
    """The OSPF area that holds the links."""
