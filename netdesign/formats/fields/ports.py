"""The names of interfaces, which one router prints in full and its neighbour in short."""

import re
from functools import lru_cache

from netdesign.formats.fields.words import narrow

_KINDS = {
    "gi": "gigabitethernet gige gig",
    "te": "tengigabitethernet tengige tengig ten",
    "twe": "twentyfivegige twentyfivegigabitethernet tf",
    "fo": "fortygigabitethernet fortygige",
    "hu": "hundredgigabitethernet hundredgige",
    "fh": "fourhundredgige fou",
    "fa": "fastethernet",
    "et": "ethernet eth",
    "be": "bundle-ether",
    "po": "port-channel portchannel",
    "se": "serial",
}
_SHORT = {spelling: short for short, spellings in _KINDS.items() for spelling in spellings.split()}
_KIND = re.compile(r"^[a-z-]+(?=\d)")


@lru_cache(maxsize=2**14)
def port_key(name: str) -> str:
    """The same for all spellings of one port: `Gi0/1` and `GigabitEthernet 0/1`, or `et-0/0/1` and its unit 0."""
    text = "".join(narrow(name).casefold().split()).removesuffix(".0")
    kind = _KIND.match(text)
    return _SHORT[kind[0]] + text[kind.end() :] if kind and kind[0] in _SHORT else text
