"""The venue's own port, which has no wire. Its orders are treated as FIX orders are."""

from typing import Final

import msgspec

from exchange.day.state import Deferred
from exchange.messages.order_commands import Enter
from exchange.messages.order_events import OrderEvent
from exchange.orders.order import Order
from exchange.orders.ports import Policy, Port
from exchange.sequencer import Sequencer, Source
from gateways.house.house_orders import HouseOrder
from gateways.ports.specs import PortSpec, ProtocolName

HOUSE: Final = "#house"
_AT_THE_OPEN: Final = b"O"  # A message's first byte. These are a stored format.
_NOW: Final = b"N"
_orders: Final = msgspec.msgpack.Decoder(HouseOrder)
_notes: Final = msgspec.msgpack.Decoder(dict[str, str])


def house_port() -> Port:
    return PortSpec("HOUSE", ProtocolName.FIX42, "HOUS", market_maker=True).port(HOUSE)


class HousePort(Source):
    def __init__(self, sequencer: Sequencer) -> None:
        self.port = house_port()
        self.notes: dict[str, str] = {}  # By symbol: what its synthetic market needs to restart.
        self._sequencer = sequencer
        sequencer.sources[HOUSE] = self

    def enter(self, order: HouseOrder) -> int:
        """Returns its id."""
        self._sequencer.record_message(HOUSE, _NOW + msgspec.msgpack.encode(order))
        return self._enter(order)

    def enter_at_the_open(self, order: HouseOrder) -> None:
        """Or now, in system hours. On a day that has none left, never."""
        message = _AT_THE_OPEN + msgspec.msgpack.encode(order)
        self._sequencer.record_message(HOUSE, message)
        self.receive(message)

    def receive(self, message: bytes) -> None:
        day = self._sequencer.venue.day
        if message[:1] == _NOW or day.system_hours:
            self._enter(_orders.decode(message[1:]))
        elif day.now_ns < day.open_ns:
            day.set_timer(Deferred(day.open_ns, HOUSE, message))

    def note(self, symbol: str, text: str) -> None:
        """In place of the last. An empty one removes it."""
        if text != self.notes.get(symbol, ""):
            fact = msgspec.msgpack.encode({symbol: text})
            self._sequencer.record_fact(HOUSE, fact)
            self.restore(fact)

    def restore(self, fact: bytes) -> None:
        for symbol, text in _notes.decode(fact).items():
            if text:
                self.notes[symbol] = text
            else:
                self.notes.pop(symbol, None)

    def save(self) -> bytes:
        return msgspec.msgpack.encode(self.notes) if self.notes else b""

    def load(self, data: bytes) -> None:
        if data:
            self.restore(data)

    def report(self, event: OrderEvent) -> None:
        pass  # Its history is all that anyone reads.

    def policy(self) -> Policy:
        return self.port.policy

    def _enter(self, spec: HouseOrder) -> int:
        self.port.firms = [spec.mpid]
        order = Order(self.port, spec.mpid, spec.symbol, spec.terms())
        self._sequencer.apply_order(Enter(order))
        return order.id
