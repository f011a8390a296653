"""The price that a pegged order follows, and its collar."""

from tests.reference import schedule
from tests.reference.orders import aggression, beyond, least_aggressive, opposite
from tests.reference.ticks import ONE_CENT, ONE_DOLLAR, in_range, rounded


def peg_price(order, now):
    """None if the order is not pegged, or has no price to peg to."""
    if order.peg is None:
        return None
    if order.peg == "midpoint":
        return now.midpoint(order.side)
    if order.peg == "market-maker":
        return _market_maker_price(order, now)

    best = now.best_without_pegs if order.displayed else now.best  # R18
    return _follow(order.side, order.peg, order.peg_offset, best, now)


def far_end_peg_price(order, now):
    """C17. None if there is no price to peg to."""
    if order.discretion_peg == "midpoint":
        return now.midpoint(order.side)
    return _follow(order.side, order.discretion_peg, order.discretion_offset, now.best, now)


def _follow(side, peg, offset, best, now):
    followed = best[side if peg == "primary" else opposite(side)]
    if followed is None:
        return None
    price = rounded(side, followed + offset, now.pilot_group)  # F14
    return price if in_range(price) else None


def _market_maker_price(order, now):
    """A2, F18. Shares of the reference are in thousandths."""
    side, market = order.side, now.market
    reference = now.best_without_pegs[side] or market.last_sale or market.prior_close
    if reference is None:
        return None

    if market.luld_tier == 1:
        narrow = schedule.PEGS_NARROW <= market.step < schedule.PEGS_WIDEN
        designated, defined_limit = (80, 95) if narrow else (200, 215)
    else:
        designated, defined_limit = (280, 295) if reference >= ONE_DOLLAR else (300, 315)

    if order.peg_price is not None:
        distance = aggression(side, reference - order.peg_price)
        if 40 * reference < 1000 * distance <= defined_limit * reference:
            return order.peg_price

    # Both roundings go toward the market.
    price = reference - aggression(side, reference * designated // 1000)
    return rounded(opposite(side), price, now.pilot_group)


def passes_its_limit(order, peg):
    """F18: a limit caps other pegs, but cancels a Market Maker Peg."""
    return order.peg == "market-maker" and beyond(order.side, peg, order.limit)


def collar_of(order, now):
    """F16, on entry or replacement."""
    offer = now.best[opposite(order.side)]
    if order.peg not in ("primary", "market") or offer is None:
        return None
    return offer + aggression(order.side, max(25 * ONE_CENT, offer * 5 // 100))


def passes_its_collar(order, aim, now):
    if order.collar is None:
        return False
    furthest = least_aggressive(order.side, aim, now.away[opposite(order.side)])
    return beyond(order.side, furthest, order.collar)
