"""The event that an owner hears first, while what it must say is still being worked out."""

from mypy_extensions import mypyc_attr

from exchange.messages.order_events import Accepted, Event, MarketPrices, Replaced, Repriced
from exchange.orders.causes import Cause
from exchange.orders.order import Order


@mypyc_attr(free_list_len=1)
class Announcement:
    """An Accepted, Replaced or Repriced event that is not yet emitted.

    Such an event comes before the order's fills, yet gives the prices at which the order comes to
    rest after them (reading F31). This keeps its place, so that it can be made once, and whole.
    """

    def __init__(
        self, order: Order, cause: Cause, market: MarketPrices, events: list[Event]
    ) -> None:
        self.order = order
        self.cause = cause
        self.price = abs(order.ranked)
        self.displayed_price = abs(order.displayed)
        self.previous_client_id = ""
        self.is_dead = not order.open_shares
        self._open_shares = order.open_shares
        self._reference = order.reference
        self._market = market
        self._events = events
        self._position = len(events)

    def is_latest(self) -> bool:
        """Whether nothing has happened since."""
        return len(self._events) == self._position

    def later_events(self) -> list[Event]:
        return self._events[self._position :]

    def emit_acceptance(self) -> None:
        order, cause, shares, market = self.order, self.cause, self._open_shares, self._market
        price, shown, reference = self.price, self.displayed_price, self._reference
        previous, is_dead = self.previous_client_id, self.is_dead
        event: Event
        if cause is Cause.ENTERED:
            event = Accepted(order, cause, shares, market, price, shown, reference, "", is_dead)
        else:
            event = Replaced(
                order, cause, shares, market, price, shown, reference, previous, is_dead
            )
        self._events.insert(self._position, event)

    def emit_reprice(self) -> None:
        state = (self.price, self.displayed_price, self._open_shares, self._reference)
        event = Repriced(self.order, self.cause, 0, self._market, *state)
        self._events.insert(self._position, event)
