"""Executes an incoming order against our book, and against away quotes if it is routable."""

from exchange.core.symbol_state import SymbolState
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.orders.terms import Route, Sweep
from exchange.rules.allocation.minimum_quantity import minimum
from exchange.rules.execution import order_protection, routing
from exchange.rules.pricing import pipeline


def take(
    state: SymbolState, order: Order, price: int, aim: int, sweep: Sweep | None, on_entry: bool
) -> Cause:
    """Trade up to `price`. Returns why any shares left, were they an IOC's, did not trade."""
    match = order_protection.match(order, price, aim, state.market, sweep, on_entry)
    least = minimum(order.terms, order.open_shares, state.listing.round_lot)
    # A taker's minimum may be met by all the orders that it reaches together (reading R15).
    if least and (match is None or match.filled_shares < least):
        return Cause.MINIMUM_NOT_MET
    if match is None:
        return Cause.IOC
    state.execute(order, match)
    if match.was_stopped_by_trade_at:
        return Cause.IOC_TRADE_AT
    view = state.market.view(order.is_buy)
    sell = view.contra_ranked.read()
    is_through = sell <= price and view.away_far < sell
    # Rule 611 binds neither a sweep nor an order in a crossed market (reading R20).
    is_barred = is_through and sweep is None and not view.is_crossed()
    return Cause.IOC_TRADE_THROUGH if is_barred else Cause.IOC


def route(
    state: SymbolState, order: Order, strategy: Route, aimed: Placement, on_entry: bool
) -> None:
    """Take our book up to the best away offer, then that offer, and so on (reading F13)."""
    view = state.market.view(order.is_buy)
    while order.open_shares:
        quote = routing.next_quote(strategy, aimed.aim, view)
        if quote is None:
            return
        take(state, order, -quote.price, aimed.aim, None, on_entry)
        if order.open_shares:
            state.fill_away(order, quote)


def use_discretion(state: SymbolState, order: Order) -> bool:
    """A resting order takes what is inside its range (reading F12). True if anything happened."""
    price = pipeline.discretionary_price(order, state.market.view(order.is_buy))
    match = order_protection.match(order, price, price, state.market, None, False)
    if match is None or not match.steps:
        return False
    state.execute(order, match)
    state.replenish()
    return True
