"""What a review makes of one order: F20 for FIX and F22 for OUCH. Nothing here acts."""

from typing import NamedTuple

from tests.reference.matching import Taking, could_take
from tests.reference.orders import beyond, least_aggressive, opposite, reaches
from tests.reference.pegs import passes_its_collar, passes_its_limit, peg_price
from tests.reference.pricing import (
    Place,
    held_to_band,
    held_to_permitted_price,
    post_only_barrier,
    resting_place,
    slide,
    taking_limit,
    too_low_for_its_type,
)
from tests.reference.routing import routes_again
from tests.reference.ticks import rounded


class Verdict(NamedTuple):
    action: str  # "stay", "move", "cancel", "park", "enter" or "go on"
    why: str = ""
    place: Place | None = None
    aim: int | None = None
    peg: int | None = None
    forgets_lock: bool = False


STAY = Verdict("stay")


def judge(order, book, now):
    if order.waiting == "held":
        return Verdict("enter", "F27 entered") if now.market.market_hours else STAY
    if order.waiting == "routing":
        return Verdict("go on", "C21 goes on") if order.routing.may_go_on else STAY
    if order.port.protocol == "ouch":
        return _judge_ouch(order, book, now)
    verdict = price_again(order, book, now)
    return STAY if verdict.action == "park" and order.waiting == "parked" else verdict


def price_again(order, book, now):
    """F20: where a FIX order belongs, and whether that is a move."""
    side = order.side
    peg = peg_price(order, now)
    if order.peg and peg is None:
        return Verdict("park", "F15 parked")
    if order.peg and passes_its_limit(order, peg):
        return Verdict("cancel", "F18 past its limit")
    if order.is_market_order and now.bands is None:
        return Verdict("cancel", "R28 no bands")

    allowed = held_to_band(order, least_aggressive(side, order.limit_in_force, peg), now)
    aim = held_to_permitted_price(order, allowed, now)
    if too_low_for_its_type(order, aim):
        return Verdict("cancel", "F11 too low")

    place = resting_place(order, aim, book, now)
    stands = (
        order.shown is not None
        and beyond(side, order.shown, place.shown)
        and reaches(side, allowed, order.shown)
        and not order.slice_refused  # F21
    )
    if stands:
        place = Place(order.shown, order.shown)
    if not place.exists():
        return Verdict("cancel", "F9 in a review")

    why = _reason_to_move(order, place, aim, stands, book, now)
    return Verdict("move" if why else "stay", why, place, aim, peg)


def _reason_to_move(order, place, aim, stands, book, now):
    if order.waiting == "parked":
        return "F15 returns"
    if order.slice_refused:
        return "F21 moves"
    if passes_its_collar(order, aim, now):
        return "F16 in a review"
    if routes_again(order, aim, now):
        return "F13 routes again"
    if place.rank != order.rank or place.shown != order.shown:
        return "F20 falls back" if stands else f"F20 follows, peg {order.peg}"
    if order.type == "post-only":
        limit = taking_limit(order, slide(order, aim, now).rank)
        keeps_still = now.rules.is_2026 and limit and not beyond(order.side, limit, order.rank)
        if not keeps_still and could_take(book, order, Taking(limit, aim), now):  # C2
            return "F20 could take"
    return ""


def _judge_ouch(order, book, now):
    """F22: the first item that applies. The numbers are those of its list."""
    side, rank, port, bands = order.side, order.rank, order.port, now.bands
    away = now.away[opposite(side)]

    # 1. 3100(a)(5)(E)(2)(a)(ii) and R27, then (2)(a)(i) and R26.
    if bands and not bands.lower <= rank <= bands.upper:
        is_through = beyond(side, rank, bands.ahead_of(side))
        if is_through or (order.held_to_band and port.when_band_leaves == "cancel"):
            return Verdict("cancel", "band")

    # 2.
    if order.peg == "midpoint":
        midpoint = now.midpoint(side)
        if midpoint is None or beyond(side, rank, midpoint):
            return Verdict("cancel", "F22.2")

    # 3.
    if now.restricts(order, rank) and order.shown != rank:
        if not order.displayed:
            return Verdict("cancel", "F22.3 hidden")
        return _go_to(order, order.shown, order.shown, "F22.3 falls back")

    # 4.
    if (
        order.held_to_permitted_price
        and port.when_bid_falls == "cancel"
        and (now.permitted_price is None or now.permitted_price < order.aim_on_entry)
    ):
        return Verdict("cancel", "F22.4")

    # 5. An order whose locking price is free is clear of the away offer, so 7 cannot apply.
    if order.lock and _is_free(order, book, now):
        return _once_free(order, now)

    # 6.
    if order.lock and order.lock.under_3317 and not order.displayed:
        midpoint = now.midpoint(side)
        if (
            midpoint is not None
            and beyond(side, midpoint, rank)
            and beyond(side, away, midpoint)
            and _is_allowed(order, midpoint, now)
        ):
            return _go_to(order, midpoint, None, "3317(d) hidden follows the midpoint")

    # 7.
    if away is not None and order.shown != rank and order.peg != "midpoint":
        if now.pilot_group == 3 and reaches(side, rank, away):
            return Verdict("cancel", f"3317(d) {order.type} is locked or crossed")
        if beyond(side, rank, away):
            if not order.displayed:
                return Verdict("cancel", "F22.7 hidden")
            return _go_to(order, order.shown, order.shown, "F22.7 falls back")
    return STAY


def _is_free(order, book, now):
    offers = [now.away[opposite(order.side)]]
    if order.type == "post-only":
        offers.append(post_only_barrier(order, book))
    return all(offer is None or beyond(order.side, offer, order.lock.price) for offer in offers)


def _once_free(order, now):
    """F22, item 5."""
    had_crossed = beyond(order.side, order.aim_on_entry, order.lock.price)
    price = rounded(order.side, order.lock.price, now.pilot_group)

    if order.lock.under_3317:
        if not had_crossed:
            shown = price if order.displayed else None
            return _adjust(order, price, shown, f"3317(d) {order.type} had locked", now)
        if order.port.when_cross_clears == "cancel":
            return Verdict("cancel", f"3317(d) {order.type} had crossed, cancel")
        return _adjust(order, price, order.shown, f"3317(d) {order.type} had crossed, adjust", now)

    choice = order.port.when_lock_clears  # A2
    if choice == "stay" or not (order.displayed or had_crossed):
        return STAY
    if choice == "cancel" or had_crossed:
        return Verdict("cancel", f"F22.5 {choice} cancels")
    return _adjust(order, price, price, "F22.5 re-enter shows", now)


def _adjust(order, rank, shown, why, now):
    if not _is_allowed(order, rank, now):
        return Verdict("stay", "F22.5 waits")
    return _go_to(order, rank, shown, why)._replace(forgets_lock=True)


def _is_allowed(order, price, now):
    through_band = now.bands and beyond(order.side, price, now.bands.ahead_of(order.side))
    return not through_band and not now.restricts(order, price)


def _go_to(order, rank, shown, why):
    """R23: an order whose prices do not change keeps its stamp."""
    if rank == order.rank and shown == order.shown:
        return STAY
    return Verdict("move", why, Place(rank, shown), order.aim_on_entry)
