"""Scenarios over OUCH 4.2."""

from collections.abc import Iterator
from typing import Self

from exchange.prices import format_price
from exchange.terms import OrderType, Peg, Side, Sweep, TimeInForce
from psxsim.client.ouch import Message, OuchClient
from psxsim.scenario.control import Control
from psxsim.scenario.drivers.base import Driver, Family, Login, Request, WireFault, Working
from psxsim.scenario.outcomes import Kind, Outcome
from psxsim.scenario.tickets import Ticket

_SIDES = {Side.BUY: "B", Side.SELL: "S", Side.SHORT: "T", Side.SHORT_EXEMPT: "E"}
_SWEEPS = {None: "N", Sweep.ISO: "Y", Sweep.TRADE_AT: "y"}
_TIMES = {TimeInForce.IOC: 0, TimeInForce.MARKET_CLOSE: 99_998, TimeInForce.SYSTEM_DAY: 99_999}
_REMOVED = ("R", "m")
# FIX's tag 9140 has the same letters.
DISPLAYS = {
    OrderType.PRICE_TO_COMPLY: "Y",
    OrderType.PRICE_TO_DISPLAY: "A",
    OrderType.NON_DISPLAYED: "N",
    OrderType.POST_ONLY: "P",
    Peg.MIDPOINT: "M",
    Peg.MIDPOINT_POST_ONLY: "W",
    None: "",
}


class Ouch42Driver(Driver):
    family = Family.OUCH
    listener = "ouch"

    def __init__(self, name: str, control: Control, client: OuchClient) -> None:
        super().__init__(name, control)
        self._client = client
        self._sent = 0
        self._changing: Working | None = None  # What a Cancel was just sent for.
        # An Accepted carries the slid price before the fills, but it holds only for what rests.
        self._slid: dict[Working, Outcome] = {}
        self._taken: dict[Working, int] = {}  # The price of its last fill in this step.

    @classmethod
    def lacks(cls, request: Request, ticket: Ticket) -> str:
        tif = ticket.time_in_force
        missing = {
            f"{ticket.peg} peg": ticket.peg is not None and not ticket.is_midpoint,
            "order without a limit": ticket.price is None,
            f"{tif} time in force": tif not in _TIMES and tif is not TimeInForce.TIMED,
            "peg offset": ticket.offset,
            "reserve": ticket.showing,
            "discretion": ticket.discretion is not None,
            "routing": ticket.route,
        }
        return next((what for what, is_asked in missing.items() if is_asked), "")

    @classmethod
    async def connect(cls, login: Login, control: Control) -> Self:
        client = await OuchClient.connect(login.host, login.tcp_port, login.name, login.password)
        return cls(login.name, control, client)

    async def send(self, request: Request, order: Working, ticket: Ticket) -> None:
        client, side = self._client, _SIDES[ticket.side]
        self._sent += 1
        if request is Request.MODIFY:
            self._asked[order.client_id] = ticket
            client.modify(order.client_id, side, ticket.shares)
            return
        if request in (Request.CANCEL, Request.REDUCE):
            self._changing = order
            client.cancel(order.client_id, ticket.shares if request is Request.REDUCE else 0)
            return
        token, price = self._new_id(order, ticket), format_price(ticket.price or 0)
        tif = _TIMES.get(ticket.time_in_force, ticket.seconds)
        display, iso = DISPLAYS[ticket.peg or ticket.type], _SWEEPS[ticket.sweep]
        shares, minimum = ticket.shares, ticket.minimum
        if request is Request.ENTER:
            client.enter(
                token, side, shares, order.symbol, price,
                tif=tif, display=display, iso=iso, min_qty=minimum,
            )  # fmt: skip
        else:
            client.replace(
                order.client_id, token, shares, price,
                tif=tif, display=display, iso=iso, min_qty=minimum,
            )  # fmt: skip

    async def collect(self) -> list[tuple[Working, Outcome]]:
        state = await self._control.get(f"/v1/ports/{self.name}", received=self._sent)
        if state["received"] < self._sent:
            raise WireFault("the venue has not acted on the message")
        reports = []
        while self._client.next_sequence < state["next_outbound"]:
            message = await self._client.receive()
            if message.type != "S":
                token = message.new_token if message.type == "U" else message.token
                order = self._order(token, message)
                reports += [(order, outcome) for outcome in self._read(order, token, message)]
        reports += [(order, slide) for order, slide in self._slid.items() if order.open_shares]
        self._slid.clear()
        self._taken.clear()
        self._changing = None
        return reports

    async def close(self) -> None:
        await self._client.close()

    def _read(self, order: Working, token: str, message: Message) -> Iterator[Outcome]:
        label, kind = order.label, message.type
        has_rested = kind == "T" or (kind == "E" and message.liquidity not in _REMOVED)
        if kind == "T" and order in self._taken:
            sign = 1 if order.ticket.side is Side.BUY else -1
            if sign * message.price < sign * self._taken[order]:
                self._slid.pop(order, None)  # F31: the Accepted gave its aim, and it never rested.
        if has_rested and order in self._slid:
            yield self._slid.pop(order)
        if kind in "AU":
            yield from self._accepted(order, token, message)
        elif kind == "E":
            order.open_shares -= message.shares
            self._taken[order] = message.price
            yield Outcome(label, Kind.FILLS, message.shares, message.price)
        elif kind in "CD":
            order.open_shares -= message.decrement
            if order is self._changing and message.reason == "U":
                yield Outcome(label, Kind.DONE)
            else:
                yield Outcome(label, Kind.CANCELLED, message.decrement)
        elif kind == "T":
            order.rank = message.price
            yield Outcome(label, Kind.RANKS, price=message.price)
        elif kind == "M":
            self._adopt(order, token)
            order.open_shares = message.open_shares
            yield Outcome(label, Kind.DONE)
        elif kind == "J":
            yield Outcome(label, Kind.REFUSED if order.number else Kind.REJECTED)
        else:
            raise WireFault(f"unexpected {message!r}")

    def _accepted(self, order: Working, token: str, message: Message) -> Iterator[Outcome]:
        self._adopt(order, token)
        shares = message.shares if message.type == "A" else message.open_shares
        order.number = order.number or message.order_ref
        order.open_shares, order.rank = shares if message.state == "L" else 0, message.price
        yield Outcome(order.label, Kind.DONE)
        if shares and not order.open_shares:
            yield Outcome(order.label, Kind.CANCELLED, shares)
        elif message.price != order.ticket.price or message.display == "Z":
            self._slid[order] = Outcome(order.label, Kind.RANKS, price=message.price)
