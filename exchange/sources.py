"""What the rest of the program implements, to give the sequencer input or to hear its events."""

from mypy_extensions import mypyc_attr

from exchange.messages.broken_fill import BrokenFill
from exchange.messages.order_events import OrderEvent
from exchange.messages.public_events import Phase, PublicEvent
from exchange.orders.order import Order
from exchange.orders.ports import Policy


@mypyc_attr(allow_interpreted_subclasses=True)
class Subscriber:
    """Hears of events. It is called while a command is under way, and must not apply another."""

    def publish(self, event: PublicEvent) -> None:
        """For one of `Sequencer.subscribers`."""

    def observe(self, event: OrderEvent) -> None:
        """For one of `Sequencer.observers`: the order's own port has just heard of this."""

    def observe_break(self, fill: BrokenFill) -> None:
        """Likewise, of a fill that no longer stands."""

    def save(self) -> bytes:
        """Its state for a snapshot, in a stored format. The cores save the live orders."""
        return b""

    def load(self, data: bytes) -> None:
        """Take back what `save` gave. The markets are loaded by now, but no order is."""


class Source(Subscriber):
    """Something with journaled inputs, such as a port. It must act on them deterministically."""

    open_orders: int = 0

    def receive(self, message: bytes) -> None:
        """Act on a message that the journal replays."""
        raise NotImplementedError

    def receive_deferred(self, message: bytes) -> None:
        """Act on a message that it has had held back until now, by `Defer` or `Wait`."""
        self.receive(message)

    def restore(self, fact: bytes) -> None:
        """Take on a fact about itself, as it is recorded and again when the journal replays it."""
        raise NotImplementedError

    def report(self, event: OrderEvent) -> None:
        """Hear of an order that came by the port of this source's name."""

    def report_break(self, fill: BrokenFill) -> None:
        """Likewise, of a fill that no longer stands."""

    def on_phase(self, phase: Phase) -> None:
        """The day has moved on to this phase."""

    def on_reset(self, symbol: str, mpid: str) -> None:
        """The operator has reset one symbol, one MPID, or with both empty, everything."""

    def policy(self) -> Policy:
        """How the rules treat this source's orders."""
        raise NotImplementedError

    def save_echo(self, order: Order) -> bytes:
        """A live order's `terms.echo`, for a snapshot."""
        return b""

    def load_echo(self, order: Order, data: bytes) -> None:
        """Take that back, and know the order as live."""


class FaultSource(Source):
    """Causes faults on demand, and as deterministically as any source acts."""

    def rejects(self, order: Order) -> bool:
        """Whether this new order is to be rejected, whatever the rules say."""
        raise NotImplementedError

    def race(self, order: Order) -> None:
        """Its owner's cancel or change of this live order is about to be applied."""
        raise NotImplementedError
