"""Which resting orders a market move may concern, found without looking at the others.

An order that is not simply at its limit leaves *triggers*: "wake me when this signal rises
above that threshold". A trigger may fire for nothing, but one must fire whenever
`pricing.review` would have something to say. Orders that a band has crossed need none: they
are at the top of the book.
"""

from bisect import bisect_left, insort
from typing import Final

from exchange.market import View
from exchange.order import Order
from exchange.rules import price_bands

BAND: Final = 0
PASSIVE_BAND: Final = 1


def _read(signal: int, view: View) -> int:
    return view.band_on_tick if signal == BAND else view.passive_band


def _triggers(order: Order) -> list[tuple[int, int]] | None:
    if order.port.policy.reprices_repeatedly:
        return [(BAND, order.ranked)] if order.slid_to_band else None
    if price_bands.waits_for_bands_to_leave(order):
        return [(PASSIVE_BAND, order.ranked)]
    return None


class _Signal:
    def __init__(self) -> None:
        self.thresholds: list[int] = []  # Ascending.
        self.waiting: dict[int, dict[int, Order]] = {}  # By threshold, then by id.


class Watch:
    """The triggers of one side of a book."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._signals: dict[int, _Signal] = {}

    def add(self, order: Order) -> None:
        order.triggers = _triggers(order)
        if order.triggers is None:
            return
        for number, threshold in order.triggers:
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
        for number, threshold in order.triggers:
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
            value = _read(number, self._view)
            for threshold in signal.thresholds:
                if threshold >= value:
                    break
                woken.update(signal.waiting[threshold])
