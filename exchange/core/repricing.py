"""Bringing the resting orders into line after the market has moved. Readings R23 and F19."""

from typing import Final

from exchange.core import entry, taking
from exchange.core.symbol_state import SymbolState
from exchange.messages.order_events import Repriced
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.placement import Placement, cancel
from exchange.orders.terms import OrderType
from exchange.rules.admission import hours
from exchange.rules.execution import routing
from exchange.rules.pricing import locked_markets, pegging, pipeline
from exchange.rules.repricing import repriced_once, repriced_repeatedly

MAX_ROUNDS: Final = 1_000  # F30


def settle(state: SymbolState) -> None:
    """Review until nothing moves."""
    rounds = 0
    while True:
        state.market.refresh()
        if not state.to_review and state.bid_watch.is_empty() and state.ask_watch.is_empty():
            return
        orders = _concerned(state)
        if _move(state, orders, rounds >= MAX_ROUNDS):
            rounds += 1
        elif not _use_discretion(state, orders):
            return


def review(state: SymbolState, order: Order) -> Placement | None:
    """What the market now requires of a live order; None if it stays as it is."""
    if order.is_held:
        return None if hours.must_wait(order.terms, state.day) else Placement(order.limit, 0, None)
    if repriced_repeatedly.applies(order):
        return repriced_repeatedly.review(order, state.market)
    return repriced_once.review(order, state.market.view(order.is_buy))


def _concerned(state: SymbolState) -> list[Order]:
    """The orders worth a review, oldest first."""
    orders, state.to_review = state.to_review, {}
    state.bid_watch.collect(orders)
    state.ask_watch.collect(orders)
    return sorted([order for order in orders.values() if order.open_shares], key=_stamp)


def _stamp(order: Order) -> int:
    return order.stamp()


def _move(state: SymbolState, orders: list[Order], is_endless: bool) -> bool:
    """Judge all, cancel and lift, then re-enter one by one. Says whether anything changed."""
    verdicts: list[tuple[Order, Placement]] = []
    for order in orders:
        placement = review(state, order)
        if placement is not None and repriced_once.is_in_place(order, placement):
            order.placement, placement = placement, None
        if placement is not None:
            gives_up = is_endless and placement.has_price()
            verdicts.append((order, cancel(Cause.ENDLESS) if gives_up else placement))
        elif not order.is_held:
            pegging.keep_price(order, state.market.view(order.is_buy))
            state.watch(order.is_buy).set(order)

    for order, placement in verdicts:
        state.lift(order)
        if not placement.has_price() and not placement.parks:
            entry.come_to_rest(state, order, placement)
    for order, placement in verdicts:
        if placement.has_price() or placement.parks:  # By its turn, a peg may have a price again.
            state.market.refresh()
            _reenter(state, order, placement)
    return bool(verdicts)


def _use_discretion(state: SymbolState, orders: list[Order]) -> bool:
    return any(
        order.terms.discretion and order.entries and taking.use_discretion(state, order)
        for order in orders
    )


def _reenter(state: SymbolState, order: Order, placement: Placement) -> None:
    if order.is_held:
        order.terms.sweep = None  # F27: whoever swept did so before the open.
        opened = Repriced(order, Cause.MARKET_OPENED, 0, state.market.prices)
        state.events.append(opened)
        entry.enter(state, order, opened)
        return

    if repriced_repeatedly.applies(order):
        placement = _follow(state, order)
    else:
        assert placement.cause is not None, "a review names its cause"
        _announce(state, order, placement, placement.cause)
        price = pipeline.reach_from(order, placement.ranked)
        taking.take(state, order, price, placement.aim, None, False)
    state.replenish()
    if order.open_shares:
        entry.come_to_rest(state, order, entry.checked(state, order, placement))


def _follow(state: SymbolState, order: Order) -> Placement:
    """Price a lifted order against the market as it now is, and let it take (R24)."""
    view, terms = state.market.view(order.is_buy), order.terms
    aimed = pipeline.aim(order, view, True)
    placement = repriced_repeatedly.belongs(order, aimed, view)
    pegging.keep_price(order, view)
    if not placement.has_price():
        return placement
    if pegging.passes_collar(order, aimed.aim, view):
        taking.take(state, order, min(placement.ranked, order.collar), aimed.aim, None, False)
        return cancel(Cause.COLLAR)

    if terms.route is not None and routing.is_due_again(terms.route, aimed.aim, view):
        _announce(state, order, aimed, Cause.ROUTED_AGAIN)
        taking.route(state, order, terms.route, aimed, False)
        if order.open_shares:
            taking.take(state, order, aimed.aim, aimed.aim, None, False)
        return pipeline.rest(order, aimed, view, False)

    _announce(state, order, placement, repriced_repeatedly.cause_of_move(order, placement))
    price = repriced_repeatedly.reach(order, aimed, placement, view)
    announcement = state.events[-1]
    is_post_only = terms.type is OrderType.POST_ONLY
    slid = locked_markets.slide(order, aimed, view, False) if is_post_only else placement
    taking.take(state, order, price, aimed.aim, None, False)
    if not is_post_only or state.events[-1] is announcement:
        return placement
    # What it was to be kept behind, it has now taken.
    state.replenish()
    assert isinstance(announcement, Repriced)
    placement = pipeline.rest(order, aimed, view, False) if order.open_shares else slid
    if placement.has_price():
        if announcement.cause in (Cause.POST_ONLY_BEHIND, Cause.SHOWN_PRICE_STANDS):
            announcement.cause = placement.cause or Cause.POST_ONLY_FREED
        announcement.price = abs(placement.ranked)
        announcement.displayed_price = abs(placement.displayed)
    return placement


def _announce(state: SymbolState, order: Order, placement: Placement, cause: Cause) -> None:
    """Rule 3100(a)(5)(E), A2: whatever the system reprices takes a new time priority."""
    order.ranked = placement.ranked
    order.displayed = placement.displayed
    order.reference = state.day.numbers.reference()
    state.events.append(Repriced(order, cause, 0, state.market.prices))
