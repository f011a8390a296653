"""SoupBinTCP 3.0 packets: a two-byte length, then that many bytes of type and payload."""

from struct import Struct
from typing import Final

# Packet types. From the client:
TYPE_LOGIN_REQUEST: Final = b"L"
TYPE_UNSEQUENCED_DATA: Final = b"U"
TYPE_CLIENT_HEARTBEAT: Final = b"R"
TYPE_LOGOUT_REQUEST: Final = b"O"
# From the server:
TYPE_LOGIN_ACCEPTED: Final = b"A"
TYPE_LOGIN_REJECTED: Final = b"J"
TYPE_SEQUENCED_DATA: Final = b"S"
TYPE_SERVER_HEARTBEAT: Final = b"H"
TYPE_END_OF_SESSION: Final = b"Z"
# From either:
TYPE_DEBUG: Final = b"+"

# Whole packets, for the types that have no payload.
CLIENT_HEARTBEAT: Final = b"\x00\x01R"
LOGOUT_REQUEST: Final = b"\x00\x01O"
SERVER_HEARTBEAT: Final = b"\x00\x01H"
END_OF_SESSION: Final = b"\x00\x01Z"

# Reject codes.
NOT_AUTHORIZED: Final = b"A"
SESSION_NOT_AVAILABLE: Final = b"S"

HEARTBEAT_INTERVAL_NS: Final = 1_000_000_000

HEADER_BYTES: Final = 3  # The length and the type.
_HEADER: Final = Struct(">Hc")
_LOGIN_REQUEST: Final = Struct("6s10s10s20s")
_PASSWORD: Final = slice(6, 16)  # In a Login Request.
_LOGIN_ACCEPTED: Final = Struct("10s20s")
_pack_header: Final = _HEADER.pack


def packet(type: bytes, payload: bytes = b"") -> bytes:
    if len(payload) >= 0xFFFF:
        raise ValueError(f"a packet holds at most 65534 bytes, not {len(payload)}")
    return _pack_header(len(payload) + 1, type) + payload


def sequenced(message: bytes) -> bytes:
    # Runs for every message sent, so it skips `packet`'s call and check.
    return _pack_header(len(message) + 1, TYPE_SEQUENCED_DATA) + message


def unsequenced(message: bytes) -> bytes:
    return packet(TYPE_UNSEQUENCED_DATA, message)


def login_request(username: str, password: str, session: str, sequence: int) -> bytes:
    # The specification does not say how the last two are padded. Wireshark calls a
    # left-justified sequence number malformed, so they follow Login Accepted.
    return packet(
        TYPE_LOGIN_REQUEST,
        _ascii("username", username, 6).ljust(6)
        + _ascii("password", password, 10).ljust(10)
        + _position(session, sequence),
    )


def login_accepted(session: str, next_sequence: int) -> bytes:
    return packet(TYPE_LOGIN_ACCEPTED, _position(session, next_sequence))


def login_rejected(code: bytes) -> bytes:
    return packet(TYPE_LOGIN_REJECTED, code)


def mask_password(login_request: bytes) -> bytes:
    mask = b"*" * len(login_request[_PASSWORD])
    return login_request[: _PASSWORD.start] + mask + login_request[_PASSWORD.stop :]


def parse_login_request(payload: bytes) -> tuple[str, str, str, int]:
    """Username, password, session and sequence. Raises ValueError for a bad sequence number.

    What follows them, which is version 4.1's heartbeat timeout, is ignored.
    """
    username, password, session, sequence = _LOGIN_REQUEST.unpack_from(
        payload.ljust(_LOGIN_REQUEST.size)
    )
    return _text(username), _text(password), _text(session), _number(sequence)


def parse_login_accepted(payload: bytes) -> tuple[str, int]:
    """The session and the next sequence number. Raises ValueError if malformed."""
    if len(payload) != _LOGIN_ACCEPTED.size:
        raise ValueError(f"Login Accepted carries 30 bytes, not {len(payload)}")
    session, sequence = _LOGIN_ACCEPTED.unpack(payload)
    return _text(session), _number(sequence)


def skip_packets(data: bytes, count: int) -> bytes:
    """`data`, a run of whole packets, less its first `count`. Empty if it has no more."""
    offset = 0
    while count > 0 and offset < len(data):
        offset += 2 + (data[offset] << 8 | data[offset + 1])
        count -= 1
    return data[offset:]


def split_packets(data: bytes) -> list[bytes]:
    """Cut up a run of whole packets that we encoded ourselves. Their lengths are trusted."""
    found: list[bytes] = []
    start = 0
    while start < len(data):
        end = start + 2 + (data[start] << 8 | data[start + 1])
        found.append(data[start:end])
        start = end
    return found


def messages_of(data: bytes) -> list[bytes]:
    """The payloads of such a run."""
    return [each[HEADER_BYTES:] for each in split_packets(data)]


class Framer:
    """Finds the packets in a TCP stream, however it was split.

    Taking a packet only moves an offset. `feed` copies what is still unread, so the owner
    stops reading its socket while `backlog` is large.
    """

    __slots__ = ("_buffer", "_offset")

    def __init__(self) -> None:
        self._buffer = b""
        self._offset = 0

    @property
    def backlog(self) -> int:
        """Bytes fed and not yet taken."""
        return len(self._buffer) - self._offset

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._offset :] + data
        self._offset = 0

    def peek(self, count: int) -> bytes:
        """Up to `count` bytes from the start of the next packet, which may be incomplete."""
        return self._buffer[self._offset : self._offset + count]

    def has_packet(self) -> bool:
        return self.backlog >= 2 + int.from_bytes(self.peek(2), "big")

    def next_packet(self) -> tuple[bytes, bytes] | None:
        """Take the next whole packet's type and payload. Length 0 gives an empty type."""
        if not self.has_packet():
            return None
        start = self._offset + 2
        self._offset = start + int.from_bytes(self.peek(2), "big")
        body = self._buffer[start : self._offset]
        return body[:1], body[1:]

    def next_message(self, type_byte: int, max_length: int) -> bytes | None:
        """The fast way to take a data packet's payload, with one copy.

        Takes nothing unless the next packet is whole, of that type, not empty and not too long.
        """
        buffer = self._buffer
        start = self._offset + 3
        size = len(buffer)
        if start >= size or buffer[start - 1] != type_byte:
            return None
        length = buffer[start - 3] << 8 | buffer[start - 2]
        end = start + length - 1
        if end > size or length < 2 or length > max_length:
            return None
        self._offset = end
        return buffer[start:end]


def _position(session: str, sequence: int) -> bytes:
    if not 0 <= sequence < 10**20:
        raise ValueError(f"sequence must be 0 or more and fit in 20 digits, not {sequence}")
    return _ascii("session", session, 10).rjust(10) + str(sequence).encode("ascii").rjust(20)


def _ascii(name: str, value: str, size: int) -> bytes:
    if len(value) > size or not value.isascii():
        # Without the value: it may be a password.
        raise ValueError(f"{name} must be at most {size} ASCII characters")
    return value.encode("ascii")


def _text(field: bytes) -> str:
    return field.decode("latin-1").strip(" ")


def _number(field: bytes) -> int:
    # Clients justify it either way. int() alone would also take signs and underscores.
    digits = field.strip(b" ") or b"0"
    if not digits.isdigit():
        raise ValueError("the sequence number is not decimal digits")
    return int(digits)
