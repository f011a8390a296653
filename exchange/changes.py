"""Rule 3306: an owner enters, cancels, replaces or modifies an order (A4)."""

from exchange import entry
from exchange.causes import Cause
from exchange.events import Accepted, Modified, Rejected, Replaced, ReplaceRefused, Repriced
from exchange.matching import Match, Step
from exchange.order import Order
from exchange.prices import UNLIMITED
from exchange.rules import hours, pricing, short_sales, validation
from exchange.schedule import Expiry
from exchange.terms import Side, Terms, TimeInForce
from exchange.trading import Floor


def enter(floor: Floor, order: Order) -> None:
    terms, port = order.terms, order.port
    cause = validation.check(terms, port, floor.listing) or hours.check(terms, floor.day)
    if order.firm != port.mpid and order.firm not in port.firms and not floor.day.accept_any:
        cause = Cause.BAD_FIRM
    if cause is None:
        cause = Cause.HALTED if floor.is_halted else _check_peg(floor, order, terms)
    cause = cause or _check_risk(floor, order, terms)
    if cause is not None:
        reject(floor, order, cause)
        return
    order.open_shares = terms.shares
    accepted = Accepted(order, Cause.ENTERED, floor.market.state, "")
    floor.events.append(accepted)
    entry.enter(floor, order, accepted)
    _set_expiry(floor, order)


def hit(floor: Floor, order: Order, maker: Order) -> None:
    """No rule is asked: `maker` rests, and has at least the order's shares."""
    order.open_shares = rest = order.terms.shares
    order.limit = order.ranked = -maker.ranked
    floor.events.append(Accepted(order, Cause.ENTERED, floor.market.state, ""))
    match = Match(order, floor.listing)
    for part in sorted(maker.entries, key=lambda part: not part.displayed):
        if rest:
            match.steps.append(Step(part, min(rest, part.shares), part.ranked, Cause.FORCED_FILL))
            rest -= match.steps[-1].shares
    floor.execute(order, match)
    floor.replenish()


def reject(floor: Floor, order: Order, cause: Cause) -> None:
    floor.events.append(Rejected(order, cause, 0, floor.market.state))


def cancel(floor: Floor, order: Order, size: int, cause: Cause) -> None:
    shares = order.open_shares - max(0, size - order.executed_shares)
    if shares > 0:
        floor.cancel(order, shares, cause)


def replace(floor: Floor, order: Order, terms: Terms, refusal: Cause | None) -> None:
    """Only a reduction keeps priority; any other change is a new order."""
    policy, previous = order.port.policy, order.terms
    shares = _open_shares_under(order, terms.shares)
    reduction = shares <= order.open_shares and terms.price == previous.price
    in_place = reduction and not policy.replace_is_new_order
    renews = shares > 0 and not in_place

    refusal = refusal or _check_replacement(floor, order, terms)
    if refusal is None and renews:
        if floor.is_halted:  # R33: the old order stays.
            _refuse(floor, order, Cause.HALTED)
            return
        refusal = _check_peg(floor, order, terms) or _check_risk(floor, order, terms)
    if refusal is not None:
        _refuse(floor, order, refusal)
        if policy.replace_is_new_order:
            floor.cancel(order, order.open_shares, Cause.INVALID_REPLACE)
        return

    if renews:
        _renew(floor, order, shares)
    elif shares < order.open_shares:
        floor.reduce(order, order.open_shares - shares)
    order.terms = terms
    cause = Cause.REPLACED_IN_PLACE if in_place else Cause.REPLACED
    replaced = Replaced(order, cause, floor.market.state, previous.client_id)
    floor.events.append(replaced)
    if renews:
        entry.enter(floor, order, replaced)
    if terms.expire_ns != previous.expire_ns:
        _set_expiry(floor, order)


def modify(floor: Floor, order: Order, side: Side, total_shares: int) -> None:
    shares = _open_shares_under(order, total_shares)
    enlarged = shares > order.open_shares
    refusal = validation.check_shares(total_shares)
    if (side is Side.BUY) != order.is_buy:
        refusal = Cause.BAD_SIDE
    if refusal is None and enlarged and floor.is_halted:
        refusal = Cause.HALTED
    previous = order.terms
    terms = previous.amended(previous.client_id, side, total_shares, previous.price)
    if refusal is None and enlarged:
        refusal = _check_risk(floor, order, terms)
    if refusal is not None:
        _refuse(floor, order, refusal)
        return

    order.terms = terms
    forbidden = short_sales.forbids(order, order.ranked, floor.market.view(order.is_buy))
    newly_short = forbidden and previous.side is not side and not floor.is_halted  # F23
    renews = enlarged or (newly_short and shares > 0)
    if renews:
        _renew(floor, order, shares)
    elif shares < order.open_shares:
        floor.reduce(order, order.open_shares - shares)
    floor.events.append(Modified(order, Cause.MODIFIED, shares, floor.market.state))
    if renews:
        cause = Cause.ENLARGED if enlarged else Cause.PERMITTED_PRICE
        repriced = Repriced(order, cause, 0, floor.market.state)
        floor.events.append(repriced)
        entry.enter(floor, order, repriced)
    elif order.placement is not None:  # Its marking decides which triggers it needs.
        floor.to_review[order.id] = order


def _check_replacement(floor: Floor, order: Order, terms: Terms) -> Cause | None:
    if order.port.policy.replace_is_new_order:
        return validation.check(terms, order.port, floor.listing) or hours.check(terms, floor.day)
    return validation.check_amendment(terms, floor.listing)


def _check_peg(floor: Floor, order: Order, terms: Terms) -> Cause | None:
    """F11, F15: why a pegged order cannot be priced now, if it cannot."""
    if terms.peg is None or hours.must_wait(terms, floor.day):
        return None
    trial = Order(order.port, order.firm, order.symbol, terms)
    trial.limit = UNLIMITED if terms.price is None else order.signed(terms.price)
    aimed = pricing.aim(trial, floor.market.view(order.is_buy), False)
    return aimed.cause if aimed.parks or aimed.cause is Cause.MIDPOINT_TOO_LOW else None


def _check_risk(floor: Floor, order: Order, terms: Terms) -> Cause | None:
    if floor.controls.is_idle():
        return None
    return floor.controls.check(order, terms, floor.market.view(order.is_buy), floor.day.real_ns)


def _open_shares_under(order: Order, total_shares: int) -> int:
    """What a new total for the chain leaves open."""
    done = order.executed_shares
    if order.port.policy.replace_is_new_order:
        done += order.prevented_shares
    return max(0, total_shares - done)


def _renew(floor: Floor, order: Order, shares: int) -> None:
    floor.lift(order)
    floor.market.refresh()
    order.open_shares = shares
    order.reference = floor.day.numbers.reference()


def _refuse(floor: Floor, order: Order, cause: Cause) -> None:
    floor.events.append(ReplaceRefused(order, cause, 0, floor.market.state))


def _set_expiry(floor: Floor, order: Order) -> None:
    if order.terms.time_in_force is TimeInForce.TIMED and order.open_shares:
        floor.day.set_timer(Expiry(order))
