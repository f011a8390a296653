"""How far an order may go, and where it would rest: steps 3 to 7 of R21. Nothing here acts."""

from typing import NamedTuple

from tests.reference.orders import (
    Lock,
    aggression,
    beyond,
    least_aggressive,
    most_aggressive,
    opposite,
    reaches,
)
from tests.reference.pegs import far_end_peg_price
from tests.reference.ticks import ONE_CENT, ONE_DOLLAR, in_range, one_tick_behind, rounded


class Place(NamedTuple):
    rank: int | None  # None only for a market order that nothing limits.
    shown: int | None
    lock: Lock | None = None

    def exists(self):
        """F9."""
        return in_range(self.rank) and (self.shown is None or in_range(self.shown))


def held_to_band(order, price, now):
    """3100(a)(5)(E)(1) and (2), R22. A price on the passive side is left alone (R29)."""
    if now.bands is None:
        return price
    band = now.bands.ahead_of(order.side)
    if order.peg != "midpoint":
        band = rounded(order.side, band, now.pilot_group)
    return least_aggressive(order.side, price, band)


def held_to_permitted_price(order, price, now):
    """3100(a)(5)(E)(5), A5."""
    return now.permitted_price if now.restricts(order, price) else price


def aim_of(order, peg, now):
    """The limit after the peg, the band and the Permitted Price. None is any price."""
    price = least_aggressive(order.side, order.limit_in_force, peg)
    return held_to_permitted_price(order, held_to_band(order, price, now), now)


def too_low_for_its_type(order, price):
    """F11."""
    return order.type == "midpoint-post-only" and price is not None and price <= ONE_DOLLAR


def far_end(order, own_price, now):
    """F12, C17: how far discretion goes. None if the order has no range for now."""
    side = order.side
    if order.discretion:
        price = rounded(side, order.limit + aggression(side, order.discretion), now.pilot_group)
        return held_to_permitted_price(order, held_to_band(order, price, now), now)
    if not order.has_far_end:
        return None

    price = order.discretion_limit and rounded(side, order.discretion_limit, now.pilot_group)
    if order.discretion_peg:
        if (peg := far_end_peg_price(order, now)) is None:
            return None
        price = least_aggressive(side, price, peg)
    price = least_aggressive(side, price, order.collar)
    price = held_to_permitted_price(order, held_to_band(order, price, now), now)
    return price if beyond(side, price, own_price) else None


def slide(order, aim, now, sweep=None):
    """The order's place once it neither locks nor crosses the away offer: A2, 3317(d), F7, F8."""
    side, group = order.side, now.pilot_group
    away = now.away[opposite(side)]
    exempt = order.peg == "midpoint" or (sweep and order.displayed)
    if exempt or away is None or not reaches(side, aim, away):
        return Place(aim, aim if order.displayed else None)

    behind = one_tick_behind(side, away, group)
    shown = behind if order.displayed else None
    if order.attributable:
        return Place(behind, shown, Lock(away, under_3317=False))
    if group != 3:
        return Place(rounded(side, away, group), shown, Lock(away, under_3317=False))

    midpoint = now.midpoint(side, own_shown_price=shown)  # R19
    if midpoint is None or reaches(side, midpoint, away):
        rank = behind  # R20
    elif order.displayed:
        rank = midpoint  # 3317(d)(2), (4)
    else:
        behind_the_nbo = one_tick_behind(side, now.best[opposite(side)], group)
        rank = most_aggressive(side, [behind_the_nbo, midpoint])  # 3317(d)(3)
    return Place(rank, shown, Lock(away, under_3317=True))


def resting_place(order, aim, book, now, sweep=None):
    """Where the order rests if it trades no more. F10: a Post-Only stays behind our book."""
    place = slide(order, aim, now, sweep)
    if order.type == "post-only":
        best_sell = post_only_barrier(order, book)
        if best_sell is not None and reaches(order.side, place.rank, best_sell):
            behind = one_tick_behind(order.side, best_sell, now.pilot_group)
            return Place(behind, behind, Lock(best_sell, under_3317=False))
    return place


def post_only_barrier(order, book):
    """The price of ours that a Post-Only order stays behind: F10, C2."""
    best = book.best_shown if order.rules.is_2026 else book.best_rank
    return best(opposite(order.side))


def taking_limit(order, price):
    """The furthest that an order priced at `price` takes: F10, F11, F16, C22."""
    if order.type == "midpoint-post-only":
        return price - aggression(order.side, 1)
    measured_from = order.limit if order.rules.is_2026 else price
    if order.type == "post-only" and measured_from is not None:
        improvement = ONE_CENT if measured_from >= ONE_DOLLAR else -(-measured_from * 3 // 1000)
        improved = measured_from - aggression(order.side, improvement)
        return least_aggressive(order.side, price, improved)
    return least_aggressive(order.side, price, order.collar)


def may_cut_slice(order, now):
    """F21."""
    away = now.away[opposite(order.side)]
    locks = away is not None and not beyond(order.side, away, order.shown)
    return not locks and not now.restricts(order, order.shown)
