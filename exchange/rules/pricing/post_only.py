"""Rule 3301A(b)(4): a Post-Only order takes only if that pays better than posting (reading F10).

Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.orders.causes import Cause
from exchange.orders.placement import Placement
from exchange.securities.prices import DOLLAR


def reach(ranked: int, view: SideView) -> int:
    """The highest price that improves on `ranked` by enough."""
    price = abs(ranked)
    if price >= DOLLAR:
        return ranked - view.rulebook.post_only_improvement
    return ranked + -price * view.rulebook.post_only_improvement_per_thousand // 1000


def keep_behind(slid: Placement, view: SideView) -> Placement:
    """One tick below our best sell, if the order would lock or cross that."""
    if view.contra_ranked > slid.ranked:
        return slid
    sell = view.contra_ranked.read()
    below = view.listing.tick_behind(sell)
    return slid.slid(below, below, Cause.POST_ONLY_BEHIND, sell)
