"""Our client with the capabilities of the `production` profile, each off until it is asked for."""

import asyncio
import contextlib
import time
from collections import deque
from decimal import Decimal
from itertools import count
from pathlib import Path

import msgspec

from exchange.orders.terms import Side
from psxsim.adapter.client import ClientOrder, TradingClient
from psxsim.adapter.drop_copy import DropCopy
from psxsim.adapter.instructions import Instruction
from psxsim.adapter.request_log import LoggedRequest, RequestLog
from psxsim.client.fix import LogonRejected
from psxsim.client.soup import LoginRejected
from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.sessions import Position, Session

_RETRY_SECONDS = 0.25


class ProductionClient(TradingClient):
    """It restarts, reconnects, fails over, keeps to limits, cancels all, and reconciles."""

    def __init__(self, dialect: Dialect) -> None:
        super().__init__(dialect)
        self._told: Instruction = {}  # The latest `connect`.
        self._connecting = asyncio.Lock()
        self._should_be_connected = False
        self._keeper: asyncio.Task[None] | None = None
        self._log: RequestLog | None = None
        self._restarted_at: Position = None  # Until the first login after a restart.
        self._limits: Instruction = {}
        self._sent_at: deque[float] = deque()  # The last second's orders.
        self._to_cancel: dict[ClientOrder, str] = {}  # With the id that a cancel last named.
        self._drop_copy = DropCopy()

    async def obey(self, instruction: Instruction) -> dict[str, object]:
        match instruction["type"]:
            case "connect":
                await self._connect_as_told(instruction)
            case "logout":
                async with self._connecting:
                    self._should_be_connected = False
                    await self.log_out()
            case "limits":
                self._limits = instruction
            case "cancel-all":
                live = (
                    each for each in self.orders.values() if each.open_shares or each.unanswered
                )
                self._to_cancel = dict.fromkeys(live, "")
                for order in self._to_cancel:
                    self._cancel_again(order)
            case "reconcile":
                return self._reconcile(instruction["symbol"])
            case kind if kind in tuple(Request):
                return await self._request(Request(kind), instruction)
            case _:
                return await super().obey(instruction)
        return {}

    async def shut_down(self) -> None:
        await self.obey({"type": "logout"})
        await self._drop_copy.close()

    # Staying connected.

    async def _connect_as_told(self, instruction: Instruction) -> None:
        async with self._connecting:
            is_restart = (
                not (self._told or instruction["new_day"]) and "state_folder" in instruction
            )
            if not (self._told or instruction["new_day"] or is_restart):
                self.require_session()
            self._told, self._should_be_connected = instruction, False
            if folder := instruction.get("state_folder"):
                self._log = RequestLog(Path(folder))
                if instruction["new_day"]:  # So that all it knows can be rebuilt from the log.
                    self.orders, self.ids = {}, count(1)
            drop_position = self._recover() if is_restart else None
            if instruction["new_day"] or not self.is_connected:
                await self.log_in(instruction)
            if "drop_port" in instruction and (instruction["new_day"] or is_restart):
                await self._drop_copy.connect(instruction, drop_position)
            self._should_be_connected = True
        if instruction.get("auto_reconnect") and self._keeper is None:
            self._keeper = asyncio.create_task(self._keep_connected())

    async def connect(self, instruction: Instruction) -> Session:
        try:
            return await super().connect(instruction)
        except OSError as error:
            if _is_refusal(error) or "backup_port" not in instruction:
                raise
        return await super().connect(instruction | {"port": instruction["backup_port"]})

    async def _keep_connected(self) -> None:
        while True:
            await asyncio.sleep(_RETRY_SECONDS)
            async with self._connecting:
                if self._should_be_connected and not self.is_connected:
                    try:
                        await self.log_in(self._told | {"new_day": False})
                    except OSError as error:
                        self._should_be_connected = not _is_refusal(error)

    # Restarting.

    def _recover(self) -> Position:
        """Makes each request again without sending it. Gives where a FIX session resumes."""
        assert self._log is not None
        for entry in self._log.entries():
            if entry.request is Request.ENTER:
                self.orders[entry.name] = ClientOrder(entry.terms, name=entry.name)
            self.encode(entry.request, self.orders[entry.name], entry.terms)
        on_fix = self._log.note_restart(), 1
        self._restarted_at = on_fix if self.dialect.is_fix else self.dialect.start_of_day
        return on_fix

    def resume_at(self, is_new_day: bool) -> Position:
        is_first_login = not hasattr(self, "session")
        return (
            self._restarted_at
            if is_first_login and not is_new_day
            else super().resume_at(is_new_day)
        )

    def send(self, request: Request, order: ClientOrder, terms: Order) -> None:
        if self._log is not None:
            self._log.add(LoggedRequest(order.name, request, terms))
        super().send(request, order, terms)

    # Limits, and cancelling all.

    async def _request(self, request: Request, instruction: Instruction) -> dict[str, object]:
        if request in (Request.ENTER, Request.REPLACE):
            if self._is_past_limits(msgspec.convert(instruction, Order)):
                return {"blocked": True}
            await self._keep_to_the_rate()
        return await super().obey(instruction)

    def _is_past_limits(self, terms: Order) -> bool:
        shares, value = self._limits.get("max_shares"), self._limits.get("max_value")
        is_too_large = shares is not None and terms.shares > shares
        return is_too_large or (
            value is not None and terms.shares * (terms.price or 0) > Decimal(value)
        )

    async def _keep_to_the_rate(self) -> None:
        rate = self._limits.get("orders_per_second") or 0
        if rate and len(self._sent_at) >= rate:
            await asyncio.sleep(self._sent_at[-rate] + 1 - time.monotonic())
        self._sent_at.append(time.monotonic())
        while len(self._sent_at) > rate:
            self._sent_at.popleft()

    def read(self, message: bytes) -> None:
        super().read(message)
        for order in list(self._to_cancel):
            if order.open_shares:
                self._cancel_again(order)
            elif order.number:
                del self._to_cancel[order]

    def _cancel_again(self, order: ClientOrder) -> None:
        """Under each id that the order takes on, since a replace may have been on its way."""
        if self._to_cancel[order] != order.client_id:
            self._to_cancel[order] = order.client_id
            with contextlib.suppress(ConnectionError):
                self.send(Request.CANCEL, order, order.terms)

    def _reconcile(self, symbol: str) -> dict[str, object]:
        copies = [fill for fill in self._drop_copy.fills.values() if fill.symbol == symbol]
        known = {
            (fill.match, fill.shares if order.terms.side is Side.BUY else -fill.shares)
            for order in self.orders.values()
            for fill in order.fills
        }
        unmatched = (fill for fill in copies if (fill.match, fill.shares) not in known)
        return {
            "drop_position": sum(fill.shares for fill in copies),
            "unmatched": sum(abs(fill.shares) for fill in unmatched),
        }


def _is_refusal(error: OSError) -> bool:
    """Unlike an outage, it will not pass by itself."""
    if isinstance(error, LoginRejected):
        return error.code == "A"
    return isinstance(error, LogonRejected) and bool(error.text)
