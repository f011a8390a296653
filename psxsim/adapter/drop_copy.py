"""Our client's drop copy session, and the fills that it has been told of there."""

import asyncio
import contextlib
from typing import NamedTuple

from gateways.fix.codec import order_tags as tag
from psxsim.adapter.client import login_of
from psxsim.adapter.instructions import Instruction
from psxsim.client.fix import FixMessage
from psxsim.dialects.common.registry import DIALECTS
from psxsim.dialects.common.reports import ReportKind
from psxsim.dialects.common.sessions import FixSession, Position

_BUY = "1"


class CopiedFill(NamedTuple):
    """`shares` are negative for a sale."""

    symbol: str
    match: str
    shares: int


class DropCopy:
    """`fills` are those that stand, by their side and their match."""

    def __init__(self) -> None:
        self.fills: dict[tuple[str, str], CopiedFill] = {}
        self._session: FixSession | None = None
        self._reading: asyncio.Task[None] | None = None

    async def connect(self, instruction: Instruction, position: Position) -> None:
        keys = ("port", "login", "password", "target_comp_id")
        login = login_of(instruction | {key: instruction.get(f"drop_{key}", "") for key in keys})
        await self.close()
        self.fills.clear()  # It is a new day or a new process, and match numbers may begin again.
        session = await DIALECTS["fix42"].connect(login._replace(heartbeat_seconds=30), position)
        assert isinstance(session, FixSession)
        self._session, self._reading = session, asyncio.create_task(self._read_all(session))

    async def close(self) -> None:
        if self._session is not None and self._reading is not None:
            await self._session.close()
            await self._reading

    async def _read_all(self, session: FixSession) -> None:
        with contextlib.suppress(ConnectionError):
            while True:
                self._read(await session.client.receive())

    def _read(self, message: FixMessage) -> None:
        report = DIALECTS["fix42"].read(message.frame)
        if report is None:
            return
        key = message.get(tag.SIDE, ""), report.match  # A trade has one fill on each side.
        if report.kind is ReportKind.EXECUTED:
            shares = report.shares if key[0] == _BUY else -report.shares
            self.fills[key] = CopiedFill(message[tag.SYMBOL], report.match, shares)
        elif report.kind is ReportKind.BROKEN:
            self.fills.pop(key, None)
