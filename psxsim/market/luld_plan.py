"""The arithmetic of the LULD Plan and of Regulation SHO's trigger.

Prices are ordinary ones, and 0 is none.
"""

from decimal import Decimal
from enum import StrEnum

from exchange.day.calendar import SECOND_NS
from exchange.securities.prices import CENT, DOLLAR, MAX_PRICE

MEAN_NS = 300 * SECOND_NS
REFERENCE_STANDS_NS = 30 * SECOND_NS
LIMIT_STATE_NS = 15 * SECOND_NS
NO_REOPENING_NS = 600 * SECOND_NS


class State(StrEnum):
    """A symbol's state under the Plan."""

    NORMAL = "normal"
    STRADDLE = "straddle"
    LIMIT = "limit"


def bands(
    reference: int, prior_close: int, tier: int, leverage: int | Decimal = 1, doubled: bool = False
) -> tuple[int, int]:
    """The lower and the upper. The prior close picks the percentage for the whole day."""
    if prior_close > 3 * DOLLAR:
        width = reference * (5 if tier == 1 else 10)  # In hundredths of a price, to stay exact.
    elif prior_close >= 75 * CENT:
        width = reference * 20
    else:
        width = min(15 * CENT * 100, reference * 75)
    width = int(width * (max(leverage, -leverage, 1) if tier == 2 else 1) * (2 if doubled else 1))

    exact = (reference * 100 - width, reference * 100 + width)
    lower, upper = ((band + 50 * CENT) // (100 * CENT) * CENT for band in exact)
    if not lower < reference < upper:  # The Plan's cent is too coarse for a price of about one.
        lower, upper = exact[0] // 100, -(-exact[1] // 100)
    return max(lower, 1), min(upper, MAX_PRICE)


def doubles_today(prior_close: int, tier: int) -> bool:
    """Whether the Plan as it now stands doubles the bands from 15:35. At first it doubled all."""
    return tier == 1 or prior_close <= 3 * DOLLAR


def replaces_reference(mean: int, reference: int, stood_ns: int) -> bool:
    return stood_ns >= REFERENCE_STANDS_NS and abs(mean - reference) * 100 >= reference


def state(bid: int, offer: int, lower: int, upper: int) -> State:
    if not upper:
        return State.NORMAL
    if (offer == lower or bid == upper) and not 0 < offer < bid:
        return State.LIMIT
    return State.STRADDLE if 0 < bid < lower or offer > upper else State.NORMAL


def reopening_ns(paused_ns: int, pause_ns: int, close_ns: int) -> int:
    """Nothing reopens in the last ten minutes."""
    due_ns = paused_ns + pause_ns
    return close_ns if due_ns >= close_ns - NO_REOPENING_NS else due_ns


def triggers_short_sale_test(price: int, prior_close: int) -> bool:
    """For a trade in market hours."""
    return price * 10 <= prior_close * 9
