"""Bringing the resting orders into line after the market has moved. Readings R23 and F19."""

from typing import Final

from exchange import entry, taking
from exchange.causes import Cause
from exchange.events import Repriced
from exchange.order import Order
from exchange.placement import Placement, cancel
from exchange.rules import (
    hours,
    locked_markets,
    pegging,
    pricing,
    repriced_once,
    repriced_repeatedly,
    routing,
)
from exchange.terms import OrderType
from exchange.trading import Floor

MAX_ROUNDS: Final = 1_000  # F30


def settle(floor: Floor) -> None:
    """Review until nothing moves."""
    rounds = 0
    while True:
        floor.market.refresh()
        if not floor.to_review and floor.bid_watch.is_empty() and floor.ask_watch.is_empty():
            return
        orders = _concerned(floor)
        if _move(floor, orders, rounds >= MAX_ROUNDS):
            rounds += 1
        elif not _use_discretion(floor, orders):
            return


def review(floor: Floor, order: Order) -> Placement | None:
    """What the market now requires of a live order; None if it stays as it is."""
    if order.is_held:
        return None if hours.must_wait(order.terms, floor.day) else Placement(order.limit, 0, None)
    if repriced_repeatedly.applies(order):
        return repriced_repeatedly.review(order, floor.market)
    return repriced_once.review(order, floor.market.view(order.is_buy))


def _concerned(floor: Floor) -> list[Order]:
    """The orders worth a review, oldest first."""
    orders, floor.to_review = floor.to_review, {}
    floor.bid_watch.collect(orders)
    floor.ask_watch.collect(orders)
    return sorted([order for order in orders.values() if order.open_shares], key=_stamp)


def _stamp(order: Order) -> int:
    return order.stamp()


def _move(floor: Floor, orders: list[Order], is_endless: bool) -> bool:
    """Judge all, cancel and lift, then re-enter one by one. Says whether anything changed."""
    verdicts: list[tuple[Order, Placement]] = []
    for order in orders:
        placement = review(floor, order)
        if placement is not None and repriced_once.is_in_place(order, placement):
            order.placement, placement = placement, None
        if placement is not None:
            gives_up = is_endless and placement.has_price()
            verdicts.append((order, cancel(Cause.ENDLESS) if gives_up else placement))
        elif not order.is_held:
            pegging.keep_price(order, floor.market.view(order.is_buy))
            floor.watch(order.is_buy).set(order)

    for order, placement in verdicts:
        floor.lift(order)
        if not placement.has_price() and not placement.parks:
            entry.come_to_rest(floor, order, placement)
    for order, placement in verdicts:
        if placement.has_price() or placement.parks:  # By its turn, a peg may have a price again.
            floor.market.refresh()
            _reenter(floor, order, placement)
    return bool(verdicts)


def _use_discretion(floor: Floor, orders: list[Order]) -> bool:
    return any(
        order.terms.discretion and order.entries and taking.use_discretion(floor, order)
        for order in orders
    )


def _reenter(floor: Floor, order: Order, placement: Placement) -> None:
    if order.is_held:
        order.terms.sweep = None  # F27: whoever swept did so before the open.
        opened = Repriced(order, Cause.MARKET_OPENED, 0, floor.market.state)
        floor.events.append(opened)
        entry.enter(floor, order, opened)
        return

    if repriced_repeatedly.applies(order):
        placement = _follow(floor, order)
    else:
        assert placement.cause is not None, "a review names its cause"
        _announce(floor, order, placement, placement.cause)
        price = pricing.reach_from(order, placement.ranked)
        taking.take(floor, order, price, placement.aim, None, False)
    floor.replenish()
    if order.open_shares:
        entry.come_to_rest(floor, order, entry.checked(floor, order, placement))


def _follow(floor: Floor, order: Order) -> Placement:
    """Price a lifted order against the market as it now is, and let it take (R24)."""
    view, terms = floor.market.view(order.is_buy), order.terms
    aimed = pricing.aim(order, view, True)
    placement = repriced_repeatedly.belongs(order, aimed, view)
    pegging.keep_price(order, view)
    if not placement.has_price():
        return placement
    if pegging.passes_collar(order, aimed.aim, view):
        taking.take(floor, order, min(placement.ranked, order.collar), aimed.aim, None, False)
        return cancel(Cause.COLLAR)

    if terms.route is not None and routing.is_due_again(terms.route, aimed.aim, view):
        _announce(floor, order, aimed, Cause.ROUTED_AGAIN)
        taking.route(floor, order, terms.route, aimed, False)
        if order.open_shares:
            taking.take(floor, order, aimed.aim, aimed.aim, None, False)
        return pricing.rest(order, aimed, view, False)

    _announce(floor, order, placement, repriced_repeatedly.cause_of_move(order, placement))
    price = repriced_repeatedly.reach(order, aimed, placement, view)
    announcement = floor.events[-1]
    is_post_only = terms.type is OrderType.POST_ONLY
    slid = locked_markets.slide(order, aimed, view, False) if is_post_only else placement
    taking.take(floor, order, price, aimed.aim, None, False)
    if not is_post_only or floor.events[-1] is announcement:
        return placement
    # What it was to be kept behind, it has now taken.
    floor.replenish()
    assert isinstance(announcement, Repriced)
    placement = pricing.rest(order, aimed, view, False) if order.open_shares else slid
    if placement.has_price():
        if announcement.cause in (Cause.POST_ONLY_BEHIND, Cause.SHOWN_PRICE_STANDS):
            announcement.cause = placement.cause or Cause.POST_ONLY_FREED
        announcement.price = abs(placement.ranked)
        announcement.displayed_price = abs(placement.displayed)
    return placement


def _announce(floor: Floor, order: Order, placement: Placement, cause: Cause) -> None:
    """Rule 3100(a)(5)(E), A2: whatever the system reprices takes a new time priority."""
    order.ranked = placement.ranked
    order.displayed = placement.displayed
    order.reference = floor.day.numbers.reference()
    floor.events.append(Repriced(order, cause, 0, floor.market.state))
