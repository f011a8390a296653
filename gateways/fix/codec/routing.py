"""The header fields that take an answer back to the desk or the firm that asked."""

from typing import Final

from gateways.fix.codec import tags
from gateways.fix.codec.framing import encode_fields
from gateways.fix.codec.message import Message

_MAX_SUB_ID_BYTES: Final = 64  # An order keeps its sub IDs for the day.
# (the answer's tag, the tag that it mirrors): OnBehalfOf and DeliverTo change places.
_THIRD_PARTIES: Final = ((115, 128), (116, 129), (128, 115), (129, 116), (144, 145), (145, 144))


def reverse_sub_ids(message: Message) -> bytes:
    """SenderSubID and TargetSubID change places."""
    values = message.values
    if tags.SENDER_SUB_ID not in values and tags.TARGET_SUB_ID not in values:
        return b""
    fields = [
        (tags.SENDER_SUB_ID, values.get(tags.TARGET_SUB_ID, b"")),
        (tags.TARGET_SUB_ID, values.get(tags.SENDER_SUB_ID, b"")),
    ]
    return encode_fields([field for field in fields if 0 < len(field[1]) <= _MAX_SUB_ID_BYTES])


def reverse_route(message: Message) -> bytes:
    """The sub IDs, and whoever `message` was sent on behalf of."""
    mirrored = [(ours, message.get(theirs) or None) for ours, theirs in _THIRD_PARTIES]
    return reverse_sub_ids(message) + encode_fields(mirrored)
