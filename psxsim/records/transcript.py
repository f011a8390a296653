"""A connection's raw bytes as messages with names, for any protocol. Passwords are masked."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from gateways.fix.codec import framing
from gateways.fix.codec.describing import describe
from gateways.fix.codec.message import parse, without_passwords
from gateways.parsing.decoded import Decoded, Field
from gateways.protocols import ProtocolName
from gateways.transport.context import ConnectionContext
from gateways.transport.link import Link
from gateways.transport.soup import packets, protocol_detection
from psxsim.client import _fix_codec

GARBLED = "Garbled"
_SOUP_NAMES = {
    packets.TYPE_LOGIN_REQUEST: "Login Request",
    packets.TYPE_LOGIN_ACCEPTED: "Login Accepted",
    packets.TYPE_LOGIN_REJECTED: "Login Rejected",
    packets.TYPE_CLIENT_HEARTBEAT: "Client Heartbeat",
    packets.TYPE_SERVER_HEARTBEAT: "Server Heartbeat",
    packets.TYPE_LOGOUT_REQUEST: "Logout Request",
    packets.TYPE_END_OF_SESSION: "End of Session",
    packets.TYPE_DEBUG: "Debug",
}
_SOUP_LISTENERS = {"ouch": "ouch", "itch": "itch", "glimpse": "itch"}  # Whose ports each takes.


class Line(NamedTuple):
    """One message. `raw` is empty if it is garbled, since a password could be anywhere in it."""

    is_inbound: bool  # From the client.
    is_session: bool  # Of SoupBinTCP or the FIX session layer, or garbled.
    decoded: Decoded
    raw: bytes

    def get(self, key: str | int) -> object:
        """A field's value, by its name or its FIX tag; None if it has none."""
        return next((f.value for f in self.decoded.fields if key in (f.name, f.tag)), None)

    def __str__(self) -> str:
        fields = " ".join(f"{f.name or f.tag}={f.value}" for f in self.decoded.fields)
        return f"{self.decoded.name} {fields}".rstrip()


class FixReader:
    """Cuts both directions of a FIX connection into lines.

    A certification judges their fields, so simplefix reads those: a fault in the venue's parser
    must not pass a client.
    """

    def __init__(self) -> None:
        self._framers = {True: framing.Framer(), False: framing.Framer()}

    def read(self, data: bytes, is_inbound: bool) -> Iterator[Line]:
        framer = self._framers[is_inbound]
        framer.feed(data)
        while True:
            try:
                frame = framer.next_frame()
                if frame is None:
                    return
                frame = without_passwords(parse(frame))
                decoded = describe(frame, _fix_codec.read_fields(frame))
            except framing.GarbledError as error:
                yield garbled(is_inbound, error.reason)
            else:
                yield Line(is_inbound, decoded.type in list("012345A"), decoded, frame)


class SoupReader:
    """`protocol_of` gives the protocol of a Login Request's username."""

    def __init__(self, protocol_of: Callable[[str], ProtocolName]) -> None:
        self._protocol_of = protocol_of
        self._protocol = protocol_of("").declared
        self._framers = {True: packets.Framer(), False: packets.Framer()}

    def read(self, data: bytes, is_inbound: bool) -> Iterator[Line]:
        framer = self._framers[is_inbound]
        framer.feed(data)
        while (packet := framer.next_packet()) is not None:
            try:
                yield self._line(is_inbound, *packet)
            except ValueError as error:
                yield garbled(is_inbound, str(error))

    def _line(self, is_inbound: bool, type: bytes, payload: bytes) -> Line:
        if payload and type in (packets.TYPE_UNSEQUENCED_DATA, packets.TYPE_SEQUENCED_DATA):
            decoded = self._protocol.describe(payload, is_inbound)
            return Line(is_inbound, False, decoded, packets.packet(type, payload))
        values: dict[str, object] = {}
        if type == packets.TYPE_LOGIN_REQUEST:
            payload = packets.mask_password(payload)
            login = packets.parse_login_request(payload)
            values = dict(zip(("username", "password", "session", "sequence"), login, strict=True))
            self._protocol = self._protocol_of(login[0]).declared
        elif type == packets.TYPE_LOGIN_ACCEPTED:
            values["session"], values["sequence"] = packets.parse_login_accepted(payload)
        elif type not in _SOUP_NAMES:
            raise ValueError(f"SoupBinTCP has no packet of type {type.decode('latin-1')!a} like it")
        elif payload:
            values["text" if type == packets.TYPE_DEBUG else "reason"] = payload.decode("latin-1")
        fields = [Field(name, value) for name, value in values.items()]
        decoded = Decoded(type.decode(), _SOUP_NAMES[type], fields)
        return Line(is_inbound, True, decoded, packets.packet(type, payload))


Reader = FixReader | SoupReader


def reader_for(link: Link) -> Reader | None:
    """None for the quote feed, whose lines need no decoding."""
    if link.listener == "fix":
        return FixReader()
    if link.listener not in _SOUP_LISTENERS:
        return None
    context: ConnectionContext = link.context
    listener = _SOUP_LISTENERS[link.listener]
    return SoupReader(
        lambda login: protocol_detection.protocol_of_login(context.directory, listener, login)
    )


class Transcriber:
    """A tap that gives `hear` each whole message, and keeps only those that are not yet whole."""

    def __init__(self, hear: Callable[[Link, Line], None]) -> None:
        self._hear = hear
        self._readers: dict[Link, Reader] = {}

    def opened(self, link: Link) -> None:
        if (reader := reader_for(link)) is not None:
            self._readers[link] = reader

    def received(self, link: Link, data: bytes) -> None:
        self._read(link, data, True)

    def sent(self, link: Link, data: bytes) -> None:
        self._read(link, data, False)

    def closed(self, link: Link) -> None:
        self._readers.pop(link, None)

    def _read(self, link: Link, data: bytes, is_inbound: bool) -> None:
        if link in self._readers:
            for line in self._readers[link].read(data, is_inbound):
                self._hear(link, line)


def garbled(is_inbound: bool, reason: str) -> Line:
    return Line(is_inbound, True, Decoded("?", GARBLED, [Field("reason", reason)]), b"")
