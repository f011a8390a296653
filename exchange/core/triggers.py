"""Which resting orders a market move may concern, found without looking at the others.

The triggers themselves are noted as the rules read the market: see `exchange.market.signals`.
"""

from bisect import bisect_left, insort

from exchange.market.signals import SignalSet, Triggers
from exchange.orders.order import Order


class _Waiting:
    """The orders that wait for one signal to rise."""

    def __init__(self) -> None:
        self.thresholds: list[int] = []  # Ascending.
        self.orders: dict[int, dict[int, Order]] = {}  # By threshold, then by id.


class TriggerIndex:
    """The triggers of the orders on one side of a book."""

    def __init__(self, signals: SignalSet) -> None:
        self._signals = signals
        self._by_signal: dict[int, _Waiting] = {}

    def is_empty(self) -> bool:
        return not self._by_signal

    def set(self, order: Order, triggers: Triggers) -> None:
        if triggers == order.triggers:
            return
        self.remove(order)
        order.triggers = triggers or None
        for number, threshold in triggers.items():
            if number not in self._by_signal:
                self._by_signal[number] = _Waiting()
            waiting = self._by_signal[number]
            if threshold not in waiting.orders:
                waiting.orders[threshold] = {}
                insort(waiting.thresholds, threshold)
            waiting.orders[threshold][order.id] = order

    def remove(self, order: Order) -> None:
        if order.triggers is None:
            return
        for number, threshold in order.triggers.items():
            waiting = self._by_signal[number]
            del waiting.orders[threshold][order.id]
            if not waiting.orders[threshold]:
                del waiting.orders[threshold]
                del waiting.thresholds[bisect_left(waiting.thresholds, threshold)]
            if not waiting.orders:
                del self._by_signal[number]
        order.triggers = None

    def collect(self, woken: dict[int, Order]) -> None:
        """Add every order with a trigger that has fired."""
        for number, waiting in self._by_signal.items():
            value = self._signals.value_of(number)
            for threshold in waiting.thresholds:
                if threshold >= value:
                    break
                woken.update(waiting.orders[threshold])
