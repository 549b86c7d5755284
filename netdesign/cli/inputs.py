"""The commands that read and write scenarios, and the reading flags that other commands share."""

import functools
import inspect
import json
import math
import shlex
import sys
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netdesign.cli.outputs import FOREIGN, check_output, refuse_suffixes
from netdesign.cli.terminal import note, say
from netdesign.errors import InputError, Problem
from netdesign.files import YAML, check_writable, write_atomically
from netdesign.text import counted, visible

if TYPE_CHECKING:
    from netdesign.scenario import Scenario

_MOST_SOURCES = 12  # lines of the account; a folder may hold hundreds of matrices


def _flag(names: str, metavar: str | None, text: str) -> Any:
    return typer.Option(names, metavar=metavar, help=text, show_default=False)


InputFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A scenario, a network in another format, or a folder of tables.")
]
InputFiles = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="A network in any format, a folder of tables, or routers' dumps."),
]
Demands = Annotated[
    list[Path] | None,
    _flag("--demands", "FILE", "Traffic in place of the file's. Repeat it, or name a folder, for several matrices."),
]
Nodes = Annotated[Path | None, _flag("--nodes", "FILE", "A table of nodes, to go with a table of links.")]
Prices = Annotated[
    Path | None, _flag("--prices", "TABLE", "A price list: what can be installed, in place of the file's.")
]
Limits = Annotated[Path | None, _flag("--limits", "TABLE", "Hop, delay and stretch limits by pair.")]
Columns = Annotated[
    list[str] | None,
    _flag("--column", "FIELD=HEADING", "The column that gives a field, such as from=Site. Repeatable."),
]
MaxUtilization = Annotated[
    str | None, _flag("--max-utilization", "U", "The limit on each link of the intact network, such as 60%.")
]
MaxUtilizationOnFailure = Annotated[
    str | None, _flag("--max-utilization-on-failure", "U", "The limit on each link in a failure, such as 95%.")
]
Gravity = Annotated[str | None, _flag("--gravity", "TOTAL", "Make up traffic: a gravity matrix of this total.")]
TrafficUnit = Annotated[
    str | None, _flag("--traffic-unit", "UNIT", "The unit of plain numbers in files that state none, such as Mbit/s.")
]
Directed = Annotated[
    bool | None,
    _flag("--directed/--undirected", None, "Whether a row of links is one direction. By default the rows tell."),
]
SetupCosts = Annotated[bool, _flag("--setup-costs", None, "Charge the set-up costs of an SNDlib network.")]
Interfaces = Annotated[
    list[Path] | None,
    _flag("--interfaces", "FILE-OR-FOLDER", "Routers' interface listings, for names, speeds and rates. Repeatable."),
]
Area = Annotated[str | None, _flag("--area", "A", "The OSPF area to take from a dump. By default the backbone.")]
Level = Annotated[int | None, _flag("--level", "1|2", "The IS-IS level to take from a dump. By default 2.")]
Process = Annotated[str | None, _flag("--process", "NAME", "The process to take from a dump. By default the largest.")]
Vrf = Annotated[str | None, _flag("--vrf", "NAME", "The VRF of that process.")]
DefaultCapacity = Annotated[
    str | None, _flag("--default-capacity", "C", "The capacity of links for which the input has none, such as 10G.")
]
Encoding = Annotated[str | None, _flag("--encoding", "NAME", "The code page of text that is not Unicode: cp1250, ...")]
Decimal = Annotated[str | None, _flag("--decimal", "point|comma", "The decimal mark in tables, where it is unclear.")]
Format = Annotated[str | None, _flag("--format", "READER", "The reader for FILE, where its content does not tell.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="PATH", help="By default, standard output.")]

_READING = {
    "demands": (Demands, None),
    "nodes": (Nodes, None),
    "prices": (Prices, None),
    "limits": (Limits, None),
    "columns": (Columns, None),
    "max_utilization": (MaxUtilization, None),
    "max_utilization_on_failure": (MaxUtilizationOnFailure, None),
    "gravity": (Gravity, None),
    "traffic_unit": (TrafficUnit, None),
    "directed": (Directed, None),
    "setup_costs": (SetupCosts, False),
    "interfaces": (Interfaces, None),
    "area": (Area, None),
    "level": (Level, None),
    "process": (Process, None),
    "vrf": (Vrf, None),
    "default_capacity": (DefaultCapacity, None),
    "encoding": (Encoding, None),
    "decimal": (Decimal, None),
    "format": (Format, None),
}
Reading = dict[str, Any]
"""The reading flags that the user gave, as keywords of `load`."""


def reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all reading flags. It receives them in its keyword parameter `reading`."""

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        flags = {name: given.pop(name) for name in _READING}
        reading = {name: flag for name, flag in flags.items() if flag not in (_READING[name][1], [])}
        if "columns" in reading:
            reading["columns"] = _headings_by_field(reading["columns"])
        command(**given, reading=reading)

    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "reading"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
        for name, (annotation, default) in _READING.items()
    ]
    with_flags.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *added)}
    return with_flags


def _headings_by_field(assignments: list[str]) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for assignment in assignments:
        field, equals, heading = assignment.partition("=")
        if not equals or not field.strip():
            raise InputError(f"--column takes FIELD=HEADING, such as 'capacity=Size (Gbps)', not {assignment!r}")
        columns.setdefault(field.strip(), []).append(heading.strip())
    return columns


def read(file: Path, reading: Reading) -> "Scenario":
    """Load the file, with its notices on standard error."""
    from netdesign.formats import load

    return load(file, **reading, on_notice=note)


def named_files(file: Path, reading: Reading) -> list[Path]:
    tables = [reading[flag] for flag in ("nodes", "prices", "limits") if flag in reading]
    return [file, *reading.get("demands", ()), *reading.get("interfaces", ()), *tables]


@reading_flags
def import_(file: InputFiles, output: Output = None, *, reading: Reading) -> None:
    """Make a scenario from tables, routers' dumps or other formats.

    Reads CSV, TSV, xlsx, SNDlib (native and XML), REPETITA, GraphML, GML, node-link JSON, pyNTM,
    containerlab and netlab files, and the OSPF and IS-IS databases of FRR, Cisco, Junos and Arista.
    """
    from netdesign.formats import load, save_scenario, scenario_yaml

    sources = [*file[:-1], *named_files(file[-1], reading)]
    if output:
        check_output(output, sources)
        refuse_suffixes(output, FOREIGN, "a scenario is YAML or JSON; end the name in .yaml or .json")
    remarks = [f"Imported from {', '.join(source.name or '.' for source in sources)}."]

    def on_notice(text: str) -> None:
        note(text)
        for source in sources:  # the scenario may travel; the folders of this machine need not
            text = text.replace(str(source), source.name, 1) if text.startswith(str(source)) else text
        remarks.append(text)

    account: list[str] = []
    scenario = load(file, **reading, on_notice=on_notice, on_read=account.append)
    if not any(scenario.traffic.values()) and not scenario.access:
        note("there is no traffic yet: add it with --demands FILE, or make some up with --gravity TOTAL")
    if output:
        save_scenario(scenario, output, remarks)
        say(f"Wrote {output}: {_size(scenario)}.")
    else:
        _print(scenario_yaml(scenario, remarks))
        sys.stdout.flush()
    for line in _account_lines(account, scenario):  # beside a scenario on standard output, it is a remark
        print(visible(line), file=sys.stdout if output else sys.stderr)


@reading_flags
def validate(file: InputFile, *, reading: Reading) -> None:
    """Check a scenario and say what it holds.

    FILE may be in any format that import reads.
    """
    from netdesign.formats import load

    account: list[str] = []
    scenario = load(file, **reading, on_notice=note, on_read=account.append)
    _check_size(scenario, file)
    _check_plugins(scenario, file)
    _check_objective(scenario, file)
    say(f"{file} is valid: {_size(scenario)}.")
    unit = f" {scenario.units.traffic}" if scenario.units.traffic else ""
    totals = [math.fsum(d.volume for d in rows if d.source != d.target) for rows in scenario.traffic.values()]
    if any(totals):
        say(f"  traffic    {max(totals):,.13g}{unit} in {'all' if len(totals) == 1 else 'the largest matrix'}")
    if scenario.access:
        say(f"  access     {', '.join(f'{level.name} ({len(level.sites)} sites)' for level in scenario.access.levels)}")
    if scenario.links:
        failing = [
            f"{which if which == 'all' else len(which)} {kind}" for kind, which in scenario.failures if which != "none"
        ]
        say(f"  routing    {scenario.routing.mode}, {'symmetric' if scenario.routing.symmetric else 'asymmetric'}")
        say(f"  failures   {', '.join(failing).replace('srlgs', 'SRLGs') or 'none'}")
        say(f"  objective  {scenario.goal}")
    for line in _account_lines(account, scenario):
        say(line)


def _account_lines(account: list[str], scenario: "Scenario") -> list[str]:
    """What was read from where, and in which units it is now."""
    lines = account[:_MOST_SOURCES]
    if len(account) > _MOST_SOURCES + 1:
        lines.append(f"... and {len(account) - _MOST_SOURCES} more")
    else:
        lines = account
    in_use = {
        "traffic": any(scenario.traffic.values()) or any(max(link.capacity) for link in scenario.links),
        "delay": any(link.delay for link in scenario.links),
        "length": any(link.length for link in scenario.links),
        "cost": bool(scenario.hardware.components),
    }
    units = dict(scenario.units) | {"length": scenario.units.length or "km"}
    named = [f"{name} in {units[name]}" if units[name] else f"{name} has none" for name, used in in_use.items() if used]
    return ["Read from:", *(f"  {line}" for line in lines), *([f"Units: {', '.join(named)}."] if named else [])]


def _check_size(scenario: "Scenario", file: Path) -> None:
    """The backbone is not too large to plan. With an access phase, only what is sure to be in it counts."""
    from netdesign.scenario.size import check_backbone_size

    inside = {node.id for node in scenario.nodes if node.backbone or not scenario.access}
    links = sum(1 for link in scenario.links if inside.issuperset(link.ends))
    check_backbone_size(len(inside), links, len(scenario.traffic), str(file))


def _check_plugins(scenario: "Scenario", file: Path) -> None:
    """The scenario's plugins are installed and take its options."""
    if not scenario.plugins and not scenario.constraints:
        return
    from netdesign.registry import Plugin, Registry

    registry = Registry()
    entries = [*scenario.plugins.items(), *((rule.plugin, rule.model_extra or {}) for rule in scenario.constraints)]
    problems = []
    for name, options in entries:
        try:
            registry.make(registry.find(name, Plugin), options)
        except InputError as error:
            problems += [Problem(problem.cause, str(file), None, problem.place) for problem in error.problems]
    if problems:
        raise InputError(problems)


def _check_objective(scenario: "Scenario", file: Path) -> None:
    """The objective has a minimum, by the test that `plan` applies."""
    if scenario.goal != "utilization":
        return
    inside = {node.id for node in scenario.nodes if node.backbone or not scenario.access}
    inside.update(scenario.access.levels[-1].sites if scenario.access else ())
    links = [link for link in scenario.links if inside.issuperset(link.ends)]
    if not any(part.capacity and part.max is None for link in links for part in scenario.offered(link).values()):
        return
    from netdesign.backbone.model.hardware_limits import with_hardware_limits
    from netdesign.network import compile_network

    nodes = [node for node in scenario.nodes if node.id in inside]
    hardware = scenario._derive(nodes=nodes, links=links, demands=(), matrices=(), load_groups=(), failures="none")
    try:
        with_hardware_limits(compile_network(hardware))
    except InputError as error:
        raise InputError(Problem(problem.cause, str(file)) for problem in error.problems) from None


def _size(scenario: "Scenario") -> str:
    demands = counted(sum(map(len, scenario.traffic.values())), "demand")
    matrices = f" in {len(scenario.traffic)} matrices" if len(scenario.traffic) > 1 else ""
    return f"{counted(len(scenario.nodes), 'node')}, {counted(len(scenario.links), 'link')}, {demands}{matrices}"


def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write it.")] = Path("scenario.yaml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a small, commented scenario to start from."""
    check_writable(file)
    if file.is_file() and not force:
        raise InputError(Problem("exists already; choose another name, or replace it with --force", str(file)))
    starter = files("netdesign").joinpath("formats", "writing", "starter.yaml").read_text(encoding="utf-8")
    write_atomically(file, starter)
    say(f"Wrote {file}. Plan it with: netdesign plan backbone {shlex.quote(str(file))}")


def schema(output: Output = None) -> None:
    """Print the JSON Schema of scenarios.

    An editor can use it to complete and check keys.
    """
    from netdesign.formats.writing.schema import scenario_schema

    text = json.dumps(scenario_schema(), indent=1) + "\n"
    if output:
        refuse_suffixes(output, (*YAML, *FOREIGN), "the schema is JSON; end the name in .json")
        write_atomically(output, text)
    else:
        _print(text)


def _print(document: str) -> None:
    """As UTF-8 whatever the terminal's encoding, since it is usually redirected to a file."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(document)


def register(app: typer.Typer) -> None:
    for name, command in (("init", init), ("import", import_), ("validate", validate), ("schema", schema)):
        app.command(name)(command)
