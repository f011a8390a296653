"""The schedule of a trading day: when its hours begin and end."""

from datetime import time

from exchange.day import calendar
from exchange.day.state import DayState
from exchange.day.timers import Deferred, Step, StepDue
from exchange.messages.commands import Clock, RewindClock
from exchange.messages.public_events import Phase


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
        rules = day.rulebook
        day.open_ns, day.close_ns = day.time_of(rules.system_open), day.time_of(rules.system_close)
        for step, time_of_day in (
            (Step.OPEN_SYSTEM, rules.system_open),
            (Step.OPEN_MARKET, rules.market_open),
            (Step.NARROW_PEGS, rules.opening_period_ends),
            (Step.WIDEN_PEGS, rules.closing_period_begins),
            (Step.CLOSE_MARKET, rules.market_close),
            (Step.CLOSE_SYSTEM, rules.system_close),
        ):
            day.set_timer(StepDue(day.time_of(time_of_day), step))


def rewind(day: DayState, command: RewindClock) -> None:
    """Hours that are in force and would be so again stay so, and are not announced twice."""
    waiting = [timer for timer in day.timers() if isinstance(timer, Deferred)]
    day.drop_timers()
    for request in waiting:  # Its order is gone, but its owner is still owed an answer.
        day.set_timer(Deferred(command.start_ns, request.source, request.message))
    day.now_ns, day.end_ns = command.start_ns, command.end_ns
    day.midnight_ns = calendar.midnight_before(day.now_ns)
    day.is_trading_day, day.closes_early = command.is_trading_day, command.closes_early
    day.adopt_rules(day.rulebook.edition)
    day.open_ns = day.close_ns = 0
    day.phases = [Phase.START_OF_DAY]
    day.system_hours &= day.is_trading_day and day.now_ns >= day.time_of(day.rulebook.system_open)
    day.market_hours &= day.is_trading_day and day.now_ns >= day.time_of(day.rulebook.market_open)
    day.market_has_closed, day.near_open_or_close = False, True
    plan(day)
