"""XML as a small tree that knows its lines. Entities are refused, so nothing can expand."""

import re
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from netdesign.formats.limits import MAX_DEPTH
from netdesign.formats.parsing.source import Source


@dataclass(slots=True)
class Element:
    """An XML element. `tag` is without its namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *path: str) -> list["Element"]:
        """The elements that this path of tags leads to."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def value(self, tag: str, *rest: str) -> str | None:
        """The text at the end of this path, through the first element of each tag."""
        for child in self.children:
            if child.tag == tag:
                return child.value(*rest) if rest else child.text
        return None


def read_xml(source: Source) -> Element:
    """The root element."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    document = Element("", {}, 0)
    open_elements = [document]
    texts: list[list[str]] = [[]]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > MAX_DEPTH:
            raise source.error(f"nested deeper than the limit of {MAX_DEPTH} levels", parser.CurrentLineNumber)
        element = Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)
        texts.append([])

    def end(_: str) -> None:
        open_elements.pop().text = "".join(texts.pop()).strip()

    def refuse(*_: Any) -> None:
        raise source.error("XML entities and DTD defaults are not allowed", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    try:  # the text is decoded already, so its declaration has nothing more to say
        parser.Parse(re.sub(r"\A(\s*)<\?xml[^>\n]*\?>", r"\1", source.text), True)
    except expat.ExpatError as error:
        raise source.error(f"not valid XML: {expat.ErrorString(error.code)}", error.lineno) from None
    return document.children[0]
