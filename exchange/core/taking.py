"""Executes an order against our book: as it comes in, or from where it rests."""

from exchange.core.symbol_state import SymbolState
from exchange.messages.order_events import Repriced
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement
from exchange.orders.terms import Sweep
from exchange.rules.allocation.minimum_quantity import minimum
from exchange.rules.execution import order_protection, trade_now
from exchange.rules.execution.matching import Match
from exchange.rules.execution.minimum_for_each import MinimumForEachMatch
from exchange.rules.pricing import pipeline
from exchange.securities.prices import NO_PRICE


def take(
    state: SymbolState, order: Order, price: int, aim: int, sweep: Sweep | None, on_entry: bool
) -> Cause:
    """Trade up to `price`. Returns why any shares left, were they an IOC's, did not trade."""
    market = state.market
    match = order_protection.match(order, price, aim, market, sweep, on_entry, order.open_shares)
    cause = _execute(state, order, match)
    if cause is Cause.SMALLER_THAN_MINIMUM and on_entry:
        assert isinstance(match, MinimumForEachMatch)
        order.limit = state.listing.tick_behind(-match.best_too_small)
    if cause is not None:
        return cause
    view = market.view(order.is_buy)
    sell = view.contra_ranked.read()
    is_through = sell <= price and view.away_far < sell
    # Rule 611 binds neither a sweep nor an order in a crossed market (reading R20).
    is_barred = is_through and sweep is None and not view.is_crossed()
    return Cause.IOC_TRADE_THROUGH if is_barred else Cause.IOC


def take_part(state: SymbolState, order: Order, shares: int, price: int, aim: int) -> None:
    """For a routable order, some of whose shares may be on their way to other venues."""
    _execute(
        state, order, order_protection.match(order, price, aim, state.market, None, False, shares)
    )


def use_discretion(state: SymbolState, order: Order) -> bool:
    """A resting order takes what is inside its range (reading F12). True if anything happened."""
    view = state.market.view(order.is_buy)
    price = pipeline.discretionary_price(order, order.ranked, view)
    match = order_protection.match(
        order, price, price, state.market, None, False, order.open_shares
    )
    if match is None or not match.steps:
        return False
    if not state.count_update(order):
        state.cancel(order, order.open_shares, Cause.UPDATE_LIMIT)
        return True
    in_range = sum([level.shares for level in view.contra.levels_from(-price)])
    state.execute(order, match)
    # It has sent an IOC for just those shares, and any that come back cost it its place (rule C7).
    if (
        view.rulebook.discretion_posts_first
        and order.open_shares
        and match.filled_shares < in_range
    ):
        _restamp(state, order)
    state.replenish()
    return True


def answer_posting(state: SymbolState, posted: Order) -> None:
    """The orders with Trade Now that a newly posted one locks take it, while it lasts."""
    for order in trade_now.triggered_by(posted, state.book.side(not posted.is_buy)):
        if posted.open_shares and order.open_shares:
            take_now(state, order)


def take_now(state: SymbolState, order: Order) -> None:
    """A resting order takes up to its rank, even a Midpoint Peg Post-Only that locks it."""
    market = state.market
    market.refresh()
    price = pipeline.restrained(order, min(order.ranked, order.collar), market.view(order.is_buy))
    match = order_protection.match(order, price, NO_PRICE, market, None, False, order.open_shares)
    if match is not None:
        match.taker_cause = Cause.TRADED_NOW
        _execute(state, order, match)
        state.replenish()


def _execute(state: SymbolState, order: Order, match: Match | None) -> Cause | None:
    """Unless the order's minimum forbids it. Returns what stopped the order, if that is known."""
    if isinstance(match, MinimumForEachMatch):
        state.execute(order, match)
        if match.was_stopped:
            state.cancel(order, order.open_shares, Cause.SMALLER_THAN_MINIMUM)
        return None if match.best_too_small == NO_PRICE else Cause.SMALLER_THAN_MINIMUM
    least = minimum(order.terms, order.open_shares, state.listing.round_lot)
    # A taker's minimum may be met by all the orders that it reaches together (reading R15).
    if least and (match is None or match.filled_shares < least):
        return Cause.MINIMUM_NOT_MET
    if match is None:
        return Cause.IOC
    state.execute(order, match)
    return Cause.IOC_TRADE_AT if match.was_stopped_by_trade_at else None


def _restamp(state: SymbolState, order: Order) -> None:
    placement = order.placement or Placement(order.ranked, order.displayed, None)
    state.lift(order)
    order.reference = state.day.new_reference()
    state.events.append(Repriced(order, Cause.DISCRETION_RETURNED, 0, state.market.prices))
    state.post(order, placement)
