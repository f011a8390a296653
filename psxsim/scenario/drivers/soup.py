"""What the drivers of OUCH and RASH share: a Soup client, and the messages that they read alike."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Generic, TypeVar

from exchange.orders.terms import Side, Sweep, TimeInForce
from exchange.securities.prices import format_price
from psxsim.client.ouch import Message, OuchClient
from psxsim.client.ouch50 import Ouch50Client
from psxsim.client.rash import RashClient
from psxsim.scenario.control import Control
from psxsim.scenario.drivers.base import Driver, WireFault, Working
from psxsim.scenario.outcomes import UNNAMED_VENUE, Kind, Outcome

SIDES = {Side.BUY: "B", Side.SELL: "S", Side.SHORT: "T", Side.SHORT_EXEMPT: "E"}
SWEEPS = {None: "N", Sweep.ISO: "Y", Sweep.TRADE_AT: "y"}
TIMES = {TimeInForce.IOC: 0, TimeInForce.MARKET_CLOSE: 99_998, TimeInForce.SYSTEM_DAY: 99_999}

ClientT = TypeVar("ClientT", bound=OuchClient | Ouch50Client | RashClient)


def first_asked(missing: dict[str, object]) -> str:
    return next((what for what, is_asked in missing.items() if is_asked), "")


def dollars(price: int | None) -> str | None:
    return None if price is None else format_price(price)


class SoupDriver(Driver, Generic[ClientT]):
    listener = "ouch"

    def __init__(self, name: str, control: Control, client: ClientT) -> None:
        super().__init__(name, control)
        self._client = client
        self._sent = 0
        self._changing: Working | None = None  # What a Cancel was just sent for.

    async def collect(self) -> list[tuple[Working, Outcome]]:
        state = await self._control.get(f"/v1/ports/{self.name}", received=self._sent)
        if state["received"] < self._sent:
            raise WireFault("the venue has not acted on the message")
        reports = []
        while self._client.next_sequence < state["next_outbound"]:
            message = await self._client.receive()
            if message.type != "S":
                token = self._token(message)
                order = self._order(token, message)
                reports += [(order, outcome) for outcome in self._read(order, token, message)]
        self._changing = None
        return reports

    async def close(self) -> None:
        await self._client.close()

    def _token(self, message: Message) -> str:
        return str(message.fields.get("new_token") or message.token)

    @abstractmethod
    def _read(self, order: Working, token: str, message: Message) -> Iterator[Outcome]: ...

    def _read_ending(self, order: Working, message: Message) -> Outcome:
        """A fill, a cancel, a break or a reject."""
        label = order.label
        if message.type == "E":
            order.open_shares -= message.shares
            venue = "" if message.match else UNNAMED_VENUE
            return Outcome(label, Kind.FILLS, message.shares, message.price, venue=venue)
        if message.type in "CD":
            order.open_shares -= message.decrement
            if order is self._changing and message.reason == "U":
                return Outcome(label, Kind.DONE)
            return Outcome(label, Kind.CANCELLED, message.decrement)
        if message.type == "B":
            return Outcome(label, Kind.BROKEN, match=message.match)
        if message.type == "J":
            return Outcome(label, Kind.REFUSED if order.number else Kind.REJECTED)
        raise WireFault(f"unexpected {message!r}")
