"""FIX fields by way of simplefix, so that the venue's own codec is not checked against itself.

simplefix checks neither BodyLength nor CheckSum, and one bad byte jams its parser for good. So it
is given only frames that our `Framer` has verified, and each gets a parser of its own.
"""

from collections.abc import Iterable

import simplefix

from gateways.fix.codec import tags
from gateways.fix.codec.framing import GarbledError
from gateways.fix.codec.message import Message


def read_fields(frame: bytes) -> list[tuple[int, bytes]]:
    """Every field in order. Raises GarbledError."""
    parser = simplefix.FixParser(allow_empty_values=True)
    parser.append_buffer(frame)
    try:
        message = parser.get_message()
    except (simplefix.errors.ParsingError, ValueError):
        raise GarbledError("a tag or the length of a data field is no integer", frame) from None
    if message is None or parser.get_buffer():
        raise GarbledError("its fields do not end with its CheckSum (10)", frame)
    return [(int(tag), value) for tag, value in message.pairs]


def read(frame: bytes) -> Message:
    """Raises GarbledError."""
    values: dict[int, bytes] = {}
    for tag, value in read_fields(frame):
        values.setdefault(tag, value)
    return Message(frame, values)


def write(
    begin_string: bytes, msg_type: bytes, fields: Iterable[tuple[int, bytes | None]]
) -> bytes:
    """A whole frame, without the fields whose value is None."""
    message = simplefix.FixMessage()
    for tag, value in ((tags.BEGIN_STRING, begin_string), (tags.MSG_TYPE, msg_type), *fields):
        message.append_pair(tag, value)
    frame: bytes = message.encode()
    return frame
