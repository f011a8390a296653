"""Rule 3301B: midpoint, primary and market pegging (readings F14 to F16).

Prices are signed; comments speak for a buy. A missing peg price is -UNLIMITED.
"""

from exchange.market.side_view import SideView
from exchange.market.signals import Signal
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.terms import Peg
from exchange.rules.pricing import market_maker_peg
from exchange.rules.rulebook import Rulebook
from exchange.securities.prices import DOLLAR, MAX_PRICE, NO_PRICE, UNLIMITED


def price(order: Order, peg: Peg, view: SideView) -> int:
    """Where the peg puts the order. Only a Market Maker Peg's price can be beyond its limit."""
    if peg is Peg.MARKET_MAKER:
        pegged = market_maker_peg.price(order.peg_price, view)
        return pegged if order.can_have(pegged) else -UNLIMITED
    if order.terms.is_midpoint():
        return order.limit if view.midpoint >= order.limit else view.midpoint.read()

    followed, listing = _followed(peg, order.terms.is_displayed(), view), view.listing
    offset = order.signed(order.terms.peg_offset)
    # A peg that would round to zero or past the highest price has none, like one with no quote.
    lowest, highest = (1, MAX_PRICE) if order.is_buy else (-MAX_PRICE, -1)
    too_high = listing.tick_from(highest + 1)
    if followed >= order.limit - offset:  # Held at its limit, it need not follow each move.
        return order.limit if followed < too_high - offset else -UNLIMITED
    pegged = followed.read() + offset
    return listing.on_tick(pegged) if listing.tick_from(lowest) <= pegged < too_high else -UNLIMITED


def _followed(peg: Peg, is_displayed: bool, view: SideView) -> Signal:
    if peg is Peg.PRIMARY:
        return view.unpegged_near if is_displayed else view.near
    return view.unpegged_far if is_displayed else view.far


def keep_price(order: Order, view: SideView) -> None:
    """A Market Maker Peg drifts from the price that it took, so note that one (reading F18)."""
    if order.terms.peg is Peg.MARKET_MAKER:
        pegged = price(order, Peg.MARKET_MAKER, view)
        order.peg_price = NO_PRICE if pegged == -UNLIMITED else pegged


def waits_for_price(order: Order, rulebook: Rulebook) -> bool:
    """Whether it is acknowledged at its limit, and may be without a price for a while (rule C6)."""
    peg = order.terms.peg
    if peg is None or peg is Peg.MARKET_MAKER or not rulebook.peg_wait_seconds:
        return False
    return not order.terms.is_midpoint() or order.port.policy.reprices_repeatedly


def missing_cause(order: Order, view: SideView) -> Cause:
    crossed = order.terms.is_midpoint() and view.is_crossed()
    return Cause.NO_MIDPOINT if crossed else Cause.NO_PEG_PRICE


def is_too_low(order: Order, signed_price: int) -> bool:
    """A Midpoint Peg Post-Only must be priced above $1.00 (reading F11)."""
    return order.terms.peg is Peg.MIDPOINT_POST_ONLY and abs(signed_price) <= DOLLAR


def collar(peg: Peg, view: SideView) -> int:
    """The worst price at which an order that arrives now may ever trade."""
    far, rules = view.far.read(), view.rulebook
    if far == UNLIMITED or not (peg is Peg.PRIMARY or peg is Peg.MARKET):
        return UNLIMITED
    return far + max(rules.collar_amount, abs(far) * rules.collar_percent // 100)


def exceeds_collar(order: Order, aim: int, view: SideView) -> bool:
    return aim > order.collar and view.away_far > order.collar
