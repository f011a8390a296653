"""Scenarios over FIX 4.2 and 4.4."""

from datetime import datetime
from typing import ClassVar, Self

from exchange.day import calendar
from exchange.orders.terms import OrderType, Peg, Side, Sweep, TimeInForce
from exchange.securities.prices import format_price, parse_price
from gateways.fix.codec.timestamps import format_timestamp
from psxsim.client.fix import FixClient, FixMessage
from psxsim.scenario.control import Control
from psxsim.scenario.drivers.base import Driver, Family, Login, Request, WireFault, Working
from psxsim.scenario.drivers.ouch42 import DISPLAYS
from psxsim.scenario.outcomes import Kind, Outcome
from psxsim.scenario.tickets import Ticket

SIDES = {Side.BUY: "1", Side.SELL: "2", Side.SHORT: "5", Side.SHORT_EXEMPT: "6"}
TIMES = {
    TimeInForce.MARKET_DAY: "0",
    TimeInForce.IOC: "3",
    TimeInForce.FOK: "4",
    TimeInForce.SYSTEM_DAY: "5",
    TimeInForce.TIMED: "6",
}
INSTRUCTIONS = {
    Peg.MIDPOINT: "M",
    Peg.MIDPOINT_POST_ONLY: "M",
    Peg.PRIMARY: "R",
    Peg.MARKET: "P",
    Peg.MARKET_MAKER: "Q",
    Sweep.ISO: "f",
    Sweep.TRADE_AT: "y",
}
_REPRICING = "3"  # ExecRestatementReason (378)


class Fix42Driver(Driver):
    family = Family.FIX
    listener = "fix"
    version: ClassVar[str] = "FIX.4.2"

    def __init__(self, name: str, control: Control, client: FixClient) -> None:
        super().__init__(name, control)
        self._client = client
        self._cancel_id = ""

    @classmethod
    def lacks(cls, request: Request, ticket: Ticket) -> str:
        if request is Request.MODIFY:
            return "Modify message"
        return "" if ticket.time_in_force in TIMES else f"{ticket.time_in_force} time in force"

    @classmethod
    async def connect(cls, login: Login, control: Control) -> Self:
        client = await FixClient.connect(
            *(login.host, login.tcp_port, login.name, login.password),
            target_comp_id=login.comp_id,
            version=cls.version,
        )
        return cls(login.name, control, client)

    async def send(self, request: Request, order: Working, ticket: Ticket) -> None:
        new_id = self._new_id(order, ticket)
        terms = (SIDES[ticket.side], ticket.shares, order.symbol)
        if request is Request.CANCEL:
            self._cancel_id = new_id
            self._client.cancel(order.client_id, new_id, *terms)
            return
        price = None if ticket.price is None else format_price(ticket.price)
        fields = self._attributes(ticket) | await self._expiry(ticket)
        if request is Request.ENTER:
            self._client.enter(new_id, *terms, price, fields=fields)
        else:
            self._client.replace(order.client_id, new_id, *terms, price, fields=fields)

    async def collect(self) -> list[tuple[Working, Outcome]]:
        reports = []
        for message in await self._client.sync():
            if message.type not in ("8", "9"):
                raise WireFault(f"unexpected {message!r}")
            order = self._order(message[11], message)
            reports.append((order, self._read(order, message)))
        return reports

    async def close(self) -> None:
        await self._client.close()

    def _attributes(self, ticket: Ticket) -> dict[int, str | int]:
        instructions = [INSTRUCTIONS[each] for each in (ticket.peg, ticket.sweep) if each]
        display = ticket.peg if ticket.peg is Peg.MIDPOINT_POST_ONLY else ticket.type
        fields: dict[int, str | int] = {
            18: " ".join(instructions),
            40: "P" if ticket.peg else "",
            59: TIMES[ticket.time_in_force],
            110: ticket.minimum,
            111: ticket.showing,
            211: ticket.offset and format_price(ticket.offset),
            9140: "" if display is OrderType.PRICE_TO_COMPLY else DISPLAYS[display],
        }
        if ticket.discretion is not None:
            fields |= {388: "0", 389: format_price(ticket.discretion - (ticket.price or 0))}
        if ticket.route:
            fields |= self._route(ticket.route)
        return {tag: value for tag, value in fields.items() if value}

    def _route(self, strategy: str) -> dict[int, str | int]:
        return {76: strategy}

    async def _expiry(self, ticket: Ticket) -> dict[int, str | int]:
        if ticket.time_in_force is not TimeInForce.TIMED:
            return {}
        now = datetime.fromisoformat((await self._control.get("/v1/clock"))["time"])
        expiry_ns = calendar.to_ns(now) + ticket.seconds * calendar.SECOND_NS
        return {126: format_timestamp(expiry_ns).decode()}

    def _read(self, order: Working, message: FixMessage) -> Outcome:
        label = order.label
        if message.type == "9":
            return Outcome(label, Kind.REFUSED)
        exec_type, was_open = message[150], order.open_shares
        order.open_shares = int(message[151])
        order.rank = parse_price(message[44]) if 44 in message else None
        if exec_type == "H" or message.get(20) == "1":
            shares, price = int(message[32]), parse_price(message[31])
            return Outcome(label, Kind.BROKEN, shares, price, match=int(message[19]))
        if exec_type == "D" and message.get(378) != _REPRICING and was_open == order.open_shares:
            return Outcome(label, Kind.DONE)  # A bust's restatement of the order's size.
        if exec_type in ("0", "5"):
            self._adopt(order, message[11])
            order.number = int(message[37])
            return Outcome(label, Kind.DONE)
        if exec_type in ("1", "2", "F"):
            shares, price = int(message[32]), parse_price(message[31])
            if was_open - shares != order.open_shares:
                raise WireFault(f"{was_open} shares were open before {message!r}")
            return Outcome(label, Kind.FILLS, shares, price, venue=message.get(375, ""))
        if exec_type == "D" and message.get(378) == _REPRICING:
            return Outcome(label, Kind.RANKS, price=order.rank)
        if exec_type == "4" and message[11] == self._cancel_id:
            return Outcome(label, Kind.DONE)
        if exec_type in ("4", "C", "D"):
            return Outcome(label, Kind.CANCELLED, was_open - order.open_shares)
        if exec_type == "8":
            return Outcome(label, Kind.REJECTED)
        raise WireFault(f"unexpected {message!r}")


class Fix44Driver(Fix42Driver):
    version = "FIX.4.4"

    def _route(self, strategy: str) -> dict[int, str | int]:
        return {453: 1, 448: strategy, 447: "C", 452: 1}  # A party, as the executing firm.
