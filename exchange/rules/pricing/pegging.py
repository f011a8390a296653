"""Rule 3301B: midpoint, primary and market pegging (A3, F14 to F16).

Prices are signed; comments speak for a buy. A missing reference or peg price is -UNLIMITED.
"""

from typing import Final

from exchange.market.national_market import SideView
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.terms import Peg
from exchange.rules.pricing import market_maker_peg
from exchange.securities.prices import CENT, DOLLAR, NO_PRICE, UNLIMITED

_COLLAR: Final = 25 * CENT
_COLLAR_PERCENT: Final = 5


def reference(peg: Peg, is_displayed: bool, view: SideView) -> int:
    """The price that the peg follows. R18: a displayed one leaves our own pegs out."""
    if peg is Peg.PRIMARY:
        return view.unpegged_near() if is_displayed else view.near
    if peg is Peg.MARKET:
        far = view.unpegged_far() if is_displayed else view.far
        return -UNLIMITED if far == UNLIMITED else far
    if peg is Peg.MARKET_MAKER:
        return market_maker_peg.reference(view)
    return view.midpoint


def price(order: Order, peg: Peg, view: SideView) -> int:
    followed = reference(peg, order.terms.is_displayed(), view)
    if followed == -UNLIMITED or order.terms.is_midpoint():
        return followed
    if peg is Peg.MARKET_MAKER:
        pegged = market_maker_peg.price(followed, order.peg_price, view)
    else:
        pegged = view.listing.on_tick(followed + order.signed(order.terms.peg_offset))
    return pegged if order.can_have(pegged) else -UNLIMITED


def keep_price(order: Order, view: SideView) -> None:
    """F18: a Market Maker Peg drifts from the price that it took, not from one it was judged by."""
    if order.terms.peg is Peg.MARKET_MAKER:
        pegged = price(order, Peg.MARKET_MAKER, view)
        order.peg_price = NO_PRICE if pegged == -UNLIMITED else pegged


def missing_cause(order: Order, view: SideView) -> Cause:
    crossed = order.terms.is_midpoint() and view.is_crossed()
    return Cause.NO_MIDPOINT if crossed else Cause.NO_PEG_PRICE


def is_too_low(order: Order, signed_price: int) -> bool:
    """A2, F11: a Midpoint Peg Post-Only must be priced above $1.00."""
    return order.terms.peg is Peg.MIDPOINT_POST_ONLY and abs(signed_price) <= DOLLAR


def collar(peg: Peg, view: SideView) -> int:
    """The worst price at which an order that arrives now may ever trade."""
    if view.far == UNLIMITED or not (peg is Peg.PRIMARY or peg is Peg.MARKET):
        return UNLIMITED
    return view.far + max(_COLLAR, abs(view.far) * _COLLAR_PERCENT // 100)


def passes_collar(order: Order, aim: int, view: SideView) -> bool:
    return min(aim, view.away_far) > order.collar
