"""FRR routers in network namespaces, joined by veth pairs. Nothing in them can reach the host's network."""

import json
import os
import shutil
import subprocess
import tempfile
import time
import uuid
from contextlib import ExitStack
from pathlib import Path

DAEMONS = Path("/usr/lib/frr")
PATIENCE = 120  # seconds; only a failing test waits this long

_OSPF = "router ospf\n ospf router-id {address}\n timers throttle spf 0 20 100\n timers throttle lsa all 0\n timers lsa min-arrival 0\n"  # noqa: E501
_ISIS = "router isis 1\n lsp-gen-interval 1\n spf-interval 1\n is-type level-2-only\n metric-style narrow\n net 49.0001.0000.0000.{number:04}.00\n"  # noqa: E501
_NO_TRANSIT = {"ospf": " max-metric router-lsa administrative\n", "isis": " set-overload-bit\n"}
_METRIC = {"ospf": "ip ospf cost", "isis": "isis metric"}
_DUMP = {
    "ospf": ["show ip ospf database router", "show ip ospf database network"],
    "isis": ["show isis hostname", "show isis database detail"],
}
_ENABLE = {"ospf": ["ip ospf area 0"], "isis": ["ip router isis 1"]}
_LINK = {
    "ospf": ["ip ospf network point-to-point", "ip ospf hello-interval 1", "ip ospf retransmit-interval 1"],
    "isis": [
        "isis network point-to-point",
        "isis hello-interval 1",
        "isis hello-multiplier 30",
        "isis csnp-interval 1",
    ],
}
# OSPF elects a LAN's designated router after one dead interval.
_LAN = {"ospf": [*_LINK["ospf"][1:], "ip ospf dead-interval 6"], "isis": _LINK["isis"][1:]}


def run(*command, stdin=None):
    done = subprocess.run(list(map(str, command)), input=stdin, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, (command, done.stdout, done.stderr)
    return done.stdout + done.stderr


def why_not():
    """Why no lab can run here, if none can."""
    if not ((DAEMONS / "zebra").exists() and shutil.which("vtysh") and shutil.which("ip")):
        return "FRR or iproute2 is not installed (apt-get install frr iproute2)"
    if os.geteuid():
        return "network namespaces need root"
    name = f"netdesign-{uuid.uuid4().hex[:8]}"
    if subprocess.run(["ip", "netns", "add", name], capture_output=True).returncode:
        return "this system does not allow network namespaces"
    run("ip", "netns", "delete", name)
    return None


class Lab(ExitStack):
    """Routers that run the protocol on every link. A LAN is a bridge in a namespace of its own.

    Their metrics are the defaults, so that all else must come from the export, unless the network is `in_service`.
    """

    def __init__(self, scenario, protocol, in_service=False):
        super().__init__()
        self.scenario, self.in_service = scenario, in_service
        self.lans = [node.id for node in scenario.nodes if node.lan]
        self.routers = [node.id for node in scenario.nodes if not node.lan]
        self.router_at = {}
        """By the address of each interface."""
        self.protocol, self.links = protocol, {link.name: link for link in scenario.links}
        tag = uuid.uuid4().hex[:8]
        self.space = {node.id: f"netdesign-{tag}-{number}" for number, node in enumerate(scenario.nodes)}
        self.address = {node.id: f"192.0.2.{number}" for number, node in enumerate(scenario.nodes, start=1)}
        self.link_at = {router: {} for router in self.space}
        for link in scenario.links:
            for router, interface in zip(link.ends, link.interfaces, strict=True):
                self.link_at[router][interface] = link.name

    def start(self):
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="netdesign-frr-")))
        self.folder.chmod(0o755)
        for router, space in self.space.items():
            run("ip", "netns", "add", space)
            self.callback(run, "ip", "netns", "delete", space)
            self._ip(router, "link set lo up", f"address add {self.address[router]}/32 dev lo")
        for lan in self.lans:
            self._ip(lan, "link add segment type bridge", "link set segment up")
        for number, link in enumerate(self.links.values()):
            (here, there), (near, far) = link.ends, link.interfaces
            self._ip(here, f"link add {near} type veth peer name {far} netns {self.space[there]}")
            if there in self.lans:
                self._ip(there, f"link set {far} master segment")
                self._give(here, near, f"203.0.113.{32 * self.lans.index(there) + self.routers.index(here) + 1}", 27)
            else:
                self._give(here, near, f"198.51.100.{4 * number + 1}", 30)
                self._give(there, far, f"198.51.100.{4 * number + 2}", 30)
        self.switch(self.links, "up")
        for router in self.routers:
            self._daemon(router, "zebra", "no zebra nexthop kernel enable\n")
        self._await("zserv.api")
        for router in self.routers:
            self._daemon(router, f"{self.protocol}d", self._configuration(router))
        self._await(f"{self.protocol}d.vty")

    def _give(self, router, interface, address, length):
        self._ip(router, f"address add {address}/{length} dev {interface}")
        self.router_at[address] = router

    def _configuration(self, router):
        protocol = self.protocol
        process = _OSPF if protocol == "ospf" else _ISIS
        text = f"hostname {router}\n" + process.format(
            address=self.address[router], number=self.routers.index(router) + 1
        )
        if self.in_service:
            text = text.replace("narrow", "wide") + _NO_TRANSIT[protocol] * (not self.scenario.node(router).transit)
        text += "\n ".join(["interface lo", *_ENABLE[protocol]]) + "\n"
        for interface, name in self.link_at[router].items():
            link = self.links[name]
            lines = _ENABLE[protocol] + (_LAN if link.ends[1] in self.lans else _LINK)[protocol]
            if self.in_service:
                lines.append(f"{_METRIC[protocol]} {link.weight[link.ends.index(router)]}")
            text += "\n ".join([f"interface {interface}", *lines]) + "\n"
        return text

    def _ip(self, router, *commands):
        run("ip", "-n", self.space[router], "-batch", "-", stdin="\n".join(commands) + "\n")

    def _daemon(self, router, name, configuration):
        home = self.folder / self.space[router]
        home.mkdir(exist_ok=True)
        shutil.chown(home, "frr", "frr")
        (home / f"{name}.conf").write_text(configuration)
        flags = ["-P", "0", "-f", home / f"{name}.conf", "--vty_socket", home, "-z", home / "zserv.api"]
        command = ["ip", "netns", "exec", self.space[router], DAEMONS / name, *flags, "-i", home / f"{name}.pid"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.callback(shutil.rmtree, f"/var/tmp/frr/{name}.{process.pid}", ignore_errors=True)  # its crash log
        self.callback(process.wait)
        self.callback(process.kill)

    def _await(self, socket):
        until(lambda: [router for router in self.routers if not (self.folder / self.space[router] / socket).exists()])

    def show(self, router, *commands):
        """As a terminal would log it."""
        home, prompt = self.folder / self.space[router], f"{router}# "
        answers = (run("vtysh", "--vty_socket", home, "-c", command) for command in commands)
        return (
            "".join(f"{prompt}{command}\n{answer}" for command, answer in zip(commands, answers, strict=True)) + prompt
        )

    def dump(self, router):
        return self.show(router, *_DUMP[self.protocol])

    def named(self, name):
        """The router with this name or router id."""
        return next(router for router, address in self.address.items() if name in (router, address))

    def load(self, folder):
        """Load each router's file. FRR must accept every line."""
        for file in sorted(folder.glob("*.conf")):
            answer = run("vtysh", "--vty_socket", self.folder / self.space[self.named(file.stem)], "-f", file)
            assert "%" not in answer, answer

    def switch(self, links, how):
        for name in links:
            for router, interface in zip(self.links[name].ends, self.links[name].interfaces, strict=True):
                self._ip(router, f"link set {interface} {how}")

    def next_hops(self):
        """{(router, destination): links}"""
        return {pair: {self.link_at[pair[0]][port] for port, _ in hops} for pair, hops in self.routes().items()}

    def routes(self):
        """{(router, destination): {(interface, neighbour)}}, from the kernels' forwarding tables."""
        owner, found = {address: router for router, address in self.address.items()}, {}
        for router in self.routers:
            for route in json.loads(run("ip", "-n", self.space[router], "-json", "route", "show") or "[]"):
                if route["dst"] in owner:
                    hops = route.get("nexthops", [route])
                    found[router, owner[route["dst"]]] = {(hop["dev"], self.router_at[hop["gateway"]]) for hop in hops}
        return found

    def expect(self, wanted):
        def differences():
            found = self.next_hops()
            return {
                key: (found.get(key), wanted.get(key)) for key in found | wanted if found.get(key) != wanted.get(key)
            }

        until(differences)


def until(what_is_left):
    end = time.monotonic() + PATIENCE
    while left := what_is_left():
        assert time.monotonic() < end, left
        time.sleep(0.15)
