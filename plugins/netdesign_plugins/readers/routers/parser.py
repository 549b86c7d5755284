"""Reading a log line by line, with a method for each kind of line that matters."""

import re
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from netdesign.sdk import InputError, Problem
from netdesign_plugins.readers.routers.terminal import PROMPT, Log

Method = TypeVar("Method", bound=Callable[..., None])

IP = r"\d{1,3}\.\d{1,3}\.\d{1,3}\.\d{1,3}"
NUMBER = r"\d{1,20}(?:\.\d{1,20})?(?:e\+?\d\d?)?"
_FACTORS = {"k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def rule(*patterns: str) -> Callable[[Method], Method]:
    """Call this method, with the groups, on each line that starts like one of the patterns. The first rule wins."""

    def mark(method: Method) -> Method:
        method.patterns = patterns  # type: ignore[attr-defined]
        return method

    return mark


class Parser:
    """Lines that match no rule are passed over, and so is indentation: pagers and pasting spoil it."""

    _any_rule: ClassVar[re.Pattern[str]]
    _by_group: ClassVar[dict[int, tuple[Callable[..., None], int]]]

    def __init_subclass__(cls) -> None:
        methods: list[Any] = [Parser._prompt, *vars(cls).values()]
        rules = [(pattern, method) for method in methods for pattern in getattr(method, "patterns", ())]
        cls._any_rule = re.compile("|".join(f"({pattern})" for pattern, _ in rules), re.ASCII)
        cls._by_group, group = {}, 1
        for pattern, method in rules:
            inner = re.compile(pattern).groups
            cls._by_group[group] = method, inner
            group += 1 + inner

    def __init__(self, log: Log) -> None:
        self.log = log
        self.number = 0
        """Of the line that is being read."""
        self.host: str | None = None
        """The name in the last prompt."""
        self.is_iosxr = False

    def run(self) -> None:
        calls = {line: self._call_for(line) for line in set(self.log.lines)}  # most lines occur many times
        for number, line in enumerate(self.log.lines, 1):
            if call := calls[line]:
                self.number = number
                method, groups = call
                method(self, *groups)

    def _call_for(self, line: str) -> tuple[Callable[..., None], tuple[str | None, ...]] | None:
        if not (found := self._any_rule.match(line.strip())) or not (group := found.lastindex):
            return None
        method, inner = self._by_group[group]
        return method, tuple(map(found.group, range(group + 1, group + 1 + inner)))

    @property
    def line(self) -> str:
        return self.log.lines[self.number - 1]

    def error(self, cause: str) -> InputError:
        return InputError(Problem(cause, self.log.name, self.number))

    def end_output(self, has_command: bool) -> None:
        """A prompt shows that the router has printed all that it was going to."""

    @rule(PROMPT + r"(.*)")
    def _prompt(self, host: str, command: str) -> None:
        self.end_output(bool(command.strip()))
        self.host, self.is_iosxr = host, self.line.lstrip().startswith("RP/")


def bits_per_second(number: str, unit: str | None) -> float:
    """From `10` and `Gbps`, `kbits/sec` or `Bytes/sec`."""
    unit = (unit or "").lower()
    return float(number) * _FACTORS.get(unit[:1], 1) * (8 if "byte" in unit else 1)
