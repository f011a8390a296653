"""Which resting orders a market move may concern, found without looking at the others."""

from bisect import bisect_left, insort

from exchange.core import triggers
from exchange.market import signals
from exchange.market.national_market import SideView
from exchange.orders.order import Order


class _Signal:
    def __init__(self) -> None:
        self.thresholds: list[int] = []  # Ascending.
        self.waiting: dict[int, dict[int, Order]] = {}  # By threshold, then by id.


class Watch:
    """The triggers of one side of a book: wake this order when that signal rises above this."""

    def __init__(self, view: SideView) -> None:
        self._view = view
        self._signals: dict[int, _Signal] = {}

    def is_empty(self) -> bool:
        return not self._signals

    def set(self, order: Order) -> None:
        """For an order that a review has just left alone."""
        thresholds = triggers.of(order, self._view)
        if thresholds == order.triggers:
            return
        self.remove(order)
        order.triggers = thresholds or None
        for number, threshold in thresholds.items():
            if number not in self._signals:
                self._signals[number] = _Signal()
            signal = self._signals[number]
            if threshold not in signal.waiting:
                signal.waiting[threshold] = {}
                insort(signal.thresholds, threshold)
            signal.waiting[threshold][order.id] = order

    def remove(self, order: Order) -> None:
        if order.triggers is None:
            return
        for number, threshold in order.triggers.items():
            signal = self._signals[number]
            del signal.waiting[threshold][order.id]
            if not signal.waiting[threshold]:
                del signal.waiting[threshold]
                del signal.thresholds[bisect_left(signal.thresholds, threshold)]
            if not signal.waiting:
                del self._signals[number]
        order.triggers = None

    def collect(self, woken: dict[int, Order]) -> None:
        """Add every order with a trigger that has fired."""
        for number, signal in self._signals.items():
            value = signals.read(number, self._view)
            for threshold in signal.thresholds:
                if threshold >= value:
                    break
                woken.update(signal.waiting[threshold])
