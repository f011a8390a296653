"""The client that our adapter works: its session, its orders and their fills."""

import asyncio
import contextlib
import ssl
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import msgspec

from exchange.orders.terms import Side
from psxsim.adapter.instructions import Instruction
from psxsim.dialects.common.dialect import Dialect
from psxsim.dialects.common.orders import Order, Request
from psxsim.dialects.common.reports import ReportKind
from psxsim.dialects.common.sessions import Login, Position, Session
from psxsim.dialects.common.tracking import OrderState, OrderTracker

_SILENCE_SECONDS = 15
_ANSWERS = (ReportKind.ACCEPTED, ReportKind.REPLACED, ReportKind.MODIFIED, ReportKind.REJECTED)


class Fill(NamedTuple):
    """One execution. A bust names it by `match`."""

    match: str
    shares: int
    price: Decimal


@dataclass(eq=False)
class ClientOrder(OrderState):
    """An order, with the fills that stand."""

    name: str = ""  # In the instructions.
    fills: list[Fill] = field(default_factory=list)
    unanswered: bytes = b""  # Its latest request, until the venue has answered it.

    @property
    def filled(self) -> int:
        return sum(fill.shares for fill in self.fills)


class TradingClient(OrderTracker[ClientOrder]):
    """Obeys the driver protocol's instructions in any dialect, and keeps reading between them."""

    session: Session

    def __init__(self, dialect: Dialect) -> None:
        super().__init__(dialect)
        self.orders: dict[str, ClientOrder] = {}  # By the names in the instructions.
        self._reading: asyncio.Task[None] | None = None
        self._unreadable = ""  # What was wrong with the first message that could not be read.

    async def obey(self, instruction: Instruction) -> dict[str, object]:
        kind = instruction["type"]
        if not (kind == "connect" and instruction["new_day"]):
            self.require_session()
        match kind:
            case "connect":
                await self.log_in(instruction)
            case "logout":
                await self.log_out()
            case "state" | "position" if self._unreadable:  # The answer could be wrong.
                raise ValueError(f"the venue sent a malformed message: {self._unreadable}")
            case "state":
                return self.state(self.orders[instruction["order"]])
            case "position":
                return {"position": self.position(instruction["symbol"])}
            case _ if kind in tuple(Request):
                terms = msgspec.convert(instruction, Order)
                if kind == Request.ENTER:
                    self.orders[instruction["order"]] = ClientOrder(
                        terms, name=instruction["order"]
                    )
                self.send(Request(kind), self.orders[instruction["order"]], terms)
            case _:
                raise ValueError(f"unknown instruction {kind!r}")
        return {}

    def require_session(self) -> None:
        if not hasattr(self, "session"):
            raise ValueError("there has been no session yet: connect with new_day true")

    @property
    def is_connected(self) -> bool:
        return self._reading is not None and not self._reading.done()

    async def log_in(self, instruction: Instruction) -> None:
        await self.log_out()
        self.session = await self.connect(instruction)
        self._reading = asyncio.create_task(self._read_all())
        for order in self.orders.values() if instruction["new_day"] else ():
            order.unanswered = b""
        self.send_unanswered()

    async def connect(self, instruction: Instruction) -> Session:
        login = login_of(instruction)
        return await self.dialect.connect(login, self.resume_at(instruction["new_day"]))

    def resume_at(self, is_new_day: bool) -> Position:
        return self.dialect.start_of_day if is_new_day else self.session.position

    async def log_out(self) -> None:
        if self._reading is not None:
            await self.session.close()
            await self._reading
            self._reading = None

    def send(self, request: Request, order: ClientOrder, terms: Order) -> None:
        order.unanswered = self.encode(request, order, terms)[1]
        self.session.send(order.unanswered)

    def send_unanswered(self) -> None:
        """On SoupBinTCP a repeat is harmless. Our FIX session gap-fills, and so gives them up."""
        for order in () if self.dialect.is_fix else self.orders.values():
            if order.unanswered:
                self.session.send(order.unanswered)

    def read(self, message: bytes) -> None:
        report = self.dialect.read(message)
        if report is None or (order := self.by_id.get(report.client_id)) is None:
            return
        self.apply(report, order)
        if report.kind in _ANSWERS or report.was_requested or not order.open_shares:
            order.unanswered = b""
        if report.kind is ReportKind.EXECUTED:
            order.fills.append(Fill(report.match, report.shares, report.price or Decimal(0)))
        elif report.kind is ReportKind.BROKEN:
            self.bust(order, report.match)

    def bust(self, order: ClientOrder, match: str) -> None:
        """The shares do not go back on the book."""
        order.fills = [fill for fill in order.fills if fill.match != match]

    def state(self, order: ClientOrder) -> dict[str, object]:
        paid = sum((fill.shares * fill.price for fill in order.fills), Decimal(0))
        return {
            "open": order.open_shares,
            "filled": order.filled,
            "average_price": f"{paid / (order.filled or 1):.6f}",
            "price": f"{order.price or Decimal(0):f}",
        }

    def position(self, symbol: str) -> int:
        orders = (order for order in self.orders.values() if order.terms.symbol == symbol)
        return sum(each.filled if each.terms.side is Side.BUY else -each.filled for each in orders)

    async def _read_all(self) -> None:
        with contextlib.suppress(ConnectionError):
            while True:
                message = await self.session.receive()
                try:
                    self.read(message)
                except ValueError as error:
                    self._unreadable = self._unreadable or str(error)[:200]


def login_of(instruction: Instruction) -> Login:
    keys = ("host", "port", "login", "password", "target_comp_id", "heartbeat_seconds")
    login = Login(*(instruction[key] for key in keys))._replace(silence_seconds=_SILENCE_SECONDS)
    certificate = instruction.get("tls_certificate")
    return login._replace(tls=_trusting_only(certificate)) if certificate else login


def _trusting_only(certificate: str) -> ssl.SSLContext:
    """The venue's certificate is known, so it need not name the address or lead to a root."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.load_verify_locations(certificate)
    return context
