"""How long `netdesign import` takes on the dumps of 2,000 routers: python -m tests.benchmarks.dumps"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from netdesign import load
from tests.dumps.printing import PLATFORMS, dump, interfaces, random_net, segments_of

ROUTERS = 2000
TARGET_SECONDS = 5.0


def timed(*words):
    """Seconds on the clock and of the processor, for the whole command."""
    start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "netdesign", *map(str, words)], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - start, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    net = random_net(ROUTERS, seed=1)
    print(f"{ROUTERS:,} routers, {len(net.segments):,} links and LANs, TE bandwidths; target {TARGET_SECONDS:g} s")
    print("platform  protocol     MB  seconds    CPU  with --interfaces    CPU")
    with tempfile.TemporaryDirectory() as name:
        log, ports, scenario = (Path(name, file) for file in ("dump.txt", "ports.txt", "network.yaml"))
        for platform in PLATFORMS:
            ports.write_text("\n".join(interfaces(net, platform, router) for router in range(ROUTERS)))
            for protocol in ("ospf", "isis"):
                size = log.write_text(dump(net, platform, protocol, te=True)) / 1e6
                alone = timed("import", log, "-o", scenario)
                listed = timed("import", log, "--interfaces", ports, "-o", scenario)
                assert segments_of(load(scenario)) == net.expected(protocol)
                print(
                    f"{platform:9} {protocol:8} {size:6.1f}", "{:8.2f} {:6.2f} {:18.2f} {:6.2f}".format(*alone, *listed)
                )


if __name__ == "__main__":
    main()
