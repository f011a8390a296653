"""Strict validation of a message against a dictionary. PSX itself ignores what it does not know."""

import re
from typing import Final

from gateways.fix.codec import rejects, tags
from gateways.fix.codec.dictionary import Dictionary, Layout
from gateways.fix.codec.message import Message, to_number
from gateways.fix.codec.rejects import SessionReject
from gateways.fix.codec.timestamps import parse_timestamp

_DATE: Final = rb"\d{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
# A type that is not here is text.
_FORMATS: Final = {
    name: re.compile(pattern, re.DOTALL)
    for names, pattern in {
        "INT": rb"-?\d+",
        "LENGTH NUMINGROUP SEQNUM TAGNUM": rb"\d+",
        "FLOAT QTY PRICE PRICEOFFSET AMT PERCENTAGE": rb"-?(?:\d+(?:\.\d*)?|\.\d+)",
        "CHAR": rb".",
        "BOOLEAN": rb"[YN]",
        "DAYOFMONTH": rb"0?[1-9]|[12]\d|3[01]",
        "MONTHYEAR": rb"\d{4}(?:0[1-9]|1[0-2])(?:\d\d|w[1-5])?",
        "LOCALMKTDATE UTCDATE UTCDATEONLY": _DATE,
        "UTCTIMEONLY": rb"(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.(?:\d{3}){1,3})?",
    }.items()
    for name in names.split()
}


def validate(dictionary: Dictionary, message: Message) -> None:
    """Raises SessionReject for the first faulty field, and then for the lowest missing tag."""
    body = dictionary.bodies.get(message.type)
    if body is None:
        raise SessionReject(rejects.INVALID_MSG_TYPE)
    sections = [dictionary.header, body, dictionary.trailer]
    fields, at, reached = message.fields, 0, 0
    seen: set[int] = set()
    while at < len(fields):
        tag, value = fields[at]
        _check_value(dictionary, tag, value)
        # Some dictionaries list a header field in a body as well, and then it may be in either.
        places = [i for i in range(len(sections)) if tag in sections[i].members]
        if not places:
            raise SessionReject(rejects.TAG_NOT_DEFINED_FOR_TYPE, tag)
        if tag in seen:
            raise SessionReject(rejects.TAG_REPEATED, tag)
        if places[-1] < reached:
            raise SessionReject(rejects.TAG_OUT_OF_ORDER, tag)
        reached = min(place for place in places if place >= reached)
        seen.add(tag)
        at = _pass_field(dictionary, sections[reached], fields, at)
    for section in sections:
        _check_required(section, seen)


def _pass_field(
    dictionary: Dictionary, layout: Layout, fields: list[tuple[int, bytes]], at: int
) -> int:
    """Where the next field of `layout` begins: behind this one, and any entries that it counts."""
    count_tag, count = fields[at]
    at += 1
    group = layout.groups.get(count_tag)
    if group is None:
        return at
    entries: list[set[int]] = []
    members, reached = list(group.members), 0
    while at < len(fields) and fields[at][0] in group.members:
        tag, value = fields[at]
        place = members.index(tag)
        if not place:
            entries.append(set())
        elif not entries or tag in entries[-1]:
            if tag in layout.members:
                break
            raise SessionReject(rejects.GROUP_OUT_OF_ORDER, tag)
        elif place < reached:
            raise SessionReject(rejects.GROUP_OUT_OF_ORDER, tag)
        reached = place
        _check_value(dictionary, tag, value)
        entries[-1].add(tag)
        at = _pass_field(dictionary, group, fields, at)
    if len(entries) != to_number(count):
        raise SessionReject(rejects.INCORRECT_GROUP_COUNT, count_tag)
    for entry in entries:
        _check_required(group, entry)
    return at


def _check_required(layout: Layout, seen: set[int]) -> None:
    missing = [tag for tag, required in layout.members.items() if required and tag not in seen]
    if missing:
        raise SessionReject(rejects.REQUIRED_TAG_MISSING, min(missing))


def _check_value(dictionary: Dictionary, tag: int, value: bytes) -> None:
    field = dictionary.fields.get(tag)
    if field is None:
        raise SessionReject(rejects.INVALID_TAG_NUMBER, tag)
    if field.type == "UTCTIMESTAMP":
        is_sound = parse_timestamp(value) is not None
    else:
        is_sound = field.type not in _FORMATS or _FORMATS[field.type].fullmatch(value) is not None
    if not is_sound:
        raise SessionReject(rejects.INCORRECT_DATA_FORMAT, tag)
    # The dictionary's messages say which types exist.
    if field.values and tag != tags.MSG_TYPE:
        choices = value.split(b" ") if field.type.startswith("MULTIPLE") else [value]
        if not field.values.issuperset(choices):
            raise SessionReject(rejects.VALUE_OUT_OF_RANGE, tag)
