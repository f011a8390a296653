"""Rule 3303 and Rule 3100(a)(5)(E)(5): short sales during the Short Sale Price Test.

Prices are a sell's signed ones, so the NBB is the view's `far`.
"""

from exchange.market.side_view import SideView
from exchange.orders.order import Order
from exchange.orders.terms import Side
from exchange.securities.prices import UNLIMITED


def is_restricted(order: Order, view: SideView) -> bool:
    return view.short_sale_test and order.terms.side is Side.SHORT


def forbids(order: Order, price: int, view: SideView) -> bool:
    return order.terms.side is Side.SHORT and is_barred(price, view)


def is_barred(price: int, view: SideView) -> bool:
    """No short sale may trade or be shown at or below the NBB. With no NBB, any may."""
    return view.short_sale_test and view.far < UNLIMITED and view.far <= price


def permitted_price(view: SideView) -> int:
    return view.listing.tick_behind(view.far.read())


def has_fallen_below(price: int, view: SideView) -> bool:
    """Whether the Permitted Price is now lower than `price`, or gone."""
    return not view.short_sale_test or view.far > view.listing.tick_from(price + 1)
