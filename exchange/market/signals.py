"""The market's prices as the rules read them, in a way that shows what each decision rested on.

A rule either compares a `Signal` with a price, or reads its value. While a resting order is being
reviewed, each such question is noted as a trigger: the least move that would change its answer.
Until a trigger fires, another review would get the same answers and reach the same verdict. So
the rules alone say when an order must be looked at again, and a rule that compares, rather than
reads, wakes fewer orders.
"""

from collections.abc import Callable
from typing import Final

from exchange.securities.prices import UNLIMITED

# Each is a signal's number, and the value that it must rise above to fire. A negative number
# stands for that signal negated, so that a fall is watched as a rise.
Triggers = tuple[tuple[int, int], ...]

_UNBOUNDED: Final = 2 * UNLIMITED + 1  # Beyond any signal, even the spread between two.


class SignalSet:
    """The signals of one side's view of the market, numbered from 1."""

    __slots__ = ("is_noting", "members", "noted")

    def __init__(self) -> None:
        self.members: list[Signal] = []
        self.is_noting = False
        self.noted: list[Signal] = []  # Those that the latest review asked about.

    def start_noting(self) -> None:
        for signal in self.noted:
            signal.is_noted = False
        self.noted.clear()
        self.is_noting = True

    def stop_noting(self) -> None:
        self.is_noting = False

    def triggers(self) -> Triggers:
        """The least moves that would change an answer given since noting last started."""
        triggers: list[tuple[int, int]] = []
        for signal in self.noted:
            if signal.highest != _UNBOUNDED:
                triggers.append((signal.number, signal.highest))
            if signal.lowest != -_UNBOUNDED:
                triggers.append((-signal.number, -signal.lowest))
        return tuple(triggers)

    def value_of(self, number: int) -> int:
        value = self.members[abs(number) - 1].peek()
        return value if number > 0 else -value


class Signal:
    """One signed price of the market. Rules use the comparisons and `read`, and never `peek`."""

    __slots__ = ("_set", "highest", "is_noted", "lowest", "number", "value")

    def __init__(self, signals: SignalSet) -> None:
        signals.members.append(self)
        self._set = signals
        self.number = len(signals.members)
        self.value = UNLIMITED
        self.is_noted = False
        # Once it is noted: from one of these to the other, every answer would have been the same.
        self.lowest = self.highest = 0

    def peek(self) -> int:
        return self.value

    def read(self) -> int:
        """The value itself, so that any change of it fires a trigger."""
        value = self.peek()
        if self._set.is_noting:
            self._note(value, value)
        return value

    def __gt__(self, price: int) -> bool:
        return self._is_above(price)

    def __le__(self, price: int) -> bool:
        return not self._is_above(price)

    def __ge__(self, price: int) -> bool:
        return self._is_above(price - 1)

    def __lt__(self, price: int) -> bool:
        return not self._is_above(price - 1)

    def fire_always(self) -> None:
        """For a decision that rests on more than signals, and must be made after every command."""
        if self._set.is_noting:
            self._note(-_UNBOUNDED, -_UNBOUNDED)

    def _is_above(self, price: int) -> bool:
        is_above = self.peek() > price
        if self._set.is_noting:
            if is_above:
                self._note(price + 1, _UNBOUNDED)
            else:
                self._note(-_UNBOUNDED, price)
        return is_above

    def _note(self, lowest: int, highest: int) -> None:
        if self.is_noted:
            self.lowest = max(self.lowest, lowest)
            self.highest = min(self.highest, highest)
        else:
            self.is_noted, self.lowest, self.highest = True, lowest, highest
            self._set.noted.append(self)


class ComputedSignal(Signal):
    """A signal that is worked out when it is needed, since keeping it up to date costs more."""

    __slots__ = ("_compute",)

    def __init__(self, signals: SignalSet, compute: Callable[[], int]) -> None:
        super().__init__(signals)
        self._compute = compute

    def peek(self) -> int:
        return self._compute()
