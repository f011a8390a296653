"""What all cores share of the trading day: the time, the hours in force, and the timers."""

from heapq import heappop, heappush
from typing import Final

from exchange.day.numbers import Numbers
from exchange.day.tape import Tape
from exchange.messages.commands import MAX_OPEN_ORDERS, Clock

NEVER_NS: Final = (1 << 62) - 1


class Timer:
    """Of those due at one instant, the lowest `precedence` fires first, then the oldest."""

    def __init__(self, due_ns: int, precedence: int) -> None:
        self.due_ns = due_ns
        self.precedence = precedence


class Deferred(Timer):
    """A message that a source has left for itself. It `receive`s it again when it is due."""

    def __init__(self, due_ns: int, source: str, message: bytes) -> None:
        super().__init__(due_ns, 3)
        self.source = source
        self.message = message


class DayState:
    def __init__(self) -> None:
        self.session = ""
        self.clock = Clock.OPEN
        self.now_ns = 0
        self.midnight_ns = 0
        self.real_ns = 0  # The same for a whole turn. Only the rate limit reads it.
        self.open_ns = 0  # When system hours begin.
        self.close_ns = 0  # When they end.
        self.end_ns = NEVER_NS
        self.is_trading_day = True
        self.system_hours = False
        self.market_hours = False
        self.market_has_closed = False
        self.near_open_or_close = True  # Before 9:45, and from 15:35.
        self.breaker_level = 0  # Of the market-wide halt in force.
        self.accept_any = False
        self.resume_after_ten_minutes = False
        self.max_open_orders = MAX_OPEN_ORDERS
        self.numbers = Numbers()
        self.tape = Tape()
        self.next_due_ns = NEVER_NS
        self._timers: list[tuple[int, int, int, Timer]] = []
        self._timers_set = 0

    def set_timer(self, timer: Timer) -> None:
        self._timers_set += 1
        heappush(self._timers, (timer.due_ns, timer.precedence, self._timers_set, timer))
        self.next_due_ns = self._timers[0][0]

    def timers(self) -> list[Timer]:
        """In the order of firing."""
        return [row[3] for row in sorted(self._timers)]

    def next_timer(self) -> Timer:
        return self._timers[0][3]

    def has_deferred(self, source: str) -> bool:
        return any(isinstance(row[3], Deferred) and row[3].source == source for row in self._timers)

    def take_timer(self) -> Timer:
        """The next one due. The time moves up to it."""
        due_ns, _, _, timer = heappop(self._timers)
        self.next_due_ns = self._timers[0][0] if self._timers else NEVER_NS
        self.now_ns = max(self.now_ns, due_ns)
        return timer

    def drop_timers(self) -> None:
        self._timers.clear()
        self.next_due_ns = NEVER_NS
