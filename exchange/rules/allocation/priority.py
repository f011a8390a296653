"""Rule 3307(a) and (b): the order of execution among entries at one price."""

from typing import Final

from exchange.orders.causes import Cause
from exchange.orders.order import Entry
from exchange.securities.listing import Algorithm, Listing

_PRICE_TIME: Final = Algorithm.PRICE_TIME

# Price/Time has the first two tiers, of any size. Pro Rata has five.
DISPLAYED: Final = 0
TIME_HIDDEN: Final = 1
DISPLAYED_ODD_LOTS: Final = 1
HIDDEN_ROUND_LOTS: Final = 2
MINIMUM_QUANTITY: Final = 3
HIDDEN_ODD_LOTS: Final = 4

PRICE_TIME_CAUSES: Final = [Cause.TIME_DISPLAYED, Cause.TIME_HIDDEN]
PRO_RATA_CAUSES: Final = [
    Cause.PRO_RATA_DISPLAYED,
    Cause.DISPLAYED_ODD_LOT,
    Cause.PRO_RATA_HIDDEN,
    Cause.MINIMUM_QUANTITY,
    Cause.HIDDEN_ODD_LOT,
]
# For a taker that shares nothing out (rule C5).
IN_TURN_CAUSES: Final = [Cause.LARGEST_FIRST] * 3 + [Cause.MINIMUM_QUANTITY, Cause.LARGEST_FIRST]

# A key is one integer, to compare quickly: a size in the high bits, then the stamp.
_STAMP_BITS: Final = 40
_SIZE_BOUND: Final = 1 << 20


def tier_count(listing: Listing) -> int:
    return 2 if listing.algorithm is _PRICE_TIME else 5


def is_hidden(tier: int, listing: Listing) -> bool:
    return tier >= (TIME_HIDDEN if listing.algorithm is _PRICE_TIME else HIDDEN_ROUND_LOTS)


def shares_pro_rata(tier: int) -> bool:
    """Of a tier of Pro Rata. In the others, each entry is filled in turn."""
    return tier in (DISPLAYED, HIDDEN_ROUND_LOTS)


def tier_at(price: int, entry: Entry, listing: Listing) -> int:
    """The entry's tier when it trades at `price`, which is nearly always its ranked price."""
    # Away from its displayed price, it is non-displayed interest (reading R7).
    displayed = entry.displayed == price
    if listing.algorithm is _PRICE_TIME:
        return DISPLAYED if displayed else TIME_HIDDEN
    if entry.order.minimum:
        return MINIMUM_QUANTITY
    if entry.shares >= listing.round_lot:
        return DISPLAYED if displayed else HIDDEN_ROUND_LOTS
    return DISPLAYED_ODD_LOTS if displayed else HIDDEN_ODD_LOTS


def set_tier_and_key(entry: Entry, listing: Listing) -> None:
    """Within a tier, the lowest key comes first."""
    entry.tier = tier_at(entry.ranked, entry, listing)
    if listing.algorithm is _PRICE_TIME:  # (a)(2), (a)(3)
        entry.key = entry.stamp
    elif entry.order.minimum:  # (b)(5): the smallest minimum, then time
        entry.key = entry.order.minimum << _STAMP_BITS | entry.stamp
    else:  # (b)(2), (3), (4), (6): the largest size, then time
        entry.key = (_SIZE_BOUND - entry.shares) << _STAMP_BITS | entry.stamp
