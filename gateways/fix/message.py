"""A frame taken apart into fields."""

import re
from typing import Final

from gateways.fix.framing import GarbledError, encode, encode_fields
from gateways.fix.tags import (
    DATA_TAG_BY_LENGTH_TAG,
    MSG_TYPE,
    NEW_PASSWORD,
    PASSWORD,
    RAW_DATA,
    SOH,
)

# A look-up is faster than int(), and stricter. A tag that is not here takes the general path.
_PLAIN_TAGS: Final = {
    b"%d" % tag: tag for tag in range(1, 10_000) if tag not in DATA_TAG_BY_LENGTH_TAG
}
# Zero and negative tags are integers, so they are invalid rather than garbled.
_TAG: Final = re.compile(rb"(-?\d{1,9})=")
_MAX_DIGITS: Final = 18


class Message:
    """One received message. `values` has each tag's first value, in the order of arrival."""

    __slots__ = ("frame", "type", "values")

    def __init__(self, frame: bytes, values: dict[int, bytes]) -> None:
        self.frame = frame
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
    parts = frame.split(SOH)
    parts.pop()
    values: dict[int, bytes] = {}
    try:
        for part in parts:
            name, value = part.split(b"=")
            values[_PLAIN_TAGS[name]] = value
    except (KeyError, ValueError):
        pass
    if len(values) == len(parts):
        return Message(frame, values)

    # There is a data field, a repeated or unusual tag, an "=" inside a value, or a fault.
    values = {}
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


def to_number(value: bytes | None) -> int | None:
    """A field's value as a whole number that is not negative, or None if it is anything else."""
    if value is not None and value.isdigit() and len(value) <= _MAX_DIGITS:
        return int(value)
    return None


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
