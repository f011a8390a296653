"""Which resting orders a market move may concern, found without looking at the others.

The triggers themselves are noted as the rules read the market: see `exchange.market.signals`.
"""

from bisect import bisect_left, insort

from exchange.market.signals import SignalSet, Triggers
from exchange.orders.order import Order


class _Group:
    """The orders that have the same triggers. Pegs at one price do, and so share one filing."""

    __slots__ = ("orders", "triggers")

    def __init__(self, triggers: Triggers) -> None:
        self.triggers = triggers
        self.orders: dict[int, Order] = {}


class _Waiting:
    """The groups that wait for one signal to rise."""

    def __init__(self) -> None:
        self.thresholds: list[int] = []  # Ascending.
        self.groups: dict[int, dict[_Group, None]] = {}  # An ordered set for each threshold.


class TriggerIndex:
    """The triggers of the orders on one side of a book."""

    def __init__(self, signals: SignalSet) -> None:
        self._signals = signals
        self._groups: dict[Triggers, _Group] = {}
        self._group_of_order: dict[int, _Group] = {}
        self._by_signal: dict[int, _Waiting] = {}

    def is_empty(self) -> bool:
        return not self._groups

    def set(self, order: Order, triggers: Triggers) -> None:
        group = self._groups.get(triggers)
        if group is not None and order.id in group.orders:
            return
        self.remove(order)
        if not triggers:
            return
        if group is None:
            group = _Group(triggers)
            self._add_group(group)
        group.orders[order.id] = order
        self._group_of_order[order.id] = group

    def remove(self, order: Order) -> None:
        if not self._groups:
            return
        group = self._group_of_order.pop(order.id, None)
        if group is not None:
            del group.orders[order.id]
            if not group.orders:
                self._remove_group(group)

    def collect(self, woken: dict[int, Order]) -> None:
        """Add every order with a trigger that has fired."""
        for number, waiting in self._by_signal.items():
            value = self._signals.value_of(number)
            for threshold in waiting.thresholds:
                if threshold >= value:
                    break
                for group in waiting.groups[threshold]:
                    woken.update(group.orders)

    def _add_group(self, group: _Group) -> None:
        self._groups[group.triggers] = group
        for number, threshold in group.triggers:
            if number not in self._by_signal:
                self._by_signal[number] = _Waiting()
            waiting = self._by_signal[number]
            if threshold not in waiting.groups:
                waiting.groups[threshold] = {}
                insort(waiting.thresholds, threshold)
            waiting.groups[threshold][group] = None

    def _remove_group(self, group: _Group) -> None:
        del self._groups[group.triggers]
        for number, threshold in group.triggers:
            waiting = self._by_signal[number]
            del waiting.groups[threshold][group]
            if not waiting.groups[threshold]:
                del waiting.groups[threshold]
                del waiting.thresholds[bisect_left(waiting.thresholds, threshold)]
            if not waiting.groups:
                del self._by_signal[number]
