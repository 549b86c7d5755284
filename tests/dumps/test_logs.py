"""Terminal logs as they are saved, whole and not."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netdesign import load
from netdesign.cli.app import run
from netdesign.errors import InputError
from tests.dumps.printing import PLATFORMS, dump, interfaces, isis, ospf, sample, segments_of
from tests.formats.conftest import Desk

each_platform = pytest.mark.parametrize("platform", PLATFORMS)
each_protocol = pytest.mark.parametrize("protocol", ["ospf", "isis"])


def paged(mark):
    return lambda text: "\n".join(mark * (n % 7 == 6) + line for n, line in enumerate(text.split("\n")))


def wrapped(width):
    return lambda text: re.sub(rf"(.{{{width}}})(?=.)", "\\1\n", text)


FORMS = {
    "backspaces": paged(" --More-- " + "\b" * 9 + " " * 8 + "\b" * 9),
    "carriage returns": paged("---(more 45%)---\r" + " " * 40 + "\r"),
    "escapes": paged("\x1b[7m--More--\x1b[m\r\x1b[K"),
    "marks left in": paged(" --More--         "),
    "marks on their own lines": paged("--More--\n"),
    "syslog": paged("*Mar  1 00:04:11.123: %LINK-3-UPDOWN: Interface Gi0/9, changed state to up\n"),
    "telnet": lambda text: text.replace("\n", "\r\0\r\n"),
    "time stamps": lambda text: re.sub(r"(?m)^", "[2026-03-01 10:00:00.123] ", text),
    "no indentation or prompts": lambda text: re.sub(r"(?m)^(\S+[#>].*| +)", "", text),
    "banner": lambda text: ("Zutritt f\xfcr Befugte\n" * 2000 + text).encode("cp1252"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "twice": lambda text: f"{text}\n{text}",
    "80 columns": wrapped(80),
    "72 columns": wrapped(72),
    "60 columns": wrapped(60),
}


@each_platform
@each_protocol
def test_a_log_in_any_form_gives_the_same_network(desk, platform, protocol):
    net = sample()
    net.names = "frankfurt-{}" if platform in ("frr", "ios") else "core-router-{}.frankfurt.example"
    text = dump(net, platform, protocol, te=True)
    wanted = desk.load("dump.log", text)
    for name, form in FORMS.items():
        scenario = desk.load("dump.log", form(text))
        assert segments_of(scenario) == net.expected(protocol), name
        assert [node.transit for node in scenario.nodes] == [node.transit for node in wanted.nodes], name
        assert [link.capacity for link in scenario.links] == [link.capacity for link in wanted.links], name


def test_an_lsp_id_on_a_line_of_its_own(desk):
    text = re.sub(r"(?m)^(r3\.00-00) +", "\\1 \\\\\n      ", isis(sample(), "ios"))
    assert segments_of(desk.load("dump.txt", text)) == sample().expected("isis")


@each_platform
@each_protocol
def test_a_dump_that_is_cut_off_is_refused_unless_nothing_is_lost(desk, platform, protocol):
    text = dump(sample(), platform, protocol)
    start = re.search("(?i)(link.state|OSPF) database|Link States", text).end()
    refused = 0
    for end in [*range(start + 9, len(text), len(text) // 20), *range(len(text) - 330, len(text), 30)]:
        try:
            scenario = desk.load("dump.txt", text[:end])
        except InputError as error:
            assert re.search("`show (ip )?(ospf|isis) ", str(error)), end
            refused += 1
        else:
            assert segments_of(scenario) == sample().expected(protocol), end
    assert refused > 15


def test_ospf_needs_its_network_lsas(desk):
    routers, networks = ospf(sample(), "iosxr").split("show ip ospf database network")
    assert "`show ospf database network`" in desk.refusal("routers.txt", routers)
    files = [desk.write("networks.txt", networks), desk.folder / "routers.txt"]
    assert segments_of(load(files)) == sample().expected("ospf")


SUMMARIES = {
    "show ip ospf database router detail": "OSPF Router with ID (10.0.0.1) (Process ID 1 VRF default)\n"
    "  Router Link States (Area 0)\nLink ID   ADV Router  Age  Seq#       Checksum Link Count\n"
    "10.0.0.1  10.0.0.1    820  0x80000011 0x3fdd   6\n",
    "show ospf database extensive": "  OSPF database, Area 0.0.0.0\n"
    "Router  *10.0.0.1  10.0.0.1  0x80000005  271  0x22 0xb233  48\n",
    "show isis database detail": "Area 1:\nIS-IS Level-2 link-state database:\n"
    "r0.00-00  *  129   0x00000003  0x68be    1167    0/0/0\n    1 LSPs\n",
    "show isis database extensive": "IS-IS level 2 link-state database:\n"
    "r0.00-00   0x8b7   0x710d   1181 L1 L2\n  1 LSPs\n",
}


@pytest.mark.parametrize("command", SUMMARIES)
def test_a_summary_is_refused_with_the_command_to_run(desk, command):
    refusal = desk.refusal("dump.txt", SUMMARIES[command])
    assert "summary" in refusal
    assert command in refusal


def test_a_newer_summary_does_not_displace_the_details(desk):
    text = isis(sample(), "frr", process="1", sequence=1) + "\n" + SUMMARIES["show isis database detail"]
    assert segments_of(desk.load("dump.txt", text)) == sample().expected("isis")


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(PLATFORMS), st.sampled_from(["ospf", "isis"]), st.randoms(use_true_random=False))
def test_a_mangled_log_gives_a_scenario_or_an_input_error(tmp_path_factory, platform, protocol, rng):
    net = sample()
    lines = (dump(net, platform, protocol, te=True) + "\n" + interfaces(net, platform, 1)).split("\n")
    for _ in range(6):
        at, line = rng.randrange(len(lines)), rng.choice(lines)
        lines[at : at + rng.randint(0, 2)] = [rng.choice([line, line[: rng.randint(0, 60)], line.replace("0", "999")])]
    with suppress(InputError):
        assert Desk(tmp_path_factory.mktemp("dump")).load("dump.txt", "\n".join(lines)).links


class TestCommandLine:
    def test_a_folder_with_a_log_of_each_router(self, desk, capsys):
        net = sample()
        for router in range(net.size):
            database = isis(net, "ios") if router == 3 else ""
            desk.write(f"logs/r{router}.log", f"{interfaces(net, 'ios', router)}\n{database}")
        desk.write("logs/notes.txt", "taken on Monday\n")
        assert run(["import", str(desk.folder / "logs"), "-o", str(desk.folder / "net.yaml")]) == 0
        assert "passed over files with no database and no interfaces: notes.txt" in capsys.readouterr().err
        assert all(link.interfaces[0] for link in desk.load("net.yaml").links)

    @pytest.mark.parametrize(
        ("words", "cause"),
        [
            ("dump.txt links.csv", "links.csv: this holds no OSPF or IS-IS database"),
            ("links.csv links.csv", "only routers' dumps can be given together"),
            ("links.csv --area 0", "--area goes with a router's OSPF or IS-IS database"),
            ("ports.txt", "give it as --interfaces"),
            ("dump.txt --interfaces links.csv", "links.csv: this holds no interface listing"),
            ("dump.txt --interfaces absent", "absent: cannot be read"),
            ("dump.txt --default-capacity fast", "the default capacity must be a positive amount"),
            ("dump.txt --level 3", "level"),
            ("dump.txt --area backbone", "--area takes a number"),
            ("dump.txt --interfaces ports.txt -o ports.txt", "ports.txt"),
        ],
    )
    def test_mistakes(self, desk, capsys, monkeypatch, words, cause):
        desk.write("dump.txt", ospf(sample(), "ios"))
        desk.write("ports.txt", interfaces(sample(), "ios", 0))
        desk.write("links.csv", "from,to,capacity\nA,B,1\n")
        monkeypatch.chdir(desk.folder)
        assert run(["import", *words.split()]) == 2
        assert cause in capsys.readouterr().err
