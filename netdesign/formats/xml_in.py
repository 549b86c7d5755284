"""XML as a small tree that knows its lines. Entities are refused, so nothing can expand."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from netdesign.formats.limits import MAX_DEPTH
from netdesign.formats.source import Source


@dataclass(slots=True)
class Element:
    """An XML element. `tag` is without its namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *path: str) -> Iterator["Element"]:
        """The elements that this path of tags leads to."""
        for child in self.children:
            if child.tag == path[0]:
                yield from child.all(*path[1:]) if path[1:] else (child,)

    def value(self, *path: str) -> str | None:
        """The text of the first of them."""
        return next((found.text for found in self.all(*path)), None)


def read_xml(source: Source) -> Element:
    """The root element."""
    from xml.sax import ContentHandler, InputSource, SAXParseException

    from defusedxml import DefusedXmlException
    from defusedxml.expatreader import create_parser

    parser = create_parser()
    document = Element("", {}, 0)
    open_elements: list[tuple[Element, list[str]]] = [(document, [])]

    class Builder(ContentHandler):
        def startElement(self, name: str, attrs: Any) -> None:
            if len(open_elements) > MAX_DEPTH:
                raise source.error(f"nested deeper than the limit of {MAX_DEPTH} levels", parser.getLineNumber())
            element = Element(name.rpartition(":")[2], dict(attrs.items()), parser.getLineNumber())
            open_elements[-1][0].children.append(element)
            open_elements.append((element, []))

        def endElement(self, name: str) -> None:
            element, pieces = open_elements.pop()
            element.text = "".join(pieces).strip()

        def characters(self, content: str) -> None:
            open_elements[-1][1].append(content)

    stream = InputSource()
    stream.setCharacterStream(io.StringIO(re.sub(r"\A(\s*)<\?xml[^>\n]*\?>", r"\1", source.text)))
    parser.setContentHandler(Builder())
    try:
        parser.parse(stream)
    except SAXParseException as error:
        raise source.error(f"not valid XML: {error.getMessage()}", error.getLineNumber()) from None
    except DefusedXmlException:
        raise source.error("XML entities and external references are not allowed", parser.getLineNumber()) from None
    return document.children[0]
