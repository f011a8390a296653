"""A short way onto the book for the commonest order: a plain limit that no rule can touch.

It decides nothing. An order that any rule might reject, reprice or match is left to
`order_requests.enter`, and a test holds the two ways to the same events.
"""

from typing import Final

from exchange.core.symbol_state import SymbolState
from exchange.messages.order_events import Accepted
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.terms import OrderType, TimeInForce
from exchange.securities.prices import MAX_PRICE

_ENTERED: Final = Cause.ENTERED
_PRICE_TO_COMPLY: Final = OrderType.PRICE_TO_COMPLY
_SYSTEM_DAY: Final = TimeInForce.SYSTEM_DAY
_MARKET_DAY: Final = TimeInForce.MARKET_DAY


def enter(state: SymbolState, order: Order) -> bool:
    """Accept the order and rest it at its limit. False, with nothing done, if it is not plain."""
    price, shares = order.terms.price, order.terms.shares
    if price is None or not _is_admitted(state, order, price):
        return False
    limit, view = order.signed(price), state.market.view(order.is_buy)
    contra = view.contra.levels
    # Only a resting order's review notes what it reads, so these values can be read directly.
    if (
        limit > view.band_on_tick.value  # It would slide to the band (Rule 3100(a)(5)).
        or limit >= view.away_far.value  # It would lock or cross an away quote (Rule 610(d)).
        or (contra and limit + contra[-1].price >= 0)  # It could trade here (Rule 3307).
        or view.short_sale_test  # Rule 3303
    ):
        return False

    order.open_shares = shares
    order.limit = order.ranked = order.displayed = limit
    market = state.market.prices
    state.events.append(
        Accepted(order, _ENTERED, shares, market, price, price, order.id, "", False)
    )
    state.book.post_new(order, price)
    return True


def _is_admitted(state: SymbolState, order: Order, price: int) -> bool:
    """Whether it is valid as it stands, and asks for nothing more than to rest for the day."""
    terms, port, day = order.terms, order.port, state.day
    return (
        terms.type is _PRICE_TO_COMPLY
        and (terms.time_in_force is _SYSTEM_DAY or terms.time_in_force is _MARKET_DAY)
        and terms.has_no_attribute()
        and 0 < terms.shares <= day.rulebook.max_shares
        and 0 < price <= MAX_PRICE
        and state.listing.on_tick(price) == price
        and (day.accept_any or order.firm == port.mpid)
        and not port.trades_now
        and day.system_hours
        and day.market_hours
        and not state.is_halted
        and state.controls.is_idle()
    )
