"""What becomes of a resting OUCH or FLITE order when the market moves.

It is priced only on entry, so it mostly stays or is cancelled (readings R32 and F22).
Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement, cancel
from exchange.orders.ports import WhenLockClears
from exchange.orders.terms import OrderType
from exchange.rules.pricing import post_only, price_bands, short_sales, tick_pilot
from exchange.rules.repricing import repriced_repeatedly
from exchange.securities.prices import NO_PRICE


def review(order: Order, view: SideView) -> Placement | None:
    """The first thing that the market now requires; None if the order stays as it is."""
    cause = price_bands.cancel_cause(order, view)
    if cause is not None:
        return cancel(cause)
    placement = order.placement
    if placement is None:
        return None
    if order.terms.is_midpoint() and view.midpoint < order.ranked:
        return cancel(Cause.MIDPOINT_MOVED)
    return (
        _short_sale_test(order, placement, view)
        or _lock_cleared(order, placement, view)
        or _locked_by_away(order, placement, view)
    )


def is_in_place(order: Order, verdict: Placement) -> bool:
    """An adjustment to the prices that the order has already is no move (reading R23)."""
    if repriced_repeatedly.applies(order) or not verdict.has_price():
        return False
    return verdict.ranked == order.ranked and verdict.displayed == order.displayed


def _short_sale_test(order: Order, placement: Placement, view: SideView) -> Placement | None:
    if order.ranked != order.displayed and short_sales.forbids(order, order.ranked, view):
        if order.displayed == NO_PRICE:
            return cancel(Cause.SHORT_AT_BID)
        return placement.moved(order.displayed, order.displayed, Cause.SHOWN_PRICE_STANDS)
    waits_for_bid = placement.at_permitted_price and order.port.cancels_when_bid_falls
    if waits_for_bid and short_sales.has_fallen_below(placement.aim, view):
        return cancel(Cause.BID_FELL)
    return None


def _lock_cleared(order: Order, placement: Placement, view: SideView) -> Placement | None:
    stays = not placement.by_pilot and order.port.when_lock_clears is WhenLockClears.STAY
    if stays or placement.locking_price == NO_PRICE:
        return None
    verdict: Placement | None = None
    if _is_free(order, placement.locking_price, view):
        if placement.by_pilot:
            verdict = tick_pilot.when_free(order, placement, view)
        else:
            verdict = _by_port_choice(order, placement)
    elif placement.by_pilot:
        verdict = tick_pilot.nearer_midpoint(order, placement, view)

    if verdict is None or not verdict.has_price():
        return verdict
    lawful = view.band >= verdict.ranked and not short_sales.forbids(order, verdict.ranked, view)
    return verdict if lawful else None


def _is_free(order: Order, price: int, view: SideView) -> bool:
    if order.terms.type is OrderType.POST_ONLY and post_only.barrier(view) <= price:
        return False
    return view.away_far > price


def _by_port_choice(order: Order, placement: Placement) -> Placement:
    """A hidden order has a locking price only if it had crossed."""
    locked = placement.locking_price
    if order.port.when_lock_clears is WhenLockClears.RE_ENTER and placement.aim == locked:
        return placement.slid(locked, locked, Cause.LOCK_CLEARED, NO_PRICE)
    return cancel(Cause.LOCK_CLEARED_CANCELED)


def _locked_by_away(order: Order, placement: Placement, view: SideView) -> Placement | None:
    if order.ranked == order.displayed or order.terms.is_midpoint():
        return None
    if tick_pilot.has_trade_at(view.listing):
        return cancel(Cause.PILOT_LOCKED) if tick_pilot.is_locked(order, view) else None
    if view.away_far >= order.ranked:
        return None
    if order.displayed == NO_PRICE:
        return cancel(Cause.AWAY_CROSSED)
    # Its shown price stands, and its rank falls back to that (reading R25).
    return placement.moved(order.displayed, order.displayed, Cause.SHOWN_PRICE_STANDS)
