"""What the wire faults need to know of a message that we send, and how they spoil a FIX frame."""

from enum import Enum, auto

from gateways.faults.table import SeededChance
from gateways.fix.codec import framing, tags
from gateways.fix.codec.message import parse
from gateways.transport.soup import packets

_PACKET_TYPE = slice(2, packets.HEADER_BYTES)
_CHECKSUM = slice(-4, -1)  # Its three digits.
_TRAILER_BYTES = len("10=000|")
_MARKET_DATA = (b"W", b"X", b"Y")


class Kind(Enum):
    """What a message is for, which decides the faults that may strike it."""

    REPORT = auto()  # Sent for the first time, as far as it shows, and recovery brings it back.
    HEARTBEAT = auto()
    ANSWER = auto()  # To a TestRequest.
    OTHER = auto()


def cut_soup(data: bytes) -> list[tuple[Kind, bytes]]:
    kinds = {
        packets.TYPE_SEQUENCED_DATA: Kind.REPORT,
        packets.TYPE_SERVER_HEARTBEAT: Kind.HEARTBEAT,
    }
    return [
        (kinds.get(each[_PACKET_TYPE], Kind.OTHER), each) for each in packets.split_packets(data)
    ]


def cut_fix(data: bytes) -> list[tuple[Kind, bytes]]:
    return [(_fix_kind(frame), frame) for frame in framing.split_frames(data)]


def as_possible_duplicate(frame: bytes) -> bytes:
    message = parse(frame)
    (_, version), _, type, *rest, _ = message.fields
    marks = [(tags.POSS_DUP_FLAG, b"Y"), (tags.ORIG_SENDING_TIME, message.get(tags.SENDING_TIME))]
    return framing.encode(version, framing.encode_fields([type, *marks, *rest]))


def with_wrong_checksum(frame: bytes, chance: SeededChance) -> bytes:
    return b"%b%03d\x01" % (
        frame[: _CHECKSUM.start],
        (int(frame[_CHECKSUM]) + 1 + chance.roll(255)) % 256,
    )


def with_short_body_length(frame: bytes) -> bytes:
    """Its checksum is right. A length that was too long would take the next message with it."""
    version, length, rest = frame[:-_TRAILER_BYTES].split(tags.SOH, 2)
    front = b"%b\x019=%d\x01%b" % (version, int(length[2:]) - 1, rest)
    return b"%b10=%03d\x01" % (front, framing.checksum(front))


def _fix_kind(frame: bytes) -> Kind:
    message = parse(frame)
    if message.type == tags.HEARTBEAT:
        return Kind.ANSWER if tags.TEST_REQ_ID in message.values else Kind.HEARTBEAT
    is_never_resent = message.type in tags.SESSION_TYPES or message.type in _MARKET_DATA
    return Kind.OTHER if is_never_resent or tags.POSS_DUP_FLAG in message.values else Kind.REPORT
