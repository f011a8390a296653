"""Rule 3301A(b)(4): a Post-Only order takes only when that pays better than posting (A2, F10).

Prices are signed; comments speak for a buy.
"""

from typing import Final

from exchange.market.national_market import SideView
from exchange.orders.causes import Cause
from exchange.orders.placement import Placement
from exchange.securities.prices import CENT, DOLLAR

_FEE_PER_THOUSAND: Final = 3


def reach(ranked: int) -> int:
    """The highest price that improves on `ranked` by enough."""
    price = abs(ranked)
    if price >= DOLLAR:
        return ranked - CENT
    return ranked + -price * _FEE_PER_THOUSAND // 1000


def keep_behind(slid: Placement, view: SideView) -> Placement:
    sell = view.contra_ranked()
    if sell > slid.ranked:
        return slid
    below = view.listing.tick_behind(sell)
    return slid.slid(below, below, Cause.POST_ONLY_BEHIND, sell)
