"""An asyncio client for TotalView-ITCH 5.0 over SoupBinTCP."""

from typing import Self

from gateways.itch import itch50
from gateways.parsing.layout import Message
from psxsim.client._common import _Connecting
from psxsim.client.soup import EndOfSession, LoginRejected, _Client

__all__ = ["EndOfSession", "ItchClient", "LoginRejected", "Message"]


class ItchClient(_Client[Message]):
    """Receives market data. Prices are integers of $0.0001.

    A message of a type that this version does not know is skipped, since ITCH gains types.
    """

    @classmethod
    def connect(
        cls,
        host: str,
        port: int,
        username: str,
        password: str = "",
        *,
        session: str = "",
        sequence: int = 1,
        reconnect_seconds: float = 0,
        silence_seconds: float = 0,
    ) -> _Connecting[Self]:
        """Connect and log in. Await the result, or use it in `async with`.

        By default the session is replayed from its start, which is the only way to build a
        book. `sequence=0` asks for new messages only. Raises `LoginRejected` if refused.
        """
        login = (host, port, username, password)
        return super().connect(
            *login,
            session=session,
            sequence=sequence,
            reconnect_seconds=reconnect_seconds,
            silence_seconds=silence_seconds,
        )

    def _decode(self, payload: bytes) -> Message | None:
        return _decode_if_known(payload)


def _decode_if_known(payload: bytes) -> Message | None:
    """A later version of the feed may add kinds of message, and fields at the end of one."""
    layout = itch50.LAYOUTS.get(payload[:1])
    return None if layout is None else layout.decode(payload[: layout.size])
