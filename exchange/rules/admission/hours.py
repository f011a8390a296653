"""Rule 3301B: the hours in which an order may come, and how long it lives (readings F17, F27)."""

from exchange.day.state import DayState
from exchange.orders.causes import Cause
from exchange.orders.terms import Peg, Terms, TimeInForce


def check(terms: Terms, day: DayState) -> Cause | None:
    """Why an order may not be entered now, if it may not. A timed order's life is capped."""
    if not day.system_hours:
        return Cause.CLOSED
    if not day.market_hours:
        if _is_market_hours_peg(terms):
            return Cause.PEG_OUTSIDE_HOURS
        if day.market_has_closed and ends_with_market_hours(terms):
            return Cause.MARKET_CLOSED
    if terms.time_in_force is TimeInForce.TIMED:
        if not day.now_ns < terms.expire_ns <= day.end_ns:
            return Cause.BAD_EXPIRY
        terms.expire_ns = min(terms.expire_ns, day.close_ns)
    return None


def must_wait(terms: Terms, day: DayState) -> bool:
    return not day.market_hours and terms.time_in_force is TimeInForce.MARKET_DAY


def ends_with_market_hours(terms: Terms) -> bool:
    tif = terms.time_in_force
    by_choice = tif is TimeInForce.MARKET_DAY or tif is TimeInForce.MARKET_CLOSE
    return by_choice or _is_market_hours_peg(terms)


def _is_market_hours_peg(terms: Terms) -> bool:
    is_pegged = terms.peg is not None and terms.peg is not Peg.MARKET_MAKER
    return is_pegged or terms.discretion_peg is not None
