"""The checks on a received message that need no dictionary. Each raises SessionReject."""

from typing import Final

from gateways.fix.codec import rejects, tags
from gateways.fix.codec.message import Message, to_number
from gateways.fix.codec.rejects import SessionReject
from gateways.fix.codec.timestamps import SECOND_NS, parse_timestamp

SENDING_TIME_TOLERANCE_NS: Final = 120 * SECOND_NS

MAX_NAME_BYTES: Final = 64
_REQUIRED_HEADER: Final = (
    tags.MSG_SEQ_NUM,
    tags.SENDER_COMP_ID,
    tags.SENDING_TIME,
    tags.TARGET_COMP_ID,
)


def check_fields(message: Message) -> None:
    """No value is empty, the type could be one, and the required header precedes the body."""
    if message.may_have_empty_value:
        for tag, value in message.fields:
            if not value:
                raise SessionReject(rejects.TAG_WITHOUT_VALUE, tag)
    if not message.type.isalnum():
        raise SessionReject(rejects.INVALID_MSG_TYPE)

    missing = len(_REQUIRED_HEADER)
    in_body = False
    for tag in message.values:
        if tag in _REQUIRED_HEADER:
            if in_body:
                raise SessionReject(rejects.TAG_OUT_OF_ORDER, tag)
            missing -= 1
            if not missing:
                return
        elif tag not in tags.HEADER_TAGS:
            in_body = True
    for tag in _REQUIRED_HEADER:
        required(message, tag)


def required(message: Message, tag: int) -> bytes:
    value = message.values.get(tag)
    if value is None:
        raise SessionReject(rejects.REQUIRED_TAG_MISSING, tag)
    return value


def required_number(message: Message, tag: int) -> int:
    """A whole number that is not negative."""
    value = required(message, tag)
    number = to_number(value)
    if number is not None:
        return number
    if value.removeprefix(b"-").isdigit():
        raise SessionReject(rejects.VALUE_OUT_OF_RANGE, tag)
    raise SessionReject(rejects.INCORRECT_DATA_FORMAT, tag)


def required_time_ns(message: Message, tag: int) -> int:
    time_ns = parse_timestamp(required(message, tag))
    if time_ns is None:
        raise SessionReject(rejects.INCORRECT_DATA_FORMAT, tag)
    return time_ns


def read_name(message: Message, number: int) -> bytes:
    """A required value that is kept for the day, or repeated in an answer."""
    return limited(required(message, number), number, MAX_NAME_BYTES)


def limited(value: bytes, number: int, max_bytes: int) -> bytes:
    if len(value) > max_bytes:
        why = f"Value is longer than {max_bytes} bytes"
        raise SessionReject(rejects.VALUE_OUT_OF_RANGE, number, why)
    return value
