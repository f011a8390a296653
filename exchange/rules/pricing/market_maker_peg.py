"""Rule 3301A(b): the Market Maker Peg, a quote kept far from the market (A2, A6, F18).

Prices are signed; comments speak for a buy. Percentages count tenths of one.
"""

from typing import Final

from exchange.market.national_market import SideView
from exchange.securities.prices import DOLLAR, NO_PRICE, UNLIMITED

WHOLE: Final = 1000
NEAREST: Final = 40
DEFINED_LIMIT_MARGIN: Final = 15  # Each Defined Limit is its Designated Percentage plus 1.5.


def reference(view: SideView) -> int:
    """The NBB, else the last sale, else the prior close, else -UNLIMITED."""
    near = view.unpegged_near()
    if near != -UNLIMITED:
        return near
    return view.sign * (view.last_sale or view.listing.prior_close) or -UNLIMITED


def designated_percentage(reference: int, view: SideView) -> int:
    if view.listing.luld_tier == 1:
        return 200 if view.near_open_or_close else 80
    return 280 if abs(reference) >= DOLLAR else 300


def price(reference: int, present: int, view: SideView) -> int:
    """The `present` price, unless there is none or it has drifted too far or too near."""
    percentage = designated_percentage(reference, view)
    size = abs(reference)
    distance = (reference - present) * WHOLE
    defined_limit = percentage + DEFINED_LIMIT_MARGIN
    if present != NO_PRICE and NEAREST * size < distance <= defined_limit * size:
        return present
    # Both steps round toward the market.
    return view.listing.tick_from(reference - size * percentage // WHOLE)
