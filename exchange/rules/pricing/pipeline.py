"""The one place that prices an order, on entry and whenever the market moves.

The order's limit is lowered in turn by its peg, the band and the Permitted Price, which gives its
*aim*. It then trades as far as its type lets it reach, and what is left slides to where it may rest
(reading R21). Prices are signed; comments speak for a buy.
"""

from exchange.market.side_view import SideView
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement, cancel, park
from exchange.orders.terms import OrderType, Peg
from exchange.rules.pricing import (
    discretion,
    locked_markets,
    pegging,
    post_only,
    price_bands,
    short_sales,
)
from exchange.securities.prices import NO_PRICE, UNLIMITED


def aim(order: Order, view: SideView, resting: bool) -> Placement:
    """The limit, lowered by the peg, the band and the Permitted Price."""
    price = order.limit
    cause: Cause | None = None
    peg = order.terms.peg
    if peg is not None:
        pegged = pegging.price(order, peg, view)
        if pegged == -UNLIMITED:
            return park(pegging.missing_cause(order, view))
        if peg is Peg.MARKET_MAKER and pegged > price:
            return cancel(Cause.MARKET_MAKER_LIMIT)
        if pegged < price:
            price = pegged
            cause = Cause.MARKET_MAKER_PEGGED if peg is Peg.MARKET_MAKER else Cause.PEGGED

    aimed = _restrain(order, price, cause, view, resting)
    if aimed.aim != UNLIMITED and not order.can_have(aimed.aim):
        return cancel(Cause.NO_VALID_PRICE)
    if peg is not None and pegging.is_too_low(order, aimed.aim):
        return cancel(Cause.MIDPOINT_TOO_LOW)
    return aimed


def _restrain(
    order: Order, price: int, cause: Cause | None, view: SideView, resting: bool
) -> Placement:
    band = price_bands.limit(order, view)
    at_band = band < price
    if at_band:
        price, cause = band.read(), price_bands.slide_cause(order, resting)
    at_permitted_price = short_sales.forbids(order, price, view)
    if at_permitted_price:
        price, cause = short_sales.permitted_price(view), Cause.PERMITTED_PRICE
    if at_band and short_sales.is_restricted(order, view):
        cause = Cause.SHORT_BELOW_BAND

    aimed = Placement(price, price if order.terms.is_displayed() else NO_PRICE, cause)
    aimed.at_band = at_band
    aimed.at_permitted_price = at_permitted_price
    return aimed


def reach(order: Order, aimed: Placement, view: SideView, is_sweep: bool) -> int:
    """The highest price that an entering order's type lets it take."""
    terms = order.terms
    price = aimed.aim
    if terms.attributable or terms.type is OrderType.POST_ONLY:  # These slide before they take.
        price = locked_markets.slide(order, aimed, view, is_sweep).ranked
    return reach_from(order, price, view)


def reach_from(order: Order, ranked: int, view: SideView) -> int:
    """The highest price that an order ranked at this price may take."""
    terms = order.terms
    if terms.type is OrderType.POST_ONLY:
        return post_only.reach(order, ranked, view)
    if terms.peg is None:
        return ranked
    return ranked - 1 if terms.peg is Peg.MIDPOINT_POST_ONLY else min(ranked, order.collar)


def restrained(order: Order, price: int, view: SideView) -> int:
    """`price`, lowered by the band and the Permitted Price."""
    return _restrain(order, price, None, view, True).aim


def discretionary_price(order: Order, own_price: int, view: SideView) -> int:
    """The far end of the range, held back like any limit; -UNLIMITED for none (reading F12)."""
    end = restrained(order, discretion.far_end(order, view), view)
    return end if order.terms.discretion or end > own_price else -UNLIMITED


def range_on_entry(order: Order, aimed: Placement, view: SideView) -> int:
    """Likewise, if the order uses its range before it posts (rule C7)."""
    if view.rulebook.discretion_posts_first and not order.terms.is_immediate():
        return -UNLIMITED
    return discretionary_price(order, aimed.aim, view)


def rest(order: Order, aimed: Placement, view: SideView, is_sweep: bool) -> Placement:
    """Where what is left of the order comes to rest."""
    if price_bands.leaves_no_price(order, view):
        return cancel(Cause.MARKET_WITHOUT_BANDS)
    placement = locked_markets.slide(order, aimed, view, is_sweep)
    if order.terms.type is OrderType.POST_ONLY:
        placement = post_only.keep_behind(placement, view)
    if placement is aimed:
        return aimed
    lowest = placement.displayed if order.terms.is_displayed() else placement.ranked
    return placement if order.can_have(lowest) else placement.moved(0, 0, Cause.NO_VALID_PRICE)
