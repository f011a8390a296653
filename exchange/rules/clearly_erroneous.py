"""Rule 3312: when a trade is far enough from its Reference Price, and a request early enough."""

from decimal import Decimal
from typing import Final

from exchange.day.calendar import SECOND_NS
from exchange.rules.rulebook import Rulebook
from exchange.securities.prices import CENT, DOLLAR

MINUTE_NS: Final = 60 * SECOND_NS
HALF_HOUR_NS: Final = 30 * MINUTE_NS  # To file, to give information, to rule and to appeal.
EVENT_SPAN_NS: Final = 5 * MINUTE_NS
EVENT_SYMBOLS: Final = 5
LARGE_EVENT_SYMBOLS: Final = 20
LARGE_EVENT_PERCENT: Final = 30
APPEAL_FEE_DOLLARS: Final = 500


def event_symbols(symbols: list[str], times_ns: list[int]) -> int:
    """The securities in a filing that is a Multi-Stock Event, or else 0 (reading R36)."""
    count = len(set(symbols))
    return count if count >= EVENT_SYMBOLS and max(times_ns) - min(times_ns) <= EVENT_SPAN_NS else 0


def guideline_percent(
    reference: int, regular_hours: bool, leverage: int | Decimal, in_event: int, rulebook: Rulebook
) -> int | Decimal:
    """The table of (a)(2)(C)(i). `in_event` is what `event_symbols` gave."""
    if in_event:
        return LARGE_EVENT_PERCENT if in_event >= LARGE_EVENT_SYMBOLS else 10
    percent = next(
        percent for up_to, percent in rulebook.erroneous_guidelines if reference <= up_to
    )
    # That row holds at all hours (reading R35), until the bands take its place (rule C11).
    if _multiple(leverage) > 1 and not (regular_hours and rulebook.bands_replace_review):
        return percent * _multiple(leverage)
    return percent if regular_hours else 2 * percent


def band_percent(
    reference: int, prior_close: int, luld_tier: int, leverage: int | Decimal
) -> int | Decimal:
    """The LULD Plan's percentage, which is the guideline for a trade that had bands (rule C11)."""
    close = prior_close or reference
    percent: int | Decimal
    if close > 3 * DOLLAR:
        percent = 5 if luld_tier == 1 else 10
    elif close >= 75 * CENT or not reference:
        percent = 20
    else:  # The lesser of $0.15 and 75%, to a hundredth of a percent.
        percent = Decimal(min(7_500, 15 * CENT * 10_000 // reference)) / 100
    return percent * _multiple(leverage) if luld_tier == 2 else percent


def harm(price: int, reference: int, to_buyer: bool | None) -> int:
    """How much worse than the Reference Price it is for the buyer, the seller, or (None) either."""
    if to_buyer is None:
        return abs(price - reference)
    return price - reference if to_buyer else reference - price


def meets(amount: int, reference: int, percent: int | Decimal) -> bool:
    """Whether it "equals or exceeds" the guideline, with no rounding (reading R34)."""
    return reference > 0 and amount * 100 >= reference * percent


def is_outlier(amount: int, reference: int, percent: int | Decimal) -> bool:
    """An Outlier Transaction is more than three times the guideline away."""
    return reference > 0 and amount * 100 > reference * percent * 3


def filing_deadline_ns(traded_ns: int, outlier: bool, routed: bool) -> int:
    """The last instant at which a request is timely."""
    return traded_ns + HALF_HOUR_NS * (2 if outlier or routed else 1)


def _multiple(leverage: int | Decimal) -> int | Decimal:
    """An inverse product counts by its size, and no leverage narrows a guideline."""
    size = leverage if leverage > 0 else -leverage
    return size if size > 1 else 1
