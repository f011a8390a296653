"""Rules 3301A and 3301B, and Rule 612: the terms that an order may have. Step 1 of R21."""

from typing import Final

from exchange.causes import Cause
from exchange.listing import Listing
from exchange.ports import Policy
from exchange.prices import MAX_PRICE
from exchange.terms import Terms, TimeInForce

MAX_SHARES: Final = 999_999


def check_shares(shares: int) -> Cause | None:
    if shares < 1:
        return Cause.BAD_SHARES
    if shares > MAX_SHARES:
        return Cause.TOO_MANY_SHARES
    return None


def check(terms: Terms, policy: Policy, listing: Listing) -> Cause | None:
    """Why these terms are rejected, if they are. Valid ones are put in their final form."""
    cause = check_size_and_price(terms, listing)
    if cause is None and terms.max_floor:
        cause = _check_reserve(terms, listing)
    if cause is None and terms.min_qty:
        cause = _check_minimum(terms, policy, listing)
    return cause


def check_size_and_price(terms: Terms, listing: Listing) -> Cause | None:
    cause = check_shares(terms.shares)
    price = terms.price
    if cause is not None or price is None:
        return cause
    if not 0 < price <= MAX_PRICE:
        return Cause.BAD_PRICE
    if listing.on_tick(price) != price:
        return Cause.OFF_TICK
    return None


def _check_reserve(terms: Terms, listing: Listing) -> Cause | None:
    if terms.max_floor % listing.round_lot or not terms.is_displayed():
        return Cause.BAD_RESERVE
    return None


def _check_minimum(terms: Terms, policy: Policy, listing: Listing) -> Cause | None:
    min_qty = terms.min_qty
    if policy.rounds_minimum:
        min_qty -= min_qty % listing.round_lot
    if not listing.round_lot <= min_qty <= terms.shares:
        return Cause.BAD_MINIMUM
    if not terms.is_immediate():
        if policy.minimum_needs_ioc:
            return Cause.BAD_MINIMUM
        if terms.is_displayed():  # A minimum is never displayed, so this one cannot rest.
            terms.time_in_force = TimeInForce.IOC
    terms.min_qty = min_qty
    return None
