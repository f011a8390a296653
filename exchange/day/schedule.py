"""What happens by the clock: the steps of a trading day, and the timers that commands set."""

from datetime import time
from enum import StrEnum
from typing import Final

from exchange.day import calendar
from exchange.day.state import DayState, Timer
from exchange.messages.commands import Clock, RewindClock
from exchange.orders.order import Order

SYSTEM_OPEN: Final = time(8)
MARKET_OPEN: Final = time(9, 30)
SYSTEM_CLOSE: Final = time(17)


class Step(StrEnum):
    OPEN_SYSTEM = "open-system"
    OPEN_MARKET = "open-market"
    NARROW_PEGS = "narrow-pegs"
    WIDEN_PEGS = "widen-pegs"
    CLOSE_MARKET = "close-market"
    CLOSE_SYSTEM = "close-system"
    PASS_MIDNIGHT = "pass-midnight"


_HOURS: Final = {  # A2, A3
    Step.OPEN_SYSTEM: SYSTEM_OPEN,
    Step.OPEN_MARKET: MARKET_OPEN,
    Step.NARROW_PEGS: time(9, 45),
    Step.WIDEN_PEGS: time(15, 35),
    Step.CLOSE_MARKET: time(16),
    Step.CLOSE_SYSTEM: SYSTEM_CLOSE,
}


class Expiry(Timer):
    """Void if the order has ended or been given another time since."""

    def __init__(self, order: Order) -> None:
        super().__init__(order.terms.expire_ns, 0)
        self.order = order


class StepDue(Timer):
    def __init__(self, due_ns: int, step: Step) -> None:
        super().__init__(due_ns, 1)
        self.step = step


class TenMinutesPaused(Timer):
    def __init__(self, due_ns: int, symbol: str) -> None:
        super().__init__(due_ns, 2)
        self.symbol = symbol


class BreakerEnds(Timer):
    def __init__(self, due_ns: int) -> None:
        super().__init__(due_ns, 2)


def plan(day: DayState) -> None:
    """Set the day's timers. Those that are already due fire at once, in order."""
    midnight_ns = calendar.next_at(day.now_ns, time(0))
    if midnight_ns < day.end_ns:
        day.set_timer(StepDue(midnight_ns, Step.PASS_MIDNIGHT))

    if day.clock is Clock.OPEN:
        day.close_ns = day.end_ns
        for step in (Step.OPEN_SYSTEM, Step.OPEN_MARKET, Step.NARROW_PEGS):
            day.set_timer(StepDue(day.now_ns, step))
    elif day.is_trading_day:
        date = calendar.trading_date(day.end_ns)
        day.open_ns, day.close_ns = calendar.at(date, SYSTEM_OPEN), calendar.at(date, SYSTEM_CLOSE)
        for step, time_of_day in _HOURS.items():
            day.set_timer(StepDue(calendar.at(date, time_of_day), step))


def rewind(day: DayState, command: RewindClock) -> None:
    """Hours that are in force and would be so again stay so, and are not announced twice."""
    day.drop_timers()
    day.now_ns, day.end_ns = command.start_ns, command.end_ns
    day.midnight_ns = calendar.midnight_before(day.now_ns)
    day.is_trading_day = command.is_trading_day
    day.open_ns = day.close_ns = 0
    date = calendar.trading_date(day.end_ns)
    day.system_hours &= day.is_trading_day and day.now_ns >= calendar.at(date, SYSTEM_OPEN)
    day.market_hours &= day.is_trading_day and day.now_ns >= calendar.at(date, MARKET_OPEN)
    day.market_has_closed, day.near_open_or_close = False, True
    plan(day)
