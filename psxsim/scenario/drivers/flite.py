"""Scenarios over FLITE."""

from collections.abc import Iterator
from typing import Self

from exchange.orders.terms import Side, Sweep, TimeInForce
from exchange.securities.prices import format_price, parse_price
from psxsim.client.fix import FixMessage
from psxsim.client.flite import FliteClient
from psxsim.scenario.control import Control
from psxsim.scenario.drivers.base import Driver, Family, Login, Request, WireFault, Working
from psxsim.scenario.drivers.fix import SIDES
from psxsim.scenario.drivers.ouch42 import DISPLAYS, Ouch42Driver
from psxsim.scenario.outcomes import Kind, Outcome
from psxsim.scenario.tickets import Ticket

TIMES = {TimeInForce.MARKET_CLOSE: "0", TimeInForce.SYSTEM_DAY: "1", TimeInForce.IOC: "3"}
_SWEEPS = {None: None, Sweep.ISO: "f", Sweep.TRADE_AT: "y"}
_REMOVED = ("R", "m")


class FliteDriver(Driver):
    family = Family.OUCH
    listener = "fix"

    def __init__(self, name: str, control: Control, client: FliteClient) -> None:
        super().__init__(name, control)
        self._client = client
        self._canceling: Working | None = None
        self._busted: Working | None = None
        # An acceptance carries the slid price before the fills, but it holds only for what rests.
        self._slid: dict[Working, Outcome] = {}
        self._taken: dict[Working, int] = {}  # The price of its last fill in this step.

    @classmethod
    def lacks(cls, request: Request, ticket: Ticket) -> str:
        if request in (Request.MODIFY, Request.REDUCE):
            return "Modify message" if request is Request.MODIFY else "partial cancel"
        if ticket.time_in_force not in TIMES:
            return f"{ticket.time_in_force} time in force"
        return Ouch42Driver.lacks(request, ticket)

    @classmethod
    async def connect(cls, login: Login, control: Control) -> Self:
        client = await FliteClient.connect(*login[:4], target_comp_id=login.comp_id)
        return cls(login.name, control, client)

    async def send(self, request: Request, order: Working, ticket: Ticket) -> None:
        side = SIDES[ticket.side]
        if request is Request.CANCEL:
            self._canceling = order
            self._client.cancel(order.client_id, side, order.symbol)
            return
        new_id, price = self._new_id(order, ticket), format_price(ticket.price or 0)
        terms = (new_id, side, ticket.shares, order.symbol, price)
        fields = {
            18: _SWEEPS[ticket.sweep],
            59: TIMES[ticket.time_in_force],
            110: ticket.minimum,
            9140: DISPLAYS[ticket.peg or ticket.type],
        }
        if request is Request.ENTER:
            self._client.enter(*terms, fields=fields)
        else:
            self._client.replace(order.client_id, *terms, fields=fields)

    async def collect(self) -> list[tuple[Working, Outcome]]:
        reports: list[tuple[Working, Outcome]] = []
        refused: list[Working] = []
        for message in await self._client.sync():
            if message.type == "9":
                refused.append(self._order(message[41], message))
            elif message.type == "8":
                order = self._order(message[11], message)
                is_slid = await self._is_slid(order, message)
                reports += [(order, outcome) for outcome in self._read(order, message, is_slid)]
            elif message.type != "h":
                raise WireFault(f"unexpected {message!r}")
        # Where OUCH says nothing of a change that came too late or ended the order, so do we.
        reports += [
            (each, Outcome(each.label, Kind.REFUSED)) for each in refused if each.open_shares
        ]
        reports += [(order, slide) for order, slide in self._slid.items() if order.open_shares]
        self._slid.clear()
        self._taken.clear()
        self._canceling = None
        return reports

    async def close(self) -> None:
        await self._client.close()

    async def _is_slid(self, order: Working, message: FixMessage) -> bool:
        """FLITE does not say that an order is shown away from its price, so the API must."""
        if not _is_acceptance(message):
            return False
        if parse_price(message[44]) != self._asked[message[11]].price:
            return True
        events = (await self._control.get(f"/v1/orders/{message[37]}"))["events"]
        accepted = [event for event in events if event["type"] in ("accepted", "replaced")][-1]
        return accepted["displayed_price"] not in (None, accepted["price"])

    def _read(self, order: Working, message: FixMessage, is_slid: bool) -> Iterator[Outcome]:
        label, exec_type, was_open = order.label, message[150], order.open_shares
        order.open_shares = int(message[151])
        price = parse_price(message.get(44, "0"))
        if message[20] == "1":
            self._busted = order if order.open_shares else None
            yield Outcome(label, Kind.BROKEN, match=int(message[19]))
        elif order is self._busted and order.open_shares == was_open:
            self._busted = None
            yield Outcome(label, Kind.DONE)  # A bust's restatement of the order's size.
        elif _is_acceptance(message):
            self._adopt(order, message[11])
            order.number, order.rank = int(message[37]), price
            if is_slid:
                self._slid[order] = Outcome(label, Kind.RANKS, price=price)
            yield Outcome(label, Kind.DONE)
        elif exec_type in ("1", "2"):
            if message[9882] not in _REMOVED and order in self._slid:
                yield self._slid.pop(order)
            self._taken[order] = parse_price(message[31])
            yield Outcome(label, Kind.FILLS, int(message[32]), self._taken[order])
        elif exec_type == "5" and order.open_shares == was_open:
            slide, order.rank = self._slid.pop(order, None), price
            sign = 1 if order.ticket.side is Side.BUY else -1
            # F31: if it traded beyond its new price, the acceptance gave only its aim.
            if slide and sign * price >= sign * self._taken.get(order, price):
                yield slide
            yield Outcome(label, Kind.RANKS, price=price)
        elif exec_type == "4" and order is self._canceling:
            yield Outcome(label, Kind.DONE)
        elif exec_type in ("4", "5"):
            yield Outcome(label, Kind.CANCELLED, was_open - order.open_shares)
        elif exec_type == "8":
            yield Outcome(label, Kind.REJECTED)
        else:
            raise WireFault(f"unexpected {message!r}")


def _is_acceptance(report: FixMessage) -> bool:
    if report[20] == "1":  # A bust repeats the order's status.
        return False
    return report[150] == "0" or (report[150] == "5" and report[41] != report[11])
