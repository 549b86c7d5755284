"""What to run on a router, for the errors that ask for it."""

from netdesign_plugins.readers.routers.database import Protocol

_COMMANDS: dict[Protocol, dict[str | None, tuple[str, ...]]] = {
    "ospf": {
        None: ("show ip ospf database router", "show ip ospf database network"),
        "iosxr": ("show ospf database router", "show ospf database network"),
        "nxos": ("show ip ospf database router detail", "show ip ospf database network detail"),
        "junos": ("show ospf database extensive",),
    },
    "isis": {
        None: ("show isis database detail",),
        "frr": ("show isis hostname", "show isis database detail"),
        "ios": ("show isis database verbose",),
        "iosxr": ("show isis database verbose",),
        "junos": ("show isis database extensive",),
    },
}


def advice(protocol: Protocol, platform: str | None) -> str:
    """A clause that names the commands which print the whole database."""
    commands = _COMMANDS[protocol].get(platform, _COMMANDS[protocol][None])
    if platform == "junos":
        return f"run `{commands[0]} | no-more` and save all of the output"
    listed = " and ".join(f"`{command}`" for command in commands)
    if protocol == "isis" and "verbose" in listed:
        listed += " (or `show isis database detail`, which has no addresses or bandwidths)"
    return f"run `terminal length 0`, then {listed}, and save all of the output"
