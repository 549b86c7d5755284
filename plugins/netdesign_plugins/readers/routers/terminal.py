"""A terminal's log as the lines that the router meant to print. Every line keeps its number."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from netdesign.sdk.readers import Source

PROMPT = r"(?:RP/[\w/]+:|[\w.-]+@)?([\w.-]+)(?::\S*|\([\w/-]+\))?[#>$]"
"""`r1#`, `RP/0/RP0/CPU0:r1#`, `admin@r1>` or a shell's. The group is the router's name."""

_ESCAPE = re.compile(r"\x1b(?:\[[0-9;?]*[A-Za-z]|[=>]|\][^\x07\n]*\x07)|[\x00\x07]")
_PAGER = re.compile(r" ?(?:<?-{2,3} ?\(?[Mm]ore\b(?: \d+%)?\)? ?-{2,3}>?) ?")
_CLOCK = re.compile(r"\[[\w :./-]*\d\d:\d\d:\d\d[\d .]*\] ?|(?:\d{4}-\d\d-\d\d[ T])?\d\d:\d\d:\d\d(?:\.\d+)?:? ")
_LSP_ID_ALONE = re.compile(r"\s*\S+\.[0-9A-Fa-f]{2}-[0-9A-Fa-f]{2}[\s*]*\\?\s*")
_OWN_LINE = re.compile(
    rf"""\s*(?:$
    | (?!Metric\s*:\s*(?:default\s)?\d*\)?\s*$|Attributes:|Speed:|Lifetime:|Checksum:.*Lifetime|VRF:|Local:)
      (?!\S*\.\w\w\s+Metric:)[A-Z(][\w ()'./-]{{2,40}}:(?:\s|$)  # a label
    | \S+\.[0-9A-Fa-f]{{2}}(?:-[0-9A-Fa-f]{{2}}\s*[*\dS\\]|\s+Metric\s:)  # an LSP, or a neighbour
    | (?:Router|Network|Summary|ASBRSum|Extern|NSSA|Opaq\w+)[\s*]+\d | (?:bits|mask|id|attached)\s
    | \S+\sis\s(?:up|down|admin) | Logical\sinterface | Opaque\sLSA | {PROMPT}
    | (?:Router|Net|Summary|Type-\d+)\s.*Link\sStates | OSPF\s | IS-IS\s | (?:Tag|Area)\s\S+:$ | LSP\s?ID | \d+\sLSPs
    | \w+\s\(\d+\),\slength | Link\sconnected | \d+\s(?:minute|second)s?\s | (?:IP\s)?MTU\s\d | Internet\s | inet\s
    | [A-Za-z]\S*(?:\d\s|\s\s).*\d\.\d+\.\d+\.\d+[/\s]  # a row in a table of interfaces
    )""",
    re.VERBOSE,
)
_SAMPLE_SIZE = 1000
_NARROWEST_TERMINAL = 40
_UNWRAPPED_LINES = 3  # what the terminal program adds itself, such as the head of its log


@dataclass(frozen=True)
class Log:
    name: str
    text: str
    lines: list[str]


def read_log(source: Source) -> Log:
    lines = _decoded(source).split("\n")
    sample = lines[:: 1 + len(lines) // _SAMPLE_SIZE]
    if sum(1 for line in sample if _CLOCK.match(line)) > len(sample) / 2:
        lines = [line[clock.end() :] if (clock := _CLOCK.match(line)) else line for line in lines]
    lines = [_as_shown(line) if "\b" in line or "\r" in line or "--" in line else line for line in lines]
    if width := _wrapping_width(lines):
        _unwrap(lines, width)
    for index, line in enumerate(lines[:-1]):  # IOS puts a long LSP ID on a line of its own
        if "-" in line and _LSP_ID_ALONE.fullmatch(line) and lines[index + 1].lstrip(" *").startswith("0x"):
            lines[index : index + 2] = [line.replace("\\", "") + " " + lines[index + 1], ""]
    return Log(source.name, "\n".join(lines), lines)


def _decoded(source: Source) -> str:
    """A banner or a description may be in any code page, and nothing that is read depends on it."""
    is_utf16 = source.content[:400].count(0) > len(source.content[:400]) / 3
    text = source.text if is_utf16 else source.content.decode("utf-8-sig", "replace")
    if any(character in text for character in "\x1b\x00\x07"):
        text = _ESCAPE.sub("", text)
    text = text.replace("\xa0", " ").replace("\r\n", "\n")
    return text.replace("\r\n", "\n") if "\n" in text else text.replace("\r", "\n")


def _as_shown(line: str) -> str:
    """What is left on the screen once the pager's mark and the typing slips are erased."""
    if "\b" in line:
        kept: list[str] = []
        for character in line:
            if character != "\b":
                kept.append(character)
            elif kept:
                kept.pop()
        line = "".join(kept)
    written = [part for part in _PAGER.sub("", line).split("\r") if part.strip()]
    return written[-1] if written else ""


def _wrapping_width(lines: list[str]) -> int | None:
    """The terminal's width, if the longest lines are mostly followed by the rest of a line."""
    longer = 0
    for width, count in sorted(Counter(map(len, lines)).items(), reverse=True):
        if width < _NARROWEST_TERMINAL or longer > _UNWRAPPED_LINES:
            break
        following = [after for line, after in pairwise(lines) if len(line) == width]
        if count > longer and sum(len(line) < width and _is_surely_a_rest(line) for line in following) > count / 3:
            return width
        longer += count
    return None


def _is_surely_a_rest(line: str) -> bool:
    is_indented_phrase = line.startswith(("  ", "\t")) and len(line.split()) > 2
    return not is_indented_phrase and not _OWN_LINE.match(line)


def _unwrap(lines: list[str], width: int) -> None:
    for index in reversed(range(len(lines) - 1)):
        if len(lines[index]) == width and not _OWN_LINE.match(lines[index + 1]):
            lines[index : index + 2] = [lines[index] + lines[index + 1], ""]
