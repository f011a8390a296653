"""An asyncio SoupBinTCP client, and what the OUCH and ITCH clients share with it."""

import asyncio
import contextlib
from abc import abstractmethod
from functools import partial
from typing import Self, TypeVar

from gateways.transport.soup import packets
from psxsim.client._common import _Connecting, _Receiver, _Reconnector, _Socket

__all__ = ["EndOfSession", "LoginRejected", "SoupClient"]

_HEARTBEAT_INTERVAL_S = packets.HEARTBEAT_INTERVAL_NS / 1e9
_MAX_BACKLOG_BYTES = 256 * 1024  # More than the longest packet, so a full backlog holds one.
_REJECT_MEANINGS = {
    "A": "the username or password is wrong",
    "S": "the session is not available: it is unknown or over, or the port is in use",
}

_MessageT = TypeVar("_MessageT")


class LoginRejected(ConnectionError):
    """The server refused the login. `code` is its letter, and `meaning` says it in words."""

    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.code = code
        self.meaning = _REJECT_MEANINGS.get(code, "SoupBinTCP does not define this code")

    def __str__(self) -> str:
        return f"login rejected with code {self.code!r}: {self.meaning}"


class EndOfSession(ConnectionError):
    """The server ended the session for good, and every message in it has been received."""


class _CannotResume(ConnectionError):
    """The session cannot be carried on from where the last connection stopped."""


class _Link(_Socket):
    """Packets over one socket, with heartbeats.

    Not a StreamReader, which on a reset discards the bytes that came before it.
    """

    def __init__(self) -> None:
        super().__init__()
        self.closed_by_us = False
        self.silence_s = 0.0  # After so long with nothing heard, it gives up. 0 is never.
        self._is_paused = False  # Any silence is then our own doing.
        self._framer = packets.Framer()
        self._last_heard_s = self._loop.time()

    def data_received(self, data: bytes) -> None:
        if self.closed_by_us:
            return
        self._last_heard_s = self._loop.time()
        self._framer.feed(data)
        self._changed.set()
        if self._framer.backlog > _MAX_BACKLOG_BYTES:
            self._is_paused = True
            self._transport.pause_reading()

    def send(self, packet: bytes) -> None:
        if self.closed_by_us or self._transport.is_closing():
            raise ConnectionError("the connection is closed")
        self._transport.write(packet)
        self._last_sent_s = self._loop.time()

    def keep_alive(self) -> None:
        if self.closed_by_us or self._transport.is_closing():
            return
        if not self._is_paused and 0 < self.silence_s < self._loop.time() - self._last_heard_s:
            self.abort()
            return
        if self._loop.time() >= self._last_sent_s + _HEARTBEAT_INTERVAL_S:
            self.send(packets.CLIENT_HEARTBEAT)
        due_s = self._last_sent_s + _HEARTBEAT_INTERVAL_S
        self._timer = self._loop.call_at(due_s, self.keep_alive)

    async def next_packet(self) -> tuple[bytes, bytes]:
        """The type and payload of the next packet that is not a heartbeat or Debug."""
        while not self.closed_by_us:
            packet = self._framer.next_packet()
            if packet is None:
                await self._wait_for_data()
            elif packet[0] not in (packets.TYPE_SERVER_HEARTBEAT, packets.TYPE_DEBUG):
                return packet
        raise ConnectionError("the connection is closed")

    async def log_out(self) -> None:
        with contextlib.suppress(ConnectionError):
            self.send(packets.LOGOUT_REQUEST)
        self.closed_by_us = True
        self._changed.set()
        self._resume_reading()
        await self._let_server_close()

    async def _wait_for_data(self) -> None:
        if self._lost.is_set():
            raise ConnectionError(
                "the server closed the connection; its log says why"
            ) from self._error
        self._resume_reading()
        self._changed.clear()
        await self._changed.wait()

    def _resume_reading(self) -> None:
        if self._is_paused and not self._transport.is_closing():
            self._is_paused, self._last_heard_s = False, self._loop.time()
            self._transport.resume_reading()


class _Client(_Receiver[_MessageT]):
    """A logged-in connection that receives messages. Make one with `connect`."""

    def __init__(self, link: _Link, session: str, next_sequence: int) -> None:
        self._link = link
        self._session = session
        self._next_sequence = next_sequence
        self._ended = False
        self._closed = False
        self._reconnector: _Reconnector | None = None

    @classmethod
    def connect(
        cls,
        host: str,
        port: int,
        username: str,
        password: str = "",
        *,
        session: str = "",
        sequence: int = 0,
        reconnect_seconds: float = 0,
        silence_seconds: float = 0,
    ) -> _Connecting[Self]:
        """Connect and log in. Await the result, or use it in `async with`.

        A blank `session` is the current one. `sequence` is the first message wanted: 1 replays
        the session, and 0 asks for new messages only. Raises `LoginRejected` if refused.

        With `reconnect_seconds`, a `receive` that finds the connection lost tries for that long
        to log in again, and carries on with the next message. Nothing is ever sent twice.

        With `silence_seconds`, the connection counts as lost once the server has sent nothing for
        that long. SoupBinTCP suggests 15.
        """
        request = packets.login_request(username, password, session, sequence)

        async def log_in() -> Self:
            client = cls(*await _open_link(host, port, request))
            client._link.silence_s = silence_seconds
            if reconnect_seconds > 0:
                resume = partial(client._resume, host, port, username, password)
                client._reconnector = _Reconnector(resume, _is_final, reconnect_seconds)
            return client

        return _Connecting(log_in())

    async def _resume(self, host: str, port: int, username: str, password: str) -> None:
        try:
            request = packets.login_request(username, password, self._session, self._next_sequence)
        except ValueError as error:
            # The session's name and the sequence number both came from the server.
            raise _CannotResume(f"the server's session cannot be asked for: {error}") from None
        link, session, sequence = await _open_link(host, port, request)
        if (session, sequence) != (self._session, self._next_sequence):
            link.abort()
            raise _CannotResume(
                f"the server offers message {sequence} of session {session}, "
                f"not message {self._next_sequence} of session {self._session}"
            )
        link.silence_s, self._link = self._link.silence_s, link

    @property
    def session(self) -> str:
        """The name of the session that the server logged us in to."""
        return self._session

    @property
    def next_sequence(self) -> int:
        """The number of the next message to be received. To resume, connect with it."""
        return self._next_sequence

    async def receive(self) -> _MessageT:
        """Wait for the next message. Cancelling the wait, as a timeout does, loses nothing.

        Raises `EndOfSession` after the session's last message, and `ConnectionError` once the
        connection is gone and all that arrived has been received.
        """
        while not self._ended:
            try:
                type, payload = await self._link.next_packet()
            except ConnectionError:
                if self._reconnector is None:
                    raise
                await self._reconnector.wait()
                continue
            if type == packets.TYPE_SEQUENCED_DATA:
                self._next_sequence += 1
                if (message := self._decode(payload)) is not None:
                    return message
            elif type == packets.TYPE_END_OF_SESSION:
                self._ended = True
            else:
                self._link.abort()
                raise ConnectionError(f"the server sent an unexpected packet of type {type!r}")
        raise EndOfSession(f"session {self._session} has ended")

    async def close(self) -> None:
        """Log out and disconnect, dropping unreceived messages. Safe to call again."""
        if self._reconnector is not None:
            self._closed = True
            await self._reconnector.stop()
        await self._link.log_out()

    def _ended_in_order(self) -> bool:
        return self._ended or self._closed or self._link.closed_by_us

    @abstractmethod
    def _decode(self, payload: bytes) -> _MessageT | None:
        """The message to hand to the caller, or None to skip it."""


class _Sender(_Client[_MessageT]):
    """A client that also sends."""

    def send(self, message: bytes) -> None:
        """Queue one message exactly as given, in an Unsequenced Data packet. Never blocks."""
        self._link.send(packets.unsequenced(message))


class SoupClient(_Sender[bytes]):
    """Sends and receives undecoded messages, for any protocol that rides on SoupBinTCP."""

    def _decode(self, payload: bytes) -> bytes:
        return payload


async def _open_link(host: str, port: int, request: bytes) -> tuple[_Link, str, int]:
    _, link = await asyncio.get_running_loop().create_connection(_Link, host, port)
    try:
        link.send(request)
        session, next_sequence = _read_login_answer(*await link.next_packet())
    except BaseException:
        link.abort()
        raise
    link.keep_alive()
    return link, session, next_sequence


def _is_final(error: OSError) -> bool:
    """Code S may only mean that the server has yet to notice the old connection's end."""
    if isinstance(error, LoginRejected):
        return error.code != "S"
    return isinstance(error, _CannotResume)


def _read_login_answer(type: bytes, payload: bytes) -> tuple[str, int]:
    if type == packets.TYPE_LOGIN_REJECTED:
        raise LoginRejected(payload.decode("latin-1"))
    if type != packets.TYPE_LOGIN_ACCEPTED:
        raise ConnectionError(f"the server answered the login with a packet of type {type!r}")
    try:
        return packets.parse_login_accepted(payload)
    except ValueError as error:
        raise ConnectionError(f"the server's answer to the login is malformed: {error}") from None
