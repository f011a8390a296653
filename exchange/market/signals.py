"""The market's prices as the rules read them, in a way that shows what each decision rested on.

A rule either compares a `Signal` with a price, or reads its value. While a resting order is being
reviewed, each such question is noted as a trigger: the least move that would change its answer.
Until a trigger fires, another review would get the same answers and reach the same verdict. So
the rules alone say when an order must be looked at again, and a rule that compares, rather than
reads, wakes fewer orders.
"""

from collections.abc import Callable

from exchange.securities.prices import UNLIMITED

# By a signal's number, the value that it must rise above to fire. A negative number stands for
# that signal negated, so that a fall is watched as a rise.
Triggers = dict[int, int]


class SignalSet:
    """The signals of one side's view of the market, numbered from 1."""

    __slots__ = ("members", "noted")

    def __init__(self) -> None:
        self.members: list[Signal] = []
        self.noted: Triggers | None = None  # Only while an order is being reviewed.

    def value_of(self, number: int) -> int:
        value = self.members[abs(number) - 1].peek()
        return value if number > 0 else -value


class Signal:
    """One signed price of the market. Rules use the comparisons and `read`, and never `peek`."""

    __slots__ = ("_number", "_set", "value")

    def __init__(self, signals: SignalSet) -> None:
        signals.members.append(self)
        self._set = signals
        self._number = len(signals.members)
        self.value = UNLIMITED

    def peek(self) -> int:
        return self.value

    def read(self) -> int:
        """The value itself, so that any change of it fires a trigger."""
        value = self.peek()
        if self._set.noted is not None:
            self._note(self._number, value)
            self._note(-self._number, -value)
        return value

    def __gt__(self, price: int) -> bool:
        is_above = self.peek() > price
        if self._set.noted is not None:
            if is_above:
                self._note(-self._number, -price - 1)
            else:
                self._note(self._number, price)
        return is_above

    def __le__(self, price: int) -> bool:
        return not self > price

    def __ge__(self, price: int) -> bool:
        return self > price - 1

    def __lt__(self, price: int) -> bool:
        return not self > price - 1

    def fire_always(self) -> None:
        """For a decision that rests on more than signals, and must be made after every command."""
        self._note(self._number, -UNLIMITED - 1)

    def _note(self, number: int, threshold: int) -> None:
        noted = self._set.noted
        if noted is not None:
            noted[number] = min(threshold, noted.get(number, threshold))


class ComputedSignal(Signal):
    """A signal that is worked out when it is needed, since keeping it up to date costs more."""

    __slots__ = ("_compute",)

    def __init__(self, signals: SignalSet, compute: Callable[[], int]) -> None:
        super().__init__(signals)
        self._compute = compute

    def peek(self) -> int:
        return self._compute()
