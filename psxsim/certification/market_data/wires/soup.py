"""ITCH and GLIMPSE over SoupBinTCP."""

import asyncio
from collections.abc import Callable
from itertools import cycle, pairwise
from typing import NamedTuple, cast

from gateways.transport.soup import packets
from psxsim.certification.market_data.day_setup import LOGIN, PASSWORD
from psxsim.certification.market_data.wires.feed import Feed, Note, describe
from psxsim.certification.reports.model import Source

_LOGIN_BYTES = (46, 51)  # Without and with version 4.1's heartbeat timeout.
_PIECE_SECONDS = 0.01  # For a piece to be read before the next one joins it.
_MAX_CONNECTIONS = 32


class Login(NamedTuple):
    """What an accepted Login Request asked for."""

    session: str
    sequence: int


class Connection(asyncio.Protocol):
    """One of the handler's connections. `next_number` is 0 until it has logged in."""

    transport: asyncio.Transport

    def __init__(self, server: "SoupServer") -> None:
        self.next_number = 0
        self._server = server
        self._framer = packets.Framer()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._server.connections.append(self)
        if len(self._server.connections) > _MAX_CONNECTIONS:
            self._server.refuse(self, f"it opened over {_MAX_CONNECTIONS} connections at once")

    def connection_lost(self, error: Exception | None) -> None:
        self._server.connections.remove(self)
        if self.next_number:
            self._server.note(Source.NOTE, "Disconnected", self._server.name)

    def data_received(self, data: bytes) -> None:
        self._framer.feed(data)
        while not self.transport.is_closing() and (packet := self._framer.next_packet()):
            self._server.receive(self, *packet)


class SoupServer:
    """The session layer that both services have. `fault` is what the handler did wrong in it."""

    name: str

    def __init__(self, feed: Feed, note: Note) -> None:
        self.note = note
        self.connections: list[Connection] = []
        self.logins: list[Login] = []
        self.heartbeats_received = 0
        self.fault = ""
        self._feed = feed

    async def start(self, host: str) -> None:
        loop = asyncio.get_running_loop()
        self._listener = await loop.create_server(lambda: Connection(self), host, 0)
        self.port: int = self._listener.sockets[0].getsockname()[1]

    def close(self) -> None:
        self._listener.close()
        for connection in self.connections:
            connection.transport.abort()

    def has_had_login(self) -> bool:
        return bool(self.logins)

    def logged_in(self) -> list[Connection]:
        return [c for c in self.connections if c.next_number and not c.transport.is_closing()]

    def receive(self, connection: Connection, kind: bytes, payload: bytes) -> None:
        if kind == packets.TYPE_LOGIN_REQUEST and not connection.next_number:
            self._log_in(connection, payload)
        elif kind == packets.TYPE_CLIENT_HEARTBEAT:
            self.heartbeats_received += 1
        elif kind == packets.TYPE_LOGOUT_REQUEST:
            self.note(Source.CLIENT, "Logout Request", self.name)
            connection.transport.close()
        elif kind != packets.TYPE_DEBUG:
            self.refuse(connection, f"it sent a packet of type {kind.decode('latin-1')!r}")

    def refuse(self, connection: Connection, fault: str, code: bytes = b"") -> None:
        self.fault = self.fault or fault
        self.note(Source.NOTE, "Cut by the venue", fault)
        connection.transport.write(code and packets.login_rejected(code))
        connection.transport.close()

    def _log_in(self, connection: Connection, payload: bytes) -> None:
        if len(payload) not in _LOGIN_BYTES:
            return self.refuse(connection, f"its Login Request has {len(payload)} bytes, not 46")
        try:
            username, password, session, sequence = packets.parse_login_request(payload)
        except ValueError as error:
            return self.refuse(connection, f"in its Login Request, {error}")
        asked = f"{self.name} username={username} session={session} sequence={sequence}"
        self.note(Source.CLIENT, "Login Request", asked)
        if (username.upper(), password.upper()) != (LOGIN, PASSWORD.upper()):
            fault = "its username or password is not the one in 'connect'"
            return self.refuse(connection, fault, packets.NOT_AUTHORIZED)
        if session not in ("", self._feed.session):
            fault = f"it asked for session {session}, and today's is {self._feed.session}"
            return self.refuse(connection, fault, packets.SESSION_NOT_AVAILABLE)
        self.logins.append(Login(session, sequence))
        return self._serve(connection, sequence)

    def _accept(self, connection: Connection, sequence: int) -> None:
        connection.next_number = sequence
        connection.transport.write(packets.login_accepted(self._feed.session, sequence))
        self.note(Source.VENUE, "Login Accepted", f"{self._feed.session} sequence={sequence}")

    def _serve(self, connection: Connection, sequence: int) -> None:
        raise NotImplementedError


class ItchServer(SoupServer):
    """Sends the feed to every login, from the number that it asks for."""

    name = "ITCH"

    def __init__(self, feed: Feed, note: Note) -> None:
        super().__init__(feed, note)
        self._is_within_packet = False

    def send(self) -> None:
        self._feed.catch_up()
        for connection in self.logged_in():
            connection.transport.write(b"".join(self._take_unsent(connection)))

    async def send_in_pieces(self) -> None:
        """Cuts inside the length, before and after the type, inside a field, and near the end."""
        self._feed.catch_up()
        self.note(Source.NOTE, "Split", "every packet is cut in two")
        self._is_within_packet = True
        for connection in self.logged_in():
            unsent, cuts, start = self._take_unsent(connection), [0], 0
            for packet, offset in zip(unsent, cycle((1, 2, 3, 4, 18, -1))):
                cuts.append(start + offset % len(packet))
                start += len(packet)
            data = b"".join(unsent)
            for first, end in pairwise([*cuts, len(data)]):
                if not connection.transport.is_closing():
                    connection.transport.write(data[first:end])
                    await asyncio.sleep(_PIECE_SECONDS)
        self._is_within_packet = False

    def send_heartbeat(self) -> None:
        if not self._is_within_packet:
            self._send_to_all(packets.SERVER_HEARTBEAT)

    def send_unsequenced_packets(self) -> None:
        self.send()
        self.note(Source.VENUE, "Debug", "between two heartbeats")
        debug = packets.packet(packets.TYPE_DEBUG, b"A debug packet is not a message")
        self._send_to_all(packets.SERVER_HEARTBEAT + debug + packets.SERVER_HEARTBEAT)

    def cut(self, is_within_packet: bool) -> int:
        """Drops every connection. Returns the first number that none has been sent whole."""
        self._feed.catch_up()
        first_unsent = 0
        for connection in self.logged_in():
            first_unsent = max(first_unsent, connection.next_number)
            if is_within_packet and (unsent := self._take_unsent(connection)):
                connection.transport.write(unsent[0][:-5])
            connection.transport.close()
        where = "within" if is_within_packet else "before"
        self.note(Source.NOTE, "Cut by the venue", f"{where} message {first_unsent}")
        return first_unsent

    def end_session(self) -> None:
        self.send()
        self.note(Source.VENUE, "End of Session", "")
        for connection in self.logged_in():
            connection.transport.write(packets.END_OF_SESSION)
            connection.transport.write_eof()  # A close could reset it, and lose what is unread.
            connection.next_number = 0

    def _serve(self, connection: Connection, sequence: int) -> None:
        end = self._feed.end
        self._accept(connection, sequence if 1 <= sequence <= end else end)
        connection.transport.write(b"".join(self._take_unsent(connection)))

    def _take_unsent(self, connection: Connection) -> list[bytes]:
        first, connection.next_number = connection.next_number, self._feed.end
        return [packets.sequenced(each) for each in self._feed.between(first, self._feed.end)]

    def _send_to_all(self, data: bytes) -> None:
        for connection in self.logged_in():
            connection.transport.write(data)


class GlimpseServer(SoupServer):
    """Sends a snapshot to every login, and calls `meanwhile` when half of it has gone."""

    name = "GLIMPSE"

    def __init__(self, feed: Feed, note: Note) -> None:
        super().__init__(feed, note)
        self.meanwhile: Callable[[], None] = lambda: None
        self.sequence = 0  # What the latest End of Snapshot said.

    def _serve(self, connection: Connection, sequence: int) -> None:
        if sequence != 1:
            self.refuse(connection, f"it asked for message {sequence} of the snapshot, not for 1")
            return
        self._accept(connection, 1)
        messages, self.sequence = self._feed.snapshot(), self._feed.end
        for number, message in enumerate(messages):
            if number == len(messages) // 2:
                self.meanwhile()
            name, fields = describe(message)
            self.note(Source.VENUE, name, f"GLIMPSE {fields}")
            connection.transport.write(packets.sequenced(message))
        connection.transport.write(packets.END_OF_SESSION)
        connection.transport.write_eof()  # A close could reset it, and lose what is unread.
