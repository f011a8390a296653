"""Scenarios over RASH. It reports no new prices, so those alone are read from the control API."""

from collections.abc import Iterator
from typing import Self

from exchange.orders.causes import Cause
from exchange.orders.terms import Peg, TimeInForce
from exchange.securities.prices import format_price, parse_price
from psxsim.client.rash import Message, RashClient
from psxsim.scenario.control import Control
from psxsim.scenario.drivers.base import Family, Login, Request, Working
from psxsim.scenario.drivers.ouch42 import DISPLAYS
from psxsim.scenario.drivers.soup import SIDES, SWEEPS, TIMES, SoupDriver, dollars, first_asked
from psxsim.scenario.outcomes import Kind, Outcome
from psxsim.scenario.tickets import Ticket

_PEGS = {Peg.MIDPOINT: "M", Peg.PRIMARY: "R", Peg.MARKET: "P"}
_REPORTED = ("accepted", "executed", "routed", "canceled")
_MAY_KEEP_THE_PRICE = (Cause.MARKET_OPENED, Cause.ROUTED_AGAIN)


class RashDriver(SoupDriver[RashClient]):
    family = Family.FIX

    def __init__(self, name: str, control: Control, client: RashClient) -> None:
        super().__init__(name, control, client)
        self._events_read: dict[Working, int] = {}  # For the live orders of the present run.

    @classmethod
    def lacks(cls, request: Request, ticket: Ticket) -> str:
        tif, size = ticket.time_in_force, max(ticket.shares, ticket.minimum, ticket.showing)
        price = max(ticket.price or 0, ticket.discretion or 0, abs(ticket.offset))
        return first_asked(
            {
                f"{request.title()} message": request in (Request.REPLACE, Request.MODIFY),
                "room for such a number": size >= 10**6 or price >= 10**10,
                "market order": ticket.price is None and ticket.peg is None,
                f"{ticket.peg} peg": ticket.peg is Peg.MARKET_MAKER,
                f"{tif} time in force": tif not in TIMES and tif is not TimeInForce.TIMED,
            }
        )

    @classmethod
    async def connect(cls, login: Login, control: Control) -> Self:
        return cls(login.name, control, await RashClient.connect(*login[:4]))

    async def send(self, request: Request, order: Working, ticket: Ticket) -> None:
        self._sent += 1
        if request is not Request.ENTER:
            self._changing = order
            self._client.cancel(order.client_id, ticket.shares if request is Request.REDUCE else 0)
            return
        read = self._events_read.items()
        self._events_read = {each: count for each, count in read if each.symbol == order.symbol}
        self._client.enter(
            *(self._new_id(order, ticket), SIDES[ticket.side], ticket.shares, order.symbol),
            dollars(ticket.price),
            tif=TIMES.get(ticket.time_in_force, ticket.seconds),
            display=DISPLAYS[ticket.peg if ticket.peg is Peg.MIDPOINT_POST_ONLY else ticket.type],
            iso=SWEEPS[ticket.sweep],
            min_qty=ticket.minimum,
            max_floor=ticket.showing,
            peg=_PEGS.get(ticket.peg, "N") if ticket.peg else "N",
            peg_offset=format_price(ticket.offset),
            disc_price=format_price(ticket.discretion or 0),
            route=ticket.route,
        )

    async def collect(self) -> list[tuple[Working, Outcome]]:
        reports = await super().collect()
        merged = [report for report in reports if report[0] not in self._events_read]
        for order in list(self._events_read):
            reported = [outcome for each, outcome in reports if each is order]
            merged += [(order, outcome) for outcome in await self._with_moves(order, reported)]
            if not order.open_shares:
                del self._events_read[order]
        return merged

    async def _with_moves(self, order: Working, reported: list[Outcome]) -> list[Outcome]:
        """The wire's reports, with each change of price in its place among them."""
        events = (await self._control.get(f"/v1/orders/{order.number}"))["events"]
        outcomes, left = [], reported[::-1]
        for event in events[self._events_read[order] :]:
            if event["type"] in _REPORTED and left:
                outcomes.append(left.pop())
            elif event["type"] == "repriced" and event["price"]:
                price = parse_price(event["price"])
                if price != order.rank or event["cause"] not in _MAY_KEEP_THE_PRICE:
                    outcomes.append(Outcome(order.label, Kind.RANKS, price=price))
                order.rank = price
        self._events_read[order] = len(events)
        return outcomes + left[::-1]

    def _read(self, order: Working, token: str, message: Message) -> Iterator[Outcome]:
        if message.type in "AR":
            order.number, order.open_shares = message.order_ref, message.shares
            order.rank, self._events_read[order] = message.price, 0
            yield Outcome(order.label, Kind.DONE)
        else:
            yield self._read_ending(order, message)
