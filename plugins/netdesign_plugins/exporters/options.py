"""What the vendors' exporters need to know of the routers' present configuration, and what they say if they don't."""

from collections.abc import Iterator

from pydantic import Field

from netdesign.sdk import InputError
from netdesign.sdk.exporters import Protocol, RouterOptions

WORD = r"^[A-Za-z0-9][A-Za-z0-9_.:-]{0,39}$"
SUGGESTED_MINUTES = 5
"""For a timed commit: long enough to see the IGP settle and the loads move."""

# Routers would take any single word as the name of a new process. They refuse these three.
UNKNOWN_PROCESS = "<PLACEHOLDER for process>"


class LevelOptions(RouterOptions):
    level: int | None = Field(None, ge=1, le=2)
    """The IS-IS level to configure; both if absent."""
    vrf: str | None = Field(None, pattern=WORD)
    """The VRF or routing instance of the process, if it is not the default one."""
    ipv6: bool = False
    """Give IPv6 the same metrics, in OSPFv3 or in the IS-IS topology for IPv6."""


class AreaOptions(LevelOptions):
    area: str = Field("0", pattern=r"^([0-9]{1,10}|[0-9]{1,3}(\.[0-9]{1,3}){3})$")
    """The OSPF area that holds the links."""


class ProcessOption(RouterOptions):
    process: str | None = Field(None, pattern=WORD)
    """The name or number of `router ospf` or `router isis`."""


class ConfirmOption(RouterOptions):
    confirm: int | None = Field(None, ge=1, le=120)
    """Commit each file on trial: the router takes it back after this many minutes, unless it is confirmed."""


class PathsOption(RouterOptions):
    paths_today: int | None = Field(None, ge=1)
    """How many equal-cost paths the routers are set to use today; the platform's default if absent."""


def assumptions(options: LevelOptions, protocol: Protocol) -> Iterator[str]:
    """Remarks on what neither the scenario nor the user has said."""
    if protocol == "ospf" and isinstance(options, AreaOptions) and "area" not in options.model_fields_set:
        yield "CHECK: the OSPF area is not known, and 0 is assumed; --option area=... names another"
    if protocol != "ospf" and not options.level:
        yield "CHECK: the IS-IS level is not known, so both levels get the metric; --option level=... names one"
    if options.ipv6:
        yield "CHECK: today's IPv6 metrics are not known; an undo sets them to today's IPv4 metrics"


def levels(options: LevelOptions) -> list[int]:
    return [options.level] if options.level else [1, 2]


def check_next_hops(next_hops: int, most: int, platform: str) -> None:
    if next_hops > most:
        raise InputError(f"the plan needs {next_hops} equal-cost next hops, and {platform} uses at most {most}")


def paths_commands(keyword: str, next_hops: int, options: PathsOption, default: int) -> tuple[str, str] | None:
    """The command that raises the number of paths, and its undo. A larger number is never lowered."""
    if next_hops <= (options.paths_today or default):
        return None
    return f"{keyword} {next_hops}", f"{keyword} {options.paths_today}" if options.paths_today else f"no {keyword}"
