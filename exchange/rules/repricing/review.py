"""The review of a live order: what the market, as it now is, requires of it."""

from exchange.day.state import DayState
from exchange.market.national_market import NationalMarket
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.orders.terms import OrderType
from exchange.rules import strategies
from exchange.rules.admission import hours
from exchange.rules.execution import order_protection
from exchange.rules.pricing import pipeline
from exchange.rules.repricing import repriced_once, repriced_repeatedly
from exchange.securities.prices import NO_PRICE


def review(order: Order, market: NationalMarket, day: DayState) -> Placement | None:
    """Where the order must go now; None if it stays as it is."""
    if order.is_held:
        return None if hours.must_wait(order.terms, day) else Placement(order.limit, NO_PRICE, None)
    if order.routing is not None:
        return None if order.routing.due_ns else Placement(order.limit, NO_PRICE, None)
    if repriced_repeatedly.applies(order):
        return repriced_repeatedly.review(order, market, day)
    return repriced_once.review(order, market.view(order.is_buy))


def has_discretion_in_reach(order: Order, market: NationalMarket) -> bool:
    """Whether a sell has come inside a resting order's discretionary range (reading F12)."""
    if not order.terms.has_discretion() or order.entry is None:
        return False
    view = market.view(order.is_buy)
    price = pipeline.discretionary_price(order, order.ranked, view)
    return order_protection.is_in_reach(price, view)


def needs_no_triggers(order: Order, placement: Placement) -> bool:
    """Most orders simply show their limit, and are spared a review as they come to rest.

    Only a band can move one of those, and it is then at the top of the book, where the core looks.
    """
    terms = order.terms
    if placement.cause is not None or placement.displayed == NO_PRICE:
        return False
    if terms.peg is not None or terms.has_discretion() or strategies.routes_again(terms.route):
        return False
    return not (terms.type is OrderType.POST_ONLY and order.port.policy.reprices_repeatedly)
