"""From any input file to a checked scenario."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from netdesign.errors import InputError
from netdesign.files import StrPath
from netdesign.formats.directions import tidy_links
from netdesign.formats.reader import Draft, Reader
from netdesign.formats.records import origin
from netdesign.formats.source import Notify, Source
from netdesign.formats.yaml_in import parse_yaml
from netdesign.registry import Plugin, Registry
from netdesign.scenario import Scenario, build_scenario


def load(
    path: StrPath,
    *,
    demands: Any = None,
    gravity: float | None = None,
    plugins: Iterable[type[Plugin]] = (),
    on_notice: Notify | None = None,
) -> Scenario:
    notify = on_notice or (lambda _: None)

    def read(file: StrPath, nodes: Any = None) -> Draft:
        source = Source(file, notify)
        source.nodes = nodes
        if source.path.suffix.lower() not in (".yaml", ".yml", ".json"):
            registry = Registry(plugins)
            for kind in registry.active(Reader):
                if (reader := registry.make(kind)).recognises(source):
                    draft = reader.read(source)
                    draft.data.setdefault("name", source.path.stem)
                    tidy_links(draft, None, source.notice)
                    return draft
        draft = Draft(source)
        draft.data, problems = parse_yaml(source)
        if problems:
            raise InputError(problems)
        if not isinstance(draft.data, dict) or "netdesign_plan" in draft.data:
            raise source.error("this is not a scenario")
        return draft

    data = read(path).data
    if isinstance(data.get("demands"), str) and not demands:
        demands = Path(path).parent / data["demands"]
    if demands:
        nodes = [node["id"] if isinstance(node, dict) else node for node in data["nodes"]]
        data["demands"] = read(demands[0] if isinstance(demands, list) else demands, nodes).data["demands"]
    return build_scenario(data, lambda location: origin(data, location))
