"""A file that is being read: its bytes, its text in whatever encoding, and where to report on it."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

from netdesign.errors import InputError, Problem
from netdesign.files import StrPath
from netdesign.formats.context import Context
from netdesign.formats.limits import MAX_BYTES

Notify = Callable[[str], None]

_MARKS = (  # UTF-32's little-endian mark starts like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
# What Cyrillic, Greek, Asian and Central European code pages turn into when they are read as Windows-1252.
_NOT_WESTERN = re.compile(r"(?!(.)\1{3})[\xa1-\xff]{4}|[^\W\d][£¥¨¯³¹¿][^\W\d]")
_BETWEEN_WORDS = re.compile(r"""[\s,;|"'<>\[\]{}]""")
_HEAD_BYTES = 16384


class EmptyFileError(InputError):
    """A file holds nothing. One of several matrices may."""


class Source:
    """One input file."""

    def __init__(self, path: StrPath, notify: Notify = lambda _: None, encoding: str | None = None) -> None:
        self.path = Path(path)
        self.name = str(path)
        """The path as the user gave it."""
        self.nodes: Sequence[str] | None = None
        """The network's nodes in order, when this file only adds traffic to a network that is already read."""
        self.wanted: str | None = None
        """`nodes`, `links`, `demands`, `limits` or `prices`, when only that section is taken from this file."""
        self.sheet: str | None = None
        """The one sheet of a workbook that the user named."""
        self.decimal: str | None = None
        """`point` or `comma`, if the user said which marks the decimals."""
        self._context = Context()
        self._notify = notify
        self._encoding = encoding
        try:
            with self.path.open("rb") as stream:
                self.content = stream.read(MAX_BYTES + 1)
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}") from None
        except ValueError:
            raise self.error("cannot be read: this is not a file name") from None
        if len(self.content) > MAX_BYTES:
            raise self.error(f"the file is larger than the limit of {MAX_BYTES >> 20} MiB")
        if len(self.content) <= _HEAD_BYTES and not self.head.strip():
            raise EmptyFileError(Problem("the file is empty", self.name))

    def error(self, cause: str, line: int | None = None) -> InputError:
        """An error in this file, to be raised."""
        return InputError(Problem(cause, self.name, line))

    def notice(self, text: str) -> None:
        """Tell the user what was skipped or assumed."""
        self._notify(f"{self.name}: {text}")

    @cached_property
    def head(self) -> str:
        """The start of the text, for recognising a format. It never fails, even on a binary file."""
        return _unix_lines(self.content[:_HEAD_BYTES].decode(self._evident_encoding() or "utf-8", "replace"))

    @cached_property
    def text(self) -> str:
        """The whole text, without a byte-order mark and with `\\n` ending each line."""
        text = _unix_lines(self._decoded()).rstrip("\0\x1a")
        text = unicodedata.normalize("NFC", text)  # systems differ in how they store an accent
        if "\0" in text:
            raise self.error("this is not a text file", text.count("\n", 0, text.index("\0")) + 1)
        return text

    def _evident_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.content.startswith(mark):
                return encoding
        even, odd = self.content[0:400:2], self.content[1:400:2]
        for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
            if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
                return encoding
        return None

    def _decoded(self) -> str:
        declared = _DECLARED.match(self.content)
        encoding = self._evident_encoding() or self._encoding or (declared and declared[1].decode())
        try:
            return self.content.decode(encoding or "utf-8")
        except LookupError:
            raise self.error(f"unknown encoding {encoding!r}") from None
        except UnicodeDecodeError as error:
            first = error.start
            line = self.content[:first].decode(encoding or "utf-8", "replace").count("\n") + 1
        if encoding:
            raise self.error(f"the text is not valid {encoding.removesuffix('-sig')}", line)
        if _mostly_utf8(self.content):
            raise self.error("the text mixes UTF-8 with another encoding; save it again as UTF-8", line)
        try:
            text = self.content.decode("cp1252")
        except UnicodeDecodeError:
            raise self.error("the text is neither UTF-8 nor Windows-1252; give its --encoding", line) from None
        if "\0" in text:
            return text
        if odd := _NOT_WESTERN.search(text):
            cause = f"the text is not UTF-8, and Windows-1252 would give {_word(text, odd.start())!r}"
            advice = "give its --encoding, such as cp1250, cp1251, gbk or cp1252, or save it as UTF-8"
            raise self.error(f"{cause}; {advice}", text.count("\n", 0, odd.start()) + 1)
        word = _word(text, first)
        self.notice(f"not UTF-8, so read as Windows-1252: line {line} has {word!r} (--encoding chooses another)")
        return text


def _word(text: str, position: int) -> str:
    before, after = text[max(0, position - 20) : position], text[position : position + 20]
    return _BETWEEN_WORDS.split(before)[-1] + _BETWEEN_WORDS.split(after)[0]


def _mostly_utf8(content: bytes) -> bool:
    """Code pages form a valid UTF-8 sequence only now and then, by chance."""
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def _unix_lines(text: str) -> str:
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
