"""The server's end of a SoupBinTCP connection: bytes and time in, events out.

    AWAITING_LOGIN --Login Request--> AUTHENTICATING --accept()--> LOGGED_IN

`reject()`, a Logout Request, a fault or a timeout leads to CLOSED, where nothing more happens.
A fault is an event in its place in the stream, so the messages ahead of it are not lost.
"""

from dataclasses import dataclass, field
from typing import Final

from gateways.transport.soup import packets

# Far above any order message, and below what two bytes of text amount to as a length.
MAX_PACKET_LENGTH: Final = 1024

# Integers, because the state is read for every message and an Enum member is slow to look up.
_AWAITING_LOGIN: Final = 0
_AUTHENTICATING: Final = 1
_LOGGED_IN: Final = 2
_CLOSED: Final = 3

_UNSEQUENCED_DATA_BYTE: Final = 0x55
_LOGIN_LENGTHS: Final = (47, 52)  # Version 4.1 appends a heartbeat timeout.

FRAMING: Final = (
    "Start every packet with a two-byte big-endian length that counts the type byte and the "
    "payload but not itself, then the type byte."
)
_LOGIN_FORMAT: Final = (
    "Send length 47, 'L', then username (6 bytes), password (10), session (10) and sequence "
    "number (20, in ASCII digits), each padded with spaces."
)
_USE_HTTP_PORT: Final = ("HTTP", "Connect to the HTTP port for the control API and the console.")

# Other protocols, by the two bytes that stand where a length should.
_STRANGERS: Final = {
    b"8=": ("FIX", "Connect to the FIX port."),
    b"GE": _USE_HTTP_PORT,
    b"HE": _USE_HTTP_PORT,
    b"PO": _USE_HTTP_PORT,
    b"PU": _USE_HTTP_PORT,
    b"PA": _USE_HTTP_PORT,
    b"DE": _USE_HTTP_PORT,
    b"OP": _USE_HTTP_PORT,
    b'{"': ("JSON", "Connect to the feed port."),
    b"\x16\x03": ("TLS", "Turn TLS off and connect over plain TCP."),
}


@dataclass(frozen=True)
class LoginRequested:
    """The client asks to log in. Nothing more is read until `accept` or `reject` answers it."""

    username: str
    password: str = field(repr=False)
    session: str
    sequence: int


@dataclass(frozen=True)
class Closed:
    """The connection is over: close the socket.

    `reason` says what the client did and `remedy` what to change, which is nothing after a
    logout. Neither quotes a payload, which could hold a password.
    """

    reason: str
    remedy: str = ""


class Ignored:
    """A heartbeat or Debug packet. It is an event so that a flood counts against a batch."""


IGNORED: Final = Ignored()


def first_sequence(requested: int, next_sequence: int) -> int:
    """The number of the first message to send to a client that asked for `requested`.

    0 asks for new messages only. A number not reached yet gets the same, so that a client
    which outlives a restart of the venue is not left waiting for it.
    """
    return requested if 1 <= requested <= next_sequence else next_sequence


class ServerConnection:
    """One connection's state. All times come from one monotonic clock, never market time."""

    def __init__(self, now_ns: int, idle_timeout_ns: int, login_timeout_ns: int) -> None:
        self._framer = packets.Framer()
        self._state = _AWAITING_LOGIN
        self._idle_timeout_ns = idle_timeout_ns
        self._login_timeout_ns = login_timeout_ns
        self._connected_ns = now_ns
        self._last_heard_ns = now_ns
        self._last_sent_ns = now_ns

    @property
    def backlog(self) -> int:
        """Bytes fed that `next_event` has not reached."""
        return self._framer.backlog

    def feed(self, data: bytes, now_ns: int) -> None:
        if self._state != _CLOSED:
            self._last_heard_ns = now_ns
            self._framer.feed(data)

    def next_event(self) -> bytes | LoginRequested | Closed | Ignored | None:
        """Read at most one packet. `bytes` is an application message, and is never empty.

        None means that no whole packet is buffered, that a login awaits its answer, or that
        the connection has closed: `Closed` comes only once.
        """
        if self._state == _LOGGED_IN:
            message = self._framer.next_message(_UNSEQUENCED_DATA_BYTE, MAX_PACKET_LENGTH)
            if message is not None:
                return message
        elif self._state != _AWAITING_LOGIN:
            return None
        return self._next_session_event()

    def accept(self, session_name: str, next_sequence: int) -> bytes:
        """Answer `LoginRequested`. `next_sequence` numbers the first message that will follow."""
        assert self._state == _AUTHENTICATING, "only a login request can be accepted"
        self._state = _LOGGED_IN
        return packets.login_accepted(session_name, next_sequence)

    def reject(self, code: bytes) -> bytes:
        """Answer `LoginRequested`. Send the result and close: no `Closed` follows."""
        assert self._state == _AUTHENTICATING, "only a login request can be rejected"
        self._shut()
        return packets.login_rejected(code)

    def note_sent(self, now_ns: int) -> None:
        self._last_sent_ns = now_ns

    def tick(self, now_ns: int) -> bytes | Closed | None:
        """A timeout, or a heartbeat to send, which then counts as sent."""
        if self._state == _AWAITING_LOGIN:
            return self._check_login_timeout(now_ns)
        if self._state != _LOGGED_IN:
            return None

        # With packets waiting, we may have stopped reading: the silence is not the client's.
        if self._framer.has_packet():
            self._last_heard_ns = now_ns
        if now_ns - self._last_heard_ns > self._idle_timeout_ns:
            return self._time_out()
        if now_ns - self._last_sent_ns >= packets.HEARTBEAT_INTERVAL_NS:
            self._last_sent_ns = now_ns
            return packets.SERVER_HEARTBEAT
        return None

    def _time_out(self) -> Closed:
        limit = _seconds(self._idle_timeout_ns)
        partly_sent = self.backlog > 0
        self._shut()
        if partly_sent:
            return Closed(f"The client sent part of a packet, then nothing for {limit}.", FRAMING)
        return Closed(
            f"The client sent nothing for {limit}.",
            "Send a Client Heartbeat ('R') after each second with nothing else to send.",
        )

    def _check_login_timeout(self, now_ns: int) -> Closed | None:
        if now_ns - self._connected_ns <= self._login_timeout_ns:
            return None
        limit = _seconds(self._login_timeout_ns)
        partly_sent = self.backlog > 0
        self._shut()
        if partly_sent:
            return Closed(f"The client sent only part of a login within {limit}.", _LOGIN_FORMAT)
        return Closed(
            f"The client did not log in within {limit}.",
            "Send a Login Request ('L') on connecting: the server never speaks first.",
        )

    def _next_session_event(self) -> LoginRequested | Closed | Ignored | None:
        fault = _check_header(self._framer.peek(3), self._state == _LOGGED_IN)
        if fault is not None:
            self._shut()
            return fault

        packet = self._framer.next_packet()
        if packet is None:
            return None
        type, payload = packet
        if type == packets.TYPE_LOGIN_REQUEST:
            return self._on_login_request(payload)
        if type == packets.TYPE_LOGOUT_REQUEST:
            self._shut()
            return Closed("The client logged out.")
        assert type != packets.TYPE_UNSEQUENCED_DATA, "data is either taken or refused by now"
        return IGNORED

    def _on_login_request(self, payload: bytes) -> LoginRequested | Closed:
        try:
            username, password, session, sequence = packets.parse_login_request(payload)
        except ValueError:
            self._shut()
            return Closed("The Login Request's sequence number is not a number.", _LOGIN_FORMAT)
        self._state = _AUTHENTICATING
        return LoginRequested(username, password, session, sequence)

    def _shut(self) -> None:
        self._state = _CLOSED
        self._framer = packets.Framer()


def _check_header(header: bytes, logged_in: bool) -> Closed | None:
    """What is wrong with a packet's first three bytes, or as many of them as have come.

    Judging by these alone tells a confused client at once, and the same whatever the split.
    """
    if len(header) < 2:
        return None
    if not logged_in and header[:2] in _STRANGERS:
        protocol, remedy = _STRANGERS[header[:2]]
        return Closed(f"The client spoke {protocol} on a SoupBinTCP port.", remedy)
    length = int.from_bytes(header[:2], "big")
    if not 1 <= length <= MAX_PACKET_LENGTH:
        return Closed(
            f"The client sent a packet length of {length}; 1 to {MAX_PACKET_LENGTH} is allowed.",
            FRAMING,
        )
    return _check_type(header[2:], length, logged_in) if len(header) > 2 else None


def _check_type(type: bytes, length: int, logged_in: bool) -> Closed | None:
    if type == packets.TYPE_UNSEQUENCED_DATA:
        if not logged_in:
            return Closed(
                "The client sent data before logging in.", "Send a Login Request ('L') first."
            )
        if length == 1:
            return Closed("The client sent an Unsequenced Data packet with no message.", FRAMING)
    elif type == packets.TYPE_LOGIN_REQUEST:
        if logged_in:
            return Closed("The client sent a second Login Request.", "Log in once per connection.")
        if length not in _LOGIN_LENGTHS:
            return Closed(f"The client sent a Login Request of length {length}.", _LOGIN_FORMAT)
    elif type in (packets.TYPE_CLIENT_HEARTBEAT, packets.TYPE_LOGOUT_REQUEST):
        # OUCH's Enter Order is also 'O', so one sent without its wrapper looks like a logout.
        if length != 1:
            return Closed(
                f"The client sent a packet of type {_show(type)} with length {length}, not 1.",
                "Put each order message inside an Unsequenced Data packet ('U'). " + FRAMING,
            )
    elif type != packets.TYPE_DEBUG:
        return Closed(
            f"The client sent a packet of type {_show(type)}.",
            "Send only Login Request ('L'), Unsequenced Data ('U', around each order message), "
            "Client Heartbeat ('R'), Logout Request ('O') and Debug ('+').",
        )
    return None


def _show(type: bytes) -> str:
    return ascii(type.decode("latin-1"))


def _seconds(duration_ns: int) -> str:
    return f"{duration_ns / 1e9:g} s"
