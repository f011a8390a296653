"""Rule 3301A(b)(4): a Post-Only order takes only if that pays better than posting (reading F10).

Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.market.signals import Signal
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.securities.prices import DOLLAR


def reach(order: Order, ranked: int, view: SideView) -> int:
    """The highest price that improves by enough on `ranked`, or on the limit (rule C22)."""
    rules = view.rulebook
    basis = order.limit if rules.post_only_improves_on_limit else ranked
    if abs(basis) >= DOLLAR:
        return min(ranked, basis - rules.post_only_improvement)
    return min(ranked, basis + -abs(basis) * rules.post_only_improvement_per_thousand // 1000)


def barrier(view: SideView) -> Signal:
    """Our best sell that the order may not lock: any, or only one that shows (rule C2)."""
    return view.contra_shown if view.rulebook.post_only_locks_hidden else view.contra_ranked


def keep_behind(slid: Placement, view: SideView) -> Placement:
    """One tick below that sell, if the order would lock or cross it."""
    if barrier(view) > slid.ranked:
        return slid
    sell = barrier(view).read()
    below = view.listing.tick_behind(sell)
    return slid.slid(below, below, Cause.POST_ONLY_BEHIND, sell)


def cancel_cause(order: Order, aimed: Placement, slid: Placement, view: SideView) -> Cause | None:
    """On entry, a port may have the order cancelled where it would slide (rule C2)."""
    if not view.rulebook.offers_post_only_cancels:
        return None
    if order.port.cancels_post_only_for_away and slid is not aimed:
        return Cause.POST_ONLY_MEETS_AWAY
    if order.port.cancels_post_only_for_book and barrier(view) <= slid.ranked:
        return Cause.POST_ONLY_MEETS_BOOK
    return None
