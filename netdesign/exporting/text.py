"""Users' names, made harmless for the place where they are written."""

import re
import unicodedata
from collections.abc import Iterable

from netdesign.text import visible

_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_COMMENT = 200
_LONGEST_FILE_NAME = 50  # letters, each of up to 4 of the 255 bytes that a file system allows


def comment_text(text: str) -> str:
    """Short, printable ASCII. A 7-bit console would turn other bytes into control characters, and `?` asks for help."""
    bare = "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
    escaped = visible(bare).encode("ascii", "backslashreplace").decode().replace("?", r"\x3f")
    return escaped[:_LONGEST_COMMENT].rstrip("\\ ")


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A plain file name for each name, distinct even where the file system ignores case."""
    wanted = {name: _file_name(name) for name in names}
    chosen: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(wanted, key=lambda name: wanted[name] != name):  # a name that is fine keeps its file
        stem, copy = wanted[name], 1
        while stem.casefold() in taken:
            copy += 1
            stem = f"{wanted[name]}-{copy}"
        taken.add(stem.casefold())
        chosen[name] = stem
    return chosen


def letters_only(text: str, *, also: str, gap: str) -> str:
    """`text` with `gap` for each character that is no letter or digit of any script, and is not in `also`."""

    def is_kept(character: str) -> bool:
        is_mark = unicodedata.category(character).startswith("M")  # as are the vowels of Devanagari and Thai
        return character.isalnum() or is_mark or character in also

    return "".join(character if is_kept(character) else gap for character in unicodedata.normalize("NFC", text))


def _file_name(name: str) -> str:
    stem = re.sub(r"\.\.+|^[.-]", "_", letters_only(name, also="_.-", gap="_"))
    stem = stem[:_LONGEST_FILE_NAME].removesuffix(".")
    return f"_{stem}" if _DEVICES.match(stem) else stem
