"""The public clients behind one interface, which sends and receives a dialect's bytes."""

import ssl
from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

from psxsim.client.fix import FixClient, _now
from psxsim.client.soup import SoupClient

# Where a session has got to: SoupBinTCP's session and next message, or FIX's two next numbers.
Position = tuple[Any, int] | None
NextOutbound = Callable[[], Awaitable[int]]
_TRANSACT_TIME = 60


class Login(NamedTuple):
    """Where to connect, and as whom. `comp_id`, `heartbeat_seconds` and `tls` are for FIX."""

    host: str
    tcp_port: int
    name: str
    password: str
    comp_id: str = ""
    heartbeat_seconds: int = 30
    tls: ssl.SSLContext | None = None
    silence_seconds: float = 0  # After which a SoupBinTCP client gives the venue up.

    def for_connect(self) -> tuple[str, int, str, str]:
        """The arguments that every client's `connect` begins with."""
        return self.host, self.tcp_port, self.name, self.password


class SoupSession(SoupClient):
    """A SoupBinTCP session."""

    last_sent = b""

    def send(self, message: bytes) -> None:
        super().send(message)
        self.last_sent = message

    @property
    def position(self) -> Position:
        return self.session, self.next_sequence

    async def drain(self, next_outbound: NextOutbound, is_answer_due: bool = False) -> list[bytes]:
        """Receives all that the venue has to say so far.

        The wire cannot tell how much that is, so `next_outbound` asks the control API: at once,
        or with `is_answer_due`, when the first message has come.
        """
        messages = [await self.receive()] if is_answer_due else []
        end = await next_outbound()
        while self.next_sequence < end:
            messages.append(await self.receive())
        return messages


class FixSession:
    """A FIX session. It sends a message that begins at MsgType, and receives a whole frame."""

    def __init__(self, client: FixClient, adds_transact_time: bool) -> None:
        self.client = client
        self._adds_transact_time = adds_transact_time

    @property
    def position(self) -> Position:
        return self.client.sequence_numbers

    @property
    def last_sent(self) -> bytes:
        """The whole frame."""
        return self.client._link.last_frame

    def send(self, message: bytes) -> None:
        written = message.decode(errors="surrogateescape").split("\x01")[:-1]
        (_, msg_type), *fields = (field.split("=", 1) for field in written)
        stamp = [(_TRANSACT_TIME, _now())] if self._adds_transact_time else []
        self.client.send(msg_type, [(int(tag), value) for tag, value in fields] + stamp)

    async def receive(self) -> bytes:
        return (await self.client.receive()).frame

    async def drain(self, next_outbound: NextOutbound, is_answer_due: bool = False) -> list[bytes]:
        return [message.frame for message in await self.client.sync()]

    async def close(self) -> None:
        await self.client.close()


Session = SoupSession | FixSession
