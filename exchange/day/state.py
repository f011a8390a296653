"""What all cores share of the trading day: the time, the hours in force, counters and timers."""

from collections.abc import Callable
from datetime import time
from heapq import heapify, heappop, heappush

from exchange.day import calendar
from exchange.day.calendar import NEVER_NS
from exchange.day.tape import Tape
from exchange.day.timers import AnyTimer, Deferred
from exchange.messages import revisions
from exchange.messages.commands import MAX_OPEN_ORDERS, Clock, Destination, RoutingOptions
from exchange.messages.public_events import Phase
from exchange.rules.fees import FeeSchedule
from exchange.rules.rulebook import DEFAULT_RULEBOOK, EDITIONS


class DayState:
    """The venue changes it, and every core reads it."""

    def __init__(self) -> None:
        self.rulebook = DEFAULT_RULEBOOK
        self.session = ""
        self.clock = Clock.OPEN
        self.now_ns = 0
        self.midnight_ns = 0
        self.real_ns = 0  # The same for a whole turn. Only the rate limit reads it.
        self.open_ns = 0  # When system hours begin.
        self.close_ns = 0  # When they end.
        self.end_ns = NEVER_NS
        self.is_trading_day = True
        self.closes_early = False
        self.phases: list[Phase] = []  # Those that have begun.
        self.system_hours = False
        self.market_hours = False
        self.market_has_closed = False
        self.near_open_or_close = True  # In the opening or the closing period.
        self.breaker_level = 0  # Of the market-wide halt in force.
        self.highest_breaker_level = 0
        self.breaker_ends_ns = 0
        self.accept_any = False
        self.resume_after_ten_minutes = False
        self.max_open_orders = MAX_OPEN_ORDERS
        self.revision = revisions.FIRST
        self.fee_changes: dict[str, int] = {}
        self.fees: FeeSchedule | None = None  # None while a day from before fees is replayed.
        self.routing = RoutingOptions()
        self.destinations: dict[str, Destination] = {}  # By letter, those that are not up.
        self.last_reference = 0
        self.last_match = 0
        self.last_stamp = 0
        self.tape = Tape()
        self.next_due_ns = NEVER_NS
        self._timers: list[tuple[int, int, int, AnyTimer]] = []
        self._timers_set = 0
        self._timers_voided = 0  # Since they were last swept.
        self._further_expiries: dict[int, int] = {}  # By live order: how often its time changed.

    def adopt_rules(self, edition: str) -> None:
        """Also after a change to `closes_early`, `fee_changes` or `revision`."""
        rulebook = EDITIONS[edition]
        self.rulebook = rulebook.with_early_close() if self.closes_early else rulebook
        has_fees = self.revision >= revisions.FILLS_HAVE_FEES
        self.fees = FeeSchedule(rulebook, self.fee_changes) if has_fees else None

    def dark_venues(self) -> tuple[str, ...]:
        return self.routing.dark_venues if self.rulebook.routes_by_table else ()

    def new_reference(self) -> int:
        self.last_reference += 1
        return self.last_reference

    def new_match(self) -> int:
        self.last_match += 1
        return self.last_match

    def new_stamp(self) -> int:
        """Time priority is a counter, so that no two are equal."""
        self.last_stamp += 1
        return self.last_stamp

    def time_of(self, time_of_day: time) -> int:
        """When New York's clocks read this on the day's trading date."""
        return calendar.at(calendar.trading_date(self.end_ns), time_of_day)

    def set_timer(self, timer: AnyTimer) -> None:
        self._timers_set += 1
        heappush(self._timers, (timer.due_ns, timer.precedence, self._timers_set, timer))
        self.next_due_ns = self._timers[0][0]

    def timers(self) -> list[AnyTimer]:
        """In the order of firing."""
        return [row[3] for row in sorted(self._timers)]

    def timer_count(self) -> int:
        return len(self._timers)

    def note_further_expiry(self, order: int) -> None:
        """The timer before it stays, since the order may yet be given that time again."""
        self._further_expiries[order] = self._further_expiries.get(order, 0) + 1

    def void_expiries(self, order: int, expire_ns: int) -> bool:
        """Of an order that has ended. True once half the timers may be void, and worth a sweep."""
        self._timers_voided += self._further_expiries.pop(order, 0)
        if expire_ns > self.now_ns:  # Or else its last has fired.
            self._timers_voided += 1
        return 2 * self._timers_voided >= len(self._timers)

    def sweep_timers(self, is_void: Callable[[AnyTimer], bool]) -> None:
        self._timers = [row for row in self._timers if not is_void(row[3])]
        heapify(self._timers)
        self._timers_voided = 0
        self.next_due_ns = self._timers[0][0] if self._timers else NEVER_NS

    def has_deferred(self, source: str) -> bool:
        return any(isinstance(row[3], Deferred) and row[3].source == source for row in self._timers)

    def take_timer(self) -> AnyTimer:
        """The next one due. The time moves up to it."""
        due_ns, _, _, timer = heappop(self._timers)
        self.next_due_ns = self._timers[0][0] if self._timers else NEVER_NS
        self.now_ns = max(self.now_ns, due_ns)
        return timer

    def drop_timers(self) -> None:
        self._timers.clear()
        self.next_due_ns = NEVER_NS
