"""Rule 3301A(b): the Market Maker Peg, a quote kept far from the market (reading F18).

Prices are signed; comments speak for a buy. Percentages count tenths of one.
"""

from typing import Final

from exchange.market.side_view import SideView
from exchange.securities.prices import DOLLAR, NO_PRICE, UNLIMITED

_WHOLE: Final = 1000
_NEAREST: Final = 40  # At this distance from the reference or less, the peg is reset.
_DEFINED_LIMIT_MARGIN: Final = 15  # Each Defined Limit is its Designated Percentage plus 1.5.


def price(present: int, view: SideView) -> int:
    """The `present` price, unless there is none or it has drifted too far or too near."""
    reference = view.near_or_last_sale
    if reference <= -UNLIMITED:
        return -UNLIMITED
    percentage = _designated_percentage(view)
    if present != NO_PRICE:
        too_near = _reference_at(_NEAREST, present, view)
        farthest = _reference_at(percentage + _DEFINED_LIMIT_MARGIN, present, view)
        if reference > too_near and reference <= farthest:
            return present
    followed = reference.read()
    # Both steps round toward the market.
    return view.listing.tick_from(followed - abs(followed) * percentage // _WHOLE)


def _reference_at(distance: int, present: int, view: SideView) -> int:
    """The highest reference from which `present` is at most `distance` away."""
    return present * _WHOLE // (_WHOLE - view.sign * distance)


def _designated_percentage(view: SideView) -> int:
    rules, reference = view.rulebook, view.near_or_last_sale
    if view.listing.luld_tier == 1:
        near_open_or_close = rules.tier_1_peg_distance_near_open_or_close
        return near_open_or_close if view.near_open_or_close else rules.tier_1_peg_distance
    is_sub_dollar = reference < DOLLAR and reference > -DOLLAR
    return rules.sub_dollar_peg_distance if is_sub_dollar else rules.tier_2_peg_distance
