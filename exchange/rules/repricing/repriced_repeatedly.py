"""What becomes of a resting RASH or FIX order when the market moves.

It follows the market, to where it would rest if it were entered now (reading F20).
Prices are signed; comments speak for a buy.
"""

from typing import Final

from exchange.day.state import DayState
from exchange.market.national_market import NationalMarket
from exchange.market.side_view import SideView
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.orders.terms import OrderType
from exchange.rules import strategies
from exchange.rules.execution import order_protection, routing
from exchange.rules.pricing import locked_markets, pegging, pipeline, price_bands
from exchange.securities.prices import NO_PRICE

# By the rule that had held an order back: the rule that lets it go again.
_RELEASES: Final = {
    Cause.SLID_TO_BAND: Cause.FOLLOWED_BAND,
    Cause.SLID_BEFORE_ROUTING: Cause.FOLLOWED_BAND,
    Cause.FOLLOWED_BAND: Cause.FOLLOWED_BAND,
    Cause.SHORT_BELOW_BAND: Cause.FOLLOWED_BAND,
    Cause.PERMITTED_PRICE: Cause.FOLLOWED_BID,
    Cause.POST_ONLY_BEHIND: Cause.POST_ONLY_FREED,
}


def applies(order: Order) -> bool:
    """By its port's policy, or for an attribute that cannot work without following the market."""
    terms = order.terms
    if order.port.policy.reprices_repeatedly or order.needs_slice:
        return True
    return (terms.peg is not None and not terms.is_midpoint()) or strategies.routes_again(
        terms.route
    )


def review(order: Order, market: NationalMarket, day: DayState) -> Placement | None:
    """Where the order must go now; None if it stays as it is."""
    view = market.view(order.is_buy)
    aimed = pipeline.aim(order, view, True)
    placement = belongs(order, aimed, view)
    if placement.parks:
        return None if order.entry is None else placement
    if not placement.has_price() or order.needs_slice:
        return placement
    if placement.ranked != order.ranked or placement.displayed != order.displayed:
        return placement
    if pegging.exceeds_collar(order, aimed.aim, view) or _would_take(order, aimed, market):
        return placement
    return placement if routing.is_due_again(order.terms.route, aimed.aim, view, day) else None


def belongs(order: Order, aimed: Placement, view: SideView) -> Placement:
    """Where the order would rest if it were entered now, unless its shown price stands."""
    if not aimed.has_price():
        return aimed
    placement = pipeline.rest(order, aimed, view, False)
    if stands(order, placement, view):
        return aimed.moved(order.displayed, order.displayed, Cause.SHOWN_PRICE_STANDS)
    return placement


def stands(order: Order, fresh: Placement, view: SideView) -> bool:
    """A shown price retreats for its peg or the band, never for others' quotes (reading R25)."""
    shown = order.displayed
    if shown == NO_PRICE or order.needs_slice or fresh.cause is Cause.MARKET_WITHOUT_BANDS:
        return False
    if fresh.has_price() and fresh.displayed >= shown:
        return False
    peg = order.terms.peg
    if peg is not None and pegging.price(order, peg, view) < shown:
        return False
    return price_bands.limit(order, view) >= shown


def reach(order: Order, aimed: Placement, placement: Placement, view: SideView) -> int:
    """How far an order takes as it moves to `placement` (reading F19)."""
    ranked = placement.ranked
    if order.terms.type is OrderType.POST_ONLY:
        ranked = locked_markets.slide(order, aimed, view, False).ranked
    return pipeline.reach_from(order, ranked, view)


def _would_take(order: Order, aimed: Placement, market: NationalMarket) -> bool:
    """Whether a resting Post-Only could now take with enough improvement (reading R24)."""
    if order.terms.type is not OrderType.POST_ONLY:
        return False
    view = market.view(order.is_buy)
    price = pipeline.reach(order, aimed, view, False)
    if view.rulebook.post_only_locks_hidden and price <= order.ranked:
        return False  # A sell at its own rank may have posted there to lock it (rule C2).
    match = order_protection.match(order, price, aimed.aim, market, None, False, order.open_shares)
    return match is not None and bool(match.steps)


def cause_of_move(order: Order, placement: Placement) -> Cause:
    """The rule that binds the order now, or if none does, the one that has let it go."""
    before = order.placement
    if before is not None and before.by_pilot and placement.ranked > order.ranked:
        return Cause.PILOT_FOLLOWED
    if placement.cause is not None:
        return placement.cause
    if order.terms.peg is not None:
        return Cause.PEGGED
    held_by = None if before is None else before.cause
    return Cause.FOLLOWED_QUOTE if held_by is None else _RELEASES.get(held_by, Cause.FOLLOWED_QUOTE)
