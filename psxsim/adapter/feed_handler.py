"""A feed handler made of our own clients, for `psxsim certify --protocol itch`."""

import asyncio
import contextlib
from collections.abc import AsyncIterable
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from gateways.itch import itch50
from gateways.parsing.user_input import convert
from psxsim.adapter.feed_state import FeedState
from psxsim.client.glimpse import fetch_snapshot
from psxsim.client.itch import ItchClient, Message
from psxsim.client.mold import MoldClient

_Port = Annotated[int, Meta(ge=1, le=65_535)]


class _Connect(Struct):
    """The keys of `connect` that this handler reads."""

    transport: Literal["soup", "mold"]
    host: str
    login: str
    password: str
    new_day: bool
    port: _Port | None = None
    request_port: _Port | None = None
    glimpse_port: _Port | None = None


class _Question(Struct):
    """The keys of `symbol` and `order`."""

    symbol: str
    reference: Annotated[str, Meta(pattern="^[0-9]{1,20}$")] = "0"


class _LenientItchClient(ItchClient):
    """Reads the known fields of a message that has grown, which `ItchClient` would refuse."""

    def _decode(self, payload: bytes) -> Message | None:
        layout = itch50.LAYOUTS.get(payload[:1])
        return None if layout is None else layout.decode(payload[: layout.size])


class FeedHandler:
    """Obeys the instructions of `docs/reference/feed-certification.md`."""

    def __init__(self) -> None:
        self._state = FeedState()
        self._client: ItchClient | MoldClient | None = None
        self._reader: asyncio.Task[None] | None = None
        self._fault = ""  # Why the book can no longer be trusted.

    async def obey(self, instruction: dict[str, Any]) -> dict[str, object]:
        """Raises ValueError or OSError."""
        kind = instruction["type"]
        if kind == "connect":
            return await self._connect(convert(instruction, _Connect))
        if kind == "logout":
            await self.shut_down()
            return {}
        if kind not in ("symbol", "order"):
            raise ValueError("a feed handler knows only connect, logout, symbol and order")
        if self._fault:
            raise ValueError(self._fault)
        question = convert(instruction, _Question)
        if kind == "symbol":
            return self._state.describe_symbol(question.symbol)
        return self._state.describe_order(int(question.reference))

    async def shut_down(self) -> None:
        if self._reader is not None:
            self._reader.cancel()
            await asyncio.wait([self._reader])
        if self._client is not None:
            await self._client.close()

    async def _connect(self, told: _Connect) -> dict[str, object]:
        port = told.request_port if told.transport == "mold" else told.port
        if port is None:
            raise ValueError("'connect' needs port for soup, and request_port for mold")
        await self.shut_down()
        if told.new_day or self._client is None:
            session, sequence = await self._begin_day(told)
        else:
            session, sequence = self._client.session, self._client.next_sequence
        answer: dict[str, object] = {}
        if told.transport == "mold":
            self._client = await MoldClient.connect(
                told.host, 0, (told.host, port), session=session, sequence=sequence
            )
            answer["udp_port"] = self._client.port
        else:
            self._client = await _LenientItchClient.connect(
                told.host, port, told.login, told.password, session=session, sequence=sequence
            )
        self._reader = asyncio.create_task(self._read(self._client))
        return answer

    async def _begin_day(self, told: _Connect) -> tuple[str, int]:
        """Returns the session and the number to go on from."""
        self._state, self._fault = FeedState(), ""
        if told.glimpse_port is None:
            return "", 1
        snapshot = await fetch_snapshot(told.host, told.glimpse_port, told.login, told.password)
        for message in snapshot.messages:
            self._state.apply(message)
        return snapshot.session, snapshot.sequence

    async def _read(self, messages: AsyncIterable[Message]) -> None:
        try:
            with contextlib.suppress(ConnectionError):  # The next `connect` carries on.
                async for message in messages:
                    self._state.apply(message)
        except ValueError as error:
            self._fault = str(error)
