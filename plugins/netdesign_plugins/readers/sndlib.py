"""SNDlib's native format: bracketed sections with one entry on each line."""

import re
from collections.abc import Iterator

from netdesign.sdk import InputError, Problem
from netdesign.sdk.readers import Draft, Source
from netdesign_plugins.readers.sndlib_model import Network, SndlibReader

# Each entry as a pattern of its brackets and words (w), and as the user knows it.
_ENTRIES = {
    "NODES": (re.compile(r"w(\(ww\))?(\(\))*"), "name ( longitude latitude )"),
    "LINKS": (
        re.compile(r"w\(ww\)wwww\((ww)*\)"),
        "name ( source target ) capacity capacity_cost routing_cost setup_cost ( module_capacity module_cost ... )",
    ),
    "DEMANDS": (re.compile(r"w\(ww\)www"), "name ( source target ) routing_unit value max_path_length"),
}
_SECTIONS = (*_ENTRIES, "META", "ADMISSIBLE_PATHS")


class SndlibNative(SndlibReader):
    """SNDlib networks and demand matrices in the native text format."""

    name = "sndlib"

    def recognises(self, source: Source) -> bool:
        return bool(re.search(r"(?m)\A\s*\?SNDlib native|^(NODES|LINKS|DEMANDS)[ \t]*\([ \t]*$", source.head))

    def count_demands(self, source: Source) -> int:
        start = source.content.find(b"DEMANDS (")
        end = source.content.find(b"\n)", start)
        return source.content.count(b"(", start, end) - 1 if 0 <= start < end else 0

    def read(self, source: Source) -> Draft:
        kind = re.match(r"\s*\?SNDlib[^\n]*type:\s*(\w+)", source.head)
        if kind and kind[1] != "network":
            raise source.error(f"this is an SNDlib {kind[1]} file; give the network file", 1)
        network = Network(source, self.options.setup_costs)
        problems = []
        for section, line, tokens in _entries(source):
            if section == "ADMISSIBLE_PATHS":
                network.left_out["admissible paths"] = None
            elif section == "META":
                if unit := re.fullmatch(r"unit ?= ?(\S+)", " ".join(tokens)):
                    network.unit(unit[1])
            elif not _ENTRIES[section][0].fullmatch("".join(t if t in "()" else "w" for t in tokens)):
                problems.append(Problem(f"expected `{_ENTRIES[section][1]}`", source.name, line))
            else:
                try:
                    _add(network, section, line, [token for token in tokens if token not in "()"])
                except InputError as error:
                    problems += error.problems
        if problems:
            raise InputError(problems)
        return network.draft()


def _add(network: Network, section: str, line: int, words: list[str]) -> None:
    if section == "NODES":
        network.node(line, words[0], *(words[1:] or (None, None)))
    elif section == "LINKS":
        modules = [words[index : index + 2] for index in range(7, len(words), 2)]
        network.link(line, words[0], words[1:3], words[3], words[5], words[6], modules)
    else:
        network.demand(line, words[1], words[2], words[3], words[4], words[5])


def _entries(source: Source) -> Iterator[tuple[str, int, list[str]]]:
    section, opened, depth = "", 0, 0
    for line, text in enumerate(source.text.split("\n"), 1):
        tokens = text.partition("#")[0].replace("(", " ( ").replace(")", " ) ").split()
        if not tokens or (not section and tokens[0].startswith("?")):
            continue
        if not section:
            if tokens[0] not in _SECTIONS or tokens[1:] not in (["("], ["(", ")"]):
                raise source.error(f"expected a section such as `NODES (`, not {text.strip()[:40]!r}", line)
            section, opened, depth = (tokens[0] if len(tokens) == 2 else ""), line, 0
        elif tokens == [")"] and not depth:
            section = ""
        elif len(tokens) == 2 and tokens[0] in _SECTIONS and tokens[1] == "(":
            break
        else:
            if section == "ADMISSIBLE_PATHS":  # the one section whose entries span lines
                depth += tokens.count("(") - tokens.count(")")
            yield section, line, tokens
    if section:
        raise source.error(f"the {section} section is never closed; is the file cut short?", opened)
