"""A frame taken apart into fields."""

import re
from typing import Final

from mypy_extensions import mypyc_attr

from gateways.fix.codec.compiled import IS_COMPILED
from gateways.fix.codec.framing import GarbledError, encode, encode_fields
from gateways.fix.codec.tags import (
    DATA_TAG_BY_LENGTH_TAG,
    MSG_TYPE,
    NEW_PASSWORD,
    PASSWORD,
    RAW_DATA,
    SOH,
)

# By tag: whether it gives a data field's length.
_IS_LENGTH: Final = bytes(tag in DATA_TAG_BY_LENGTH_TAG for tag in range(1000))
_USUAL_TAGS: Final = {
    b"%d" % tag: tag
    for tag in (*range(1, 1000), *range(9000, 10_000))  # The standard's, and most of PSX's own.
    if tag not in DATA_TAG_BY_LENGTH_TAG
}
# Zero and negative tags are integers, so they are invalid rather than garbled.
_TAG: Final = re.compile(rb"(-?\d{1,9})=")
_MAX_DIGITS: Final = 18


@mypyc_attr(acyclic=True, free_list_len=1)
class Message:
    """One received message. `values` has each tag's first value, in the order of arrival."""

    __slots__ = ("frame", "may_have_empty_value", "type", "values")

    def __init__(self, frame: bytes, values: dict[int, bytes], is_plain: bool = False) -> None:
        self.frame = frame
        self.may_have_empty_value = not is_plain
        self.values = values
        self.type = values[MSG_TYPE]

    def get(self, tag: int) -> bytes | None:
        return self.values.get(tag)

    @property
    def fields(self) -> list[tuple[int, bytes]]:
        """Every field in order, with repeats and 8, 9 and 10. Parsed anew on each use."""
        return _read_fields(self.frame)


def parse(frame: bytes) -> Message:
    """Take apart a frame that came from a Framer or from `encode`. Raises GarbledError."""
    return parse_by_byte(frame) if IS_COMPILED else parse_by_splitting(frame)


def parse_by_splitting(frame: bytes) -> Message:
    """As pure Python, this is the quicker by far."""
    fields = frame.split(SOH)
    fields.pop()
    values: dict[int, bytes] = {}
    for field in fields:
        digits, _, value = field.partition(b"=")
        if not value or digits not in _USUAL_TAGS:
            return _parse_with_care(frame)
        values[_USUAL_TAGS[digits]] = value
    return Message(frame, values, True) if len(values) == len(fields) else _parse_with_care(frame)


def parse_by_byte(frame: bytes) -> Message:
    """Compiled, this is five times as quick as splitting."""
    values: dict[int, bytes] = {}
    position = count = 0
    while position < len(frame):
        start, tag, byte = position, 0, frame[position]
        while ord("0") <= byte <= ord("9") and tag < 100_000:
            tag = tag * 10 + byte - ord("0")
            position += 1
            byte = frame[position]
        if byte != ord("=") or frame[start] == ord("0") or not tag:
            return _parse_with_care(frame)
        if tag < len(_IS_LENGTH) and _IS_LENGTH[tag]:
            return _parse_with_care(frame)
        start = position = position + 1
        while frame[position] != 1:
            position += 1
        if position == start:
            return _parse_with_care(frame)
        values[tag] = frame[start:position]
        position += 1
        count += 1
    return Message(frame, values, True) if len(values) == count else _parse_with_care(frame)


def _parse_with_care(frame: bytes) -> Message:
    """It has a data field, a repeated or unusual tag, an empty value, or a fault."""
    values: dict[int, bytes] = {}
    for tag, value in _read_fields(frame):
        values.setdefault(tag, value)
    return Message(frame, values)


def without_passwords(message: Message) -> bytes:
    """Its frame, fit for the journal. Some clients put their password on every message."""
    values = message.values
    if PASSWORD not in values and RAW_DATA not in values and NEW_PASSWORD not in values:
        return message.frame
    fields = [
        (tag, b"*" * len(value) if tag in (PASSWORD, RAW_DATA, NEW_PASSWORD) else value)
        for tag, value in message.fields
    ]
    return encode(fields[0][1], encode_fields(fields[2:-1]))


def text(value: bytes) -> str:
    """For people to read. FIX names no encoding, so reports repeat the bytes instead."""
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("latin-1")


def to_number(value: bytes | None) -> int | None:
    """A field's value as a whole number that is not negative, or None if it is anything else."""
    if not value or len(value) > _MAX_DIGITS:
        return None
    if not IS_COMPILED:
        return int(value) if value.isdigit() else None
    number = 0
    for i in range(len(value)):
        if not ord("0") <= value[i] <= ord("9"):
            return None
        number = number * 10 + value[i] - ord("0")
    return number


def _read_fields(frame: bytes) -> list[tuple[int, bytes]]:
    fields: list[tuple[int, bytes]] = []
    start = 0
    while start < len(frame):
        match = _TAG.match(frame, start)
        if match is None:
            raise GarbledError(f"field {len(fields) + 1} has no integer for a tag", frame)
        tag = int(match[1])
        start = match.end()
        if fields and DATA_TAG_BY_LENGTH_TAG.get(fields[-1][0]) == tag:
            size = to_number(fields[-1][1])
            end = start + (size or 0)
            # The data must leave the CheckSum field behind it.
            if size is None or end + 1 >= len(frame) or not frame.startswith(SOH, end):
                raise GarbledError(f"data field {tag} is not of its stated length", frame)
        else:
            end = frame.index(SOH, start)
        fields.append((tag, frame[start:end]))
        start = end + 1
    return fields
