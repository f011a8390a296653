"""Scenarios over OUCH 5.0."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, Self

from exchange.orders.terms import OrderType, Peg, Sweep, TimeInForce
from psxsim.client.ouch50 import Message, Ouch50Client
from psxsim.scenario.control import Control
from psxsim.scenario.drivers.base import Login, Request, Working
from psxsim.scenario.drivers.ouch42 import OuchDriver
from psxsim.scenario.drivers.soup import SIDES, SWEEPS, dollars, first_asked
from psxsim.scenario.outcomes import Kind, Outcome
from psxsim.scenario.tickets import Ticket

_TIMES = {
    TimeInForce.MARKET_DAY: "0",
    TimeInForce.IOC: "3",
    TimeInForce.SYSTEM_DAY: "5",
    TimeInForce.TIMED: "6",
}
_PRICE_TYPES = {
    Peg.MIDPOINT: "M",
    Peg.MIDPOINT_POST_ONLY: "M",
    Peg.PRIMARY: "R",
    Peg.MARKET: "P",
    Peg.MARKET_MAKER: "Q",
}


class Ouch50Driver(OuchDriver[Ouch50Client]):
    @classmethod
    def lacks(cls, request: Request, ticket: Ticket) -> str:
        return first_asked(
            {
                "market order": ticket.price is None and ticket.peg is None,
                f"{ticket.time_in_force} time in force": ticket.time_in_force not in _TIMES,
                "Trade-at sweep": ticket.sweep is Sweep.TRADE_AT,
            }
        )

    @classmethod
    async def connect(cls, login: Login, control: Control) -> Self:
        return cls(login.name, control, await Ouch50Client.connect(*login[:4]))

    async def send(self, request: Request, order: Working, ticket: Ticket) -> None:
        client, side = self._client, SIDES[ticket.side]
        self._sent += 1
        if request is Request.MODIFY:
            self._asked[order.client_id] = ticket
            client.modify(int(order.client_id), side, ticket.shares)
        elif request in (Request.CANCEL, Request.REDUCE):
            self._changing = order
            client.cancel(int(order.client_id), ticket.shares if request is Request.REDUCE else 0)
        else:
            user_ref, price = int(self._new_id(order, ticket)), dollars(ticket.price)
            if request is Request.ENTER:
                client.enter(user_ref, side, ticket.shares, order.symbol, price, **terms_of(ticket))
            else:
                old = int(order.client_id)
                client.replace(old, user_ref, ticket.shares, price, **terms_of(ticket))

    async def collect(self) -> list[tuple[Working, Outcome]]:
        """An order that leaves to route again has a new priority, but need not have moved."""
        ranks = {order: order.rank for order in self._orders.values() if order.ticket.route}
        reports = await super().collect()
        return [
            (order, outcome)
            for (order, outcome), following in zip_longest(reports, reports[1:])
            if not (outcome.kind is Kind.RANKS and outcome.price == ranks.get(order))
            or not (following and following[1].venue)
        ]

    def _token(self, message: Message) -> str:
        return str(message.user_ref)

    def _read(self, order: Working, token: str, message: Message) -> Iterator[Outcome]:
        if message.type != "R":  # What an order shows is read from ITCH.
            yield from super()._read(order, token, message)


def terms_of(ticket: Ticket) -> dict[str, Any]:
    is_post_only = ticket.type is OrderType.POST_ONLY or ticket.peg is Peg.MIDPOINT_POST_ONLY
    is_attributable = ticket.type is OrderType.PRICE_TO_DISPLAY
    terms = {
        "tif": _TIMES[ticket.time_in_force],
        "display": "N" if ticket.is_hidden else "A" if is_attributable else "Y",
        "iso": SWEEPS[ticket.sweep],
        "expire_time": ticket.seconds,
        "min_qty": ticket.minimum,
        "max_floor": ticket.showing,
        "price_type": ticket.peg and _PRICE_TYPES[ticket.peg],
        "peg_offset": dollars(ticket.offset or None),
        "discretion_price": dollars(ticket.discretion),
        "post_only": is_post_only and "P",
        "route": ticket.route,
    }
    return {name: value for name, value in terms.items() if value}
