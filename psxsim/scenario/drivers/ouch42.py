"""Scenarios over OUCH 4.2, and the reading of reports that OUCH 5.0 shares."""

from collections.abc import Iterator
from typing import Self

from exchange.orders.terms import OrderType, Peg, Side, TimeInForce
from exchange.securities.prices import format_price
from psxsim.client.ouch import Message, OuchClient
from psxsim.scenario.control import Control
from psxsim.scenario.drivers.base import Family, Login, Request, Working
from psxsim.scenario.drivers.soup import SIDES, SWEEPS, TIMES, ClientT, SoupDriver, first_asked
from psxsim.scenario.outcomes import Kind, Outcome
from psxsim.scenario.tickets import Ticket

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


class OuchDriver(SoupDriver[ClientT]):
    family = Family.OUCH

    def __init__(self, name: str, control: Control, client: ClientT) -> None:
        super().__init__(name, control, client)
        # An Accepted carries the slid price before the fills, but it holds only for what rests.
        self._slid: dict[Working, Outcome] = {}
        self._taken: dict[Working, int] = {}  # The price of its last fill in this step.

    async def collect(self) -> list[tuple[Working, Outcome]]:
        reports = await super().collect()
        reports += [(order, slide) for order, slide in self._slid.items() if order.open_shares]
        self._slid.clear()
        self._taken.clear()
        return reports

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
        elif kind == "T":
            order.rank = message.price
            yield Outcome(label, Kind.RANKS, price=message.price)
        elif kind == "M":
            self._adopt(order, token)
            order.open_shares = message.open_shares
            yield Outcome(label, Kind.DONE)
        else:
            if kind == "E":
                self._taken[order] = message.price
            yield self._read_ending(order, message)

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


class Ouch42Driver(OuchDriver[OuchClient]):
    @classmethod
    def lacks(cls, request: Request, ticket: Ticket) -> str:
        tif = ticket.time_in_force
        missing = {
            f"{ticket.peg} peg": ticket.peg is not None and not ticket.is_midpoint,
            "order without a limit": ticket.price is None,
            f"{tif} time in force": tif not in TIMES and tif is not TimeInForce.TIMED,
            "peg offset": ticket.offset,
            "reserve": ticket.showing,
            "discretion": ticket.discretion is not None,
            "routing": ticket.route,
        }
        return first_asked(missing)

    @classmethod
    async def connect(cls, login: Login, control: Control) -> Self:
        client = await OuchClient.connect(login.host, login.tcp_port, login.name, login.password)
        return cls(login.name, control, client)

    async def send(self, request: Request, order: Working, ticket: Ticket) -> None:
        client, side = self._client, SIDES[ticket.side]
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
        tif = TIMES.get(ticket.time_in_force, ticket.seconds)
        display, iso = DISPLAYS[ticket.peg or ticket.type], SWEEPS[ticket.sweep]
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
