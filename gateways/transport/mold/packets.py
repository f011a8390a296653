"""MoldUDP64 datagrams: a session, a sequence number and a count, then that many messages."""

from collections.abc import Sequence
from struct import Struct
from typing import Final, NamedTuple

END_OF_SESSION: Final = 0xFFFF  # As the count. A heartbeat's is 0.
MAX_BLOCK_BYTES: Final = 1400  # With the headers, it fits an Ethernet frame even in a tunnel.

_HEADER: Final = Struct(">10sQH")


class Header(NamedTuple):
    """Alone, it is a heartbeat, an End of Session or a request."""

    session: str
    sequence: int
    message_count: int

    def encode(self) -> bytes:
        session = self.session.encode("latin-1").ljust(10)
        return _HEADER.pack(session, self.sequence, self.message_count)


def encode(session: str, sequence: int, messages: Sequence[bytes]) -> bytes:
    blocks = b"".join(len(message).to_bytes(2, "big") + message for message in messages)
    return Header(session, sequence, len(messages)).encode() + blocks


def decode(datagram: bytes) -> tuple[Header, list[bytes]]:
    """A datagram from the server. Raises ValueError unless its messages fill it exactly."""
    header = decode_header(datagram[: _HEADER.size])
    messages: list[bytes] = []
    offset = _HEADER.size
    for _ in range(0 if header.message_count == END_OF_SESSION else header.message_count):
        start = offset + 2
        offset = start + int.from_bytes(datagram[offset:start], "big")
        if offset > len(datagram):
            raise ValueError(f"the datagram ends within message {len(messages) + 1}")
        messages.append(datagram[start:offset])
    if offset < len(datagram):
        raise ValueError(f"the datagram has {len(datagram) - offset} bytes after its last message")
    if header.sequence + len(messages) >= 1 << 64:
        raise ValueError("the number after the datagram's last message does not fit in 8 bytes")
    return header, messages


def decode_header(data: bytes) -> Header:
    if len(data) != _HEADER.size:
        raise ValueError(f"a MoldUDP64 header is {_HEADER.size} bytes long, not {len(data)}")
    session, sequence, count = _HEADER.unpack(data)
    return Header(session.decode("latin-1").strip(" "), sequence, count)
