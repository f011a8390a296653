"""A way for uncompiled code to hear the sequencer, whose compiled classes it cannot subclass."""

from collections.abc import Callable

from exchange.messages.order_events import OrderEvent
from exchange.messages.public_events import PublicEvent
from exchange.sequencer import Sequencer, Source, Subscriber


class Listener:
    """The callbacks run while a command is under way, so they must not submit another."""

    def __init__(
        self,
        sequencer: Sequencer,
        on_public: Callable[[PublicEvent], None],
        on_order: Callable[[OrderEvent], None],
    ) -> None:
        self._sequencer = sequencer
        self._public = _Public(on_public)
        self._orders = _Orders(on_order)

    def tune(self, public: bool, orders: bool) -> None:
        """What is not listened to costs nothing."""
        sequencer = self._sequencer
        if public and self._public not in sequencer.subscribers:
            sequencer.subscribers.append(self._public)
        elif not public and self._public in sequencer.subscribers:
            sequencer.subscribers.remove(self._public)
        if orders and self._orders not in sequencer.observers:
            sequencer.observers.append(self._orders)
        elif not orders and self._orders in sequencer.observers:
            sequencer.observers.remove(self._orders)


class _Public(Subscriber):
    def __init__(self, hear: Callable[[PublicEvent], None]) -> None:
        self._hear = hear

    def publish(self, event: PublicEvent) -> None:
        self._hear(event)


class _Orders(Source):
    def __init__(self, hear: Callable[[OrderEvent], None]) -> None:
        self._hear = hear

    def report(self, event: OrderEvent) -> None:
        self._hear(event)
