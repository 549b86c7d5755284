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
    """Routers that run the protocol on every link, with default metrics: all else must come from the export."""

    def __init__(self, scenario, protocol):
        super().__init__()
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
        for number, link in enumerate(self.links.values()):
            (here, there), (near, far) = link.ends, link.interfaces
            self._ip(here, f"link add {near} type veth peer name {far} netns {self.space[there]}")
            for side, (router, interface) in enumerate(zip(link.ends, link.interfaces, strict=True), start=1):
                self._ip(router, f"address add 198.51.100.{4 * number + side}/30 dev {interface}")
        self.switch(self.links, "up")
        for router in self.space:
            self._daemon(router, "zebra", "no zebra nexthop kernel enable\n")
        self._await("zserv.api")
        for number, router in enumerate(self.space, start=1):
            text = (_OSPF if self.protocol == "ospf" else _ISIS).format(address=self.address[router], number=number)
            for interface in ("lo", *self.link_at[router]):
                lines = _ENABLE[self.protocol] + _LINK[self.protocol] * (interface != "lo")
                text += "\n ".join([f"interface {interface}", *lines]) + "\n"
            self._daemon(router, f"{self.protocol}d", text)
        self._await(f"{self.protocol}d.vty")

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
        _until(lambda: [router for router, space in self.space.items() if not (self.folder / space / socket).exists()])

    def load(self, folder):
        """Load each router's file. FRR must accept every line."""
        for file in sorted(folder.glob("*.conf")):
            answer = run("vtysh", "--vty_socket", self.folder / self.space[file.stem], "-f", file)
            assert "%" not in answer, answer

    def switch(self, links, how):
        for name in links:
            for router, interface in zip(self.links[name].ends, self.links[name].interfaces, strict=True):
                self._ip(router, f"link set {interface} {how}")

    def next_hops(self):
        """{(router, destination): links}, from the kernels' forwarding tables."""
        owner, found = {address: router for router, address in self.address.items()}, {}
        for router, space in self.space.items():
            for route in json.loads(run("ip", "-n", space, "-json", "route", "show") or "[]"):
                if route["dst"] in owner:
                    hops = route.get("nexthops", [route])
                    found[router, owner[route["dst"]]] = {self.link_at[router][hop["dev"]] for hop in hops}
        return found

    def expect(self, wanted):
        def differences():
            found = self.next_hops()
            return {
                key: (found.get(key), wanted.get(key)) for key in found | wanted if found.get(key) != wanted.get(key)
            }

        _until(differences)


def _until(what_is_left):
    end = time.monotonic() + PATIENCE
    while left := what_is_left():
        assert time.monotonic() < end, left
        time.sleep(0.15)
