"""Headings and cells as words, however they are typed."""

import re
import unicodedata

DASHES = frozenset(("", "-", "--", "---", *"\u2010\u2013\u2014\u2015\u2212\u30fc\uff0d"))
"""What is typed for an empty cell."""
LIST_SEPARATOR = re.compile(r"[,;|\n\r\t\u2028\u3001\uff0c\uff1b\uff5c]")
"""What stands between the names in one cell, and never inside one."""

_NOT_GIVEN = frozenset(("", "na", "nil", "none", "null", "tba", "tbc", "tbd", "unknown", "notapplicable"))
_TOTALS = frozenset(("total", "totals", "subtotal", "grandtotal", "sum", "sums", "summe", "gesamt", "totaal", "suma"))
_TOTAL_SIGNS = ("\u03a3", "\u2211", "合計", "合计", "总计", "總計", "합계")
# Excel's error values, in English and as other languages spell them: #N/A, #REF!, #DIV/0!, #NAME?, #BEZUG!
_ERROR_VALUE = re.compile(r"#(N/A|NV|N/D|N/B|[¡¿]?[A-ZÄÖÜ/0]{3,12}[!?])|Err:\d{3}")
# Not NFKC, which would also make 1002 of a 100 with a footnote mark.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    {"\u3000": " ", "【": "[", "】": "]", "\u3014": "[", "\u3015": "]", "、": ",", "㎞": "km", "㎳": "ms", "㎲": "us"}
)
_DIGIT = re.compile(r"\d")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|\d+|%")


def narrow(text: str) -> str:
    """With full-width letters and brackets, and the digits of any script, as in ASCII."""
    if text.isascii():
        return text
    return _DIGIT.sub(lambda digit: str(int(digit[0])), text.translate(_NARROW))


def squeezed(heading: str) -> str:
    """Only the letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading).casefold())


def words_of(heading: str) -> list[str]:
    """`ifName_A1` is `if`, `name`, `a` and `1`."""
    return _WORD.findall(_CAMEL_CASE.sub(" ", unicodedata.normalize("NFKC", heading)).casefold())


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def is_placeholder(text: str) -> bool:
    """Whether a cell only says that there is nothing to say: `-`, `n/a`, `?`, `#N/A`."""
    return squeezed(text) in _NOT_GIVEN or text in ("#NV", "#N/D", "#N/B")


def is_error_value(text: str) -> bool:
    return bool(_ERROR_VALUE.fullmatch(text))


def is_total(text: str) -> bool:
    """Whether a label announces a sum: `Total`, `Total out`, `Sum of Gbps`."""
    return not _TOTALS.isdisjoint(words_of(text)) or text.startswith(_TOTAL_SIGNS)
