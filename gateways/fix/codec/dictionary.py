"""A data dictionary in QuickFIX's XML format: which fields each message has, and their values."""

from typing import Final
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from gateways.fix.codec.message import to_number
from gateways.parsing.user_input import quote

MAX_NESTING: Final = 32
MAX_MEMBERS: Final = 1_000_000  # With components spelled out. FIX 4.4 has under 15,000.


class Field:
    """With no `values`, any of its type will do."""

    def __init__(self, type: str, values: frozenset[bytes]) -> None:
        self.type = type
        self.values = values


class Layout:
    """The fields of a header, a body, a trailer or one entry of a repeating group."""

    def __init__(self) -> None:
        self.members: dict[int, bool] = {}  # In order, each with whether it is required.
        self.groups: dict[int, Layout] = {}  # By the tag that counts their entries.


class Dictionary:
    """Raises ValueError, which says what is wrong with `xml` and where."""

    def __init__(self, xml: str) -> None:
        root = _parse(xml)
        self.begin_string = f"FIX.{root.get('major', '?')}.{root.get('minor', '?')}"
        self.fields: dict[int, Field] = {}
        self._tags: dict[str, int] = {}
        self._members = 0
        for element in _section(root, "fields").findall("field"):
            self._define(element)
        components = {_need(each, "name"): each for each in root.findall("components/component")}
        self.header = self._layout(_section(root, "header"), components, 0)
        self.trailer = self._layout(_section(root, "trailer"), components, 0)
        self.bodies = {
            _need(message, "msgtype").encode(): self._layout(message, components, 0)
            for message in _section(root, "messages").findall("message")
        }

    def _define(self, element: Element) -> None:
        tag = to_number(_need(element, "number").encode())
        if not tag:
            raise ValueError(f"{_describe(element)} needs a number from 1 up")
        values = frozenset(_need(value, "enum").encode() for value in element.findall("value"))
        self._tags[_need(element, "name")] = tag
        self.fields[tag] = Field(_need(element, "type").upper(), values)

    def _layout(self, parent: Element, components: dict[str, Element], depth: int) -> Layout:
        if depth > MAX_NESTING:
            raise ValueError(f"{_describe(parent)} holds itself, or lies over {MAX_NESTING} deep")
        layout = Layout()
        for element in parent:
            self._members += 1
            if self._members > MAX_MEMBERS:
                raise ValueError(f"its messages have more than {MAX_MEMBERS:,} fields in all")
            name = _need(element, "name")
            is_required = element.get("required", "").strip().upper() == "Y"
            if element.tag == "component" and name in components:
                inner = self._layout(components[name], components, depth + 1)
                for tag in inner.members:
                    layout.members[tag] = is_required and inner.members[tag]
                layout.groups.update(inner.groups)
            elif element.tag in ("field", "group") and name in self._tags:
                layout.members[self._tags[name]] = is_required
                if element.tag == "group":
                    layout.groups[self._tags[name]] = self._layout(element, components, depth + 1)
            else:
                raise ValueError(f"{_describe(element)} in {_describe(parent)} is not defined")
        if parent.tag == "group" and not layout.members:
            raise ValueError(f"{_describe(parent)} has no fields")
        return layout


def _parse(xml: str) -> Element:
    if "<!ENTITY" in xml:
        raise ValueError("a dictionary may not declare XML entities")
    try:
        root = ElementTree.fromstring(xml.lstrip())
    except ElementTree.ParseError as error:
        line, column = error.position
        line += xml[: len(xml) - len(xml.lstrip())].count("\n")
        remedy = "check that each tag is closed, and that each attribute is in quotes"
        raise ValueError(f"line {line}, column {column + 1}: not valid XML: {remedy}") from None
    if root.tag != "fix":
        raise ValueError(f"not a QuickFIX dictionary: it begins with {quote(root.tag)}, not <fix>")
    return root


def _section(root: Element, name: str) -> Element:
    section = root.find(name)
    if section is None:
        raise ValueError(f"<{name}> is missing")
    return section


def _need(element: Element, attribute: str) -> str:
    value = element.get(attribute, "").strip()
    if not value:
        raise ValueError(f"{_describe(element)} has no {attribute}")
    return value


def _describe(element: Element) -> str:
    name = element.get("name")
    return f"<{element.tag}>" if name is None else f"{element.tag} {quote(name)}"
