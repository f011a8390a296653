"""Rule 3306: an owner enters, cancels, replaces or modifies an order (A4)."""

from exchange.core import entry
from exchange.core.symbol_state import SymbolState
from exchange.day.schedule import Expiry
from exchange.messages.order_events import (
    Accepted,
    Modified,
    Rejected,
    Replaced,
    ReplaceRefused,
    Repriced,
)
from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.terms import Side, Terms, TimeInForce
from exchange.rules.admission import hours, validation
from exchange.rules.execution.matching import Allocation, Match
from exchange.rules.pricing import pipeline, short_sales
from exchange.securities.prices import UNLIMITED


def enter(state: SymbolState, order: Order) -> None:
    terms, port = order.terms, order.port
    cause = validation.check(terms, port, state.listing) or hours.check(terms, state.day)
    if order.firm != port.mpid and order.firm not in port.firms and not state.day.accept_any:
        cause = Cause.BAD_FIRM
    if cause is None:
        cause = Cause.HALTED if state.is_halted else _check_peg(state, order, terms)
    cause = cause or _check_risk(state, order, terms)
    if cause is not None:
        reject(state, order, cause)
        return
    order.open_shares = terms.shares
    accepted = Accepted(order, Cause.ENTERED, state.market.prices, "")
    state.events.append(accepted)
    entry.enter(state, order, accepted)
    _set_expiry(state, order)


def hit(state: SymbolState, order: Order, maker: Order) -> None:
    """No rule is asked: `maker` rests, and has at least the order's shares."""
    order.open_shares = rest = order.terms.shares
    order.limit = order.ranked = -maker.ranked
    state.events.append(Accepted(order, Cause.ENTERED, state.market.prices, ""))
    match = Match(order, state.listing)
    for part in sorted(maker.entries, key=lambda part: not part.displayed):
        if rest:
            match.steps.append(
                Allocation(part, min(rest, part.shares), part.ranked, Cause.FORCED_FILL)
            )
            rest -= match.steps[-1].shares
    state.execute(order, match)
    state.replenish()


def reject(state: SymbolState, order: Order, cause: Cause) -> None:
    state.events.append(Rejected(order, cause, 0, state.market.prices))


def cancel(state: SymbolState, order: Order, size: int, cause: Cause) -> None:
    shares = order.open_shares - max(0, size - order.executed_shares)
    if shares > 0:
        state.cancel(order, shares, cause)


def replace(state: SymbolState, order: Order, terms: Terms, refusal: Cause | None) -> None:
    """Only a reduction keeps priority; any other change is a new order."""
    policy, previous = order.port.policy, order.terms
    shares = _open_shares_under(order, terms.shares)
    reduction = shares <= order.open_shares and terms.price == previous.price
    in_place = reduction and not policy.replace_is_new_order
    renews = shares > 0 and not in_place

    refusal = refusal or _check_replacement(state, order, terms)
    if refusal is None and renews:
        if state.is_halted:  # R33: the old order stays.
            _refuse(state, order, Cause.HALTED)
            return
        refusal = _check_peg(state, order, terms) or _check_risk(state, order, terms)
    if refusal is not None:
        _refuse(state, order, refusal)
        if policy.replace_is_new_order:
            state.cancel(order, order.open_shares, Cause.INVALID_REPLACE)
        return

    if renews:
        _renew(state, order, shares)
    elif shares < order.open_shares:
        state.reduce(order, order.open_shares - shares)
    order.terms = terms
    cause = Cause.REPLACED_IN_PLACE if in_place else Cause.REPLACED
    replaced = Replaced(order, cause, state.market.prices, previous.client_id)
    state.events.append(replaced)
    if renews:
        entry.enter(state, order, replaced)
    if terms.expire_ns != previous.expire_ns:
        _set_expiry(state, order)


def modify(state: SymbolState, order: Order, side: Side, total_shares: int) -> None:
    shares = _open_shares_under(order, total_shares)
    enlarged = shares > order.open_shares
    refusal = validation.check_shares(total_shares)
    if (side is Side.BUY) != order.is_buy:
        refusal = Cause.BAD_SIDE
    if refusal is None and enlarged and state.is_halted:
        refusal = Cause.HALTED
    previous = order.terms
    terms = previous.amended(previous.client_id, side, total_shares, previous.price)
    if refusal is None and enlarged:
        refusal = _check_risk(state, order, terms)
    if refusal is not None:
        _refuse(state, order, refusal)
        return

    order.terms = terms
    forbidden = short_sales.forbids(order, order.ranked, state.market.view(order.is_buy))
    newly_short = forbidden and previous.side is not side and not state.is_halted  # F23
    renews = enlarged or (newly_short and shares > 0)
    if renews:
        _renew(state, order, shares)
    elif shares < order.open_shares:
        state.reduce(order, order.open_shares - shares)
    state.events.append(Modified(order, Cause.MODIFIED, shares, state.market.prices))
    if renews:
        cause = Cause.ENLARGED if enlarged else Cause.PERMITTED_PRICE
        repriced = Repriced(order, cause, 0, state.market.prices)
        state.events.append(repriced)
        entry.enter(state, order, repriced)
    elif order.placement is not None:  # Its marking decides which triggers it needs.
        state.to_review[order.id] = order


def _check_replacement(state: SymbolState, order: Order, terms: Terms) -> Cause | None:
    if order.port.policy.replace_is_new_order:
        return validation.check(terms, order.port, state.listing) or hours.check(terms, state.day)
    return validation.check_amendment(terms, state.listing)


def _check_peg(state: SymbolState, order: Order, terms: Terms) -> Cause | None:
    """F11, F15: why a pegged order cannot be priced now, if it cannot."""
    if terms.peg is None or hours.must_wait(terms, state.day):
        return None
    trial = Order(order.port, order.firm, order.symbol, terms)
    trial.limit = UNLIMITED if terms.price is None else order.signed(terms.price)
    aimed = pipeline.aim(trial, state.market.view(order.is_buy), False)
    return aimed.cause if aimed.parks or aimed.cause is Cause.MIDPOINT_TOO_LOW else None


def _check_risk(state: SymbolState, order: Order, terms: Terms) -> Cause | None:
    if state.controls.is_idle():
        return None
    return state.controls.check(order, terms, state.market.view(order.is_buy), state.day.real_ns)


def _open_shares_under(order: Order, total_shares: int) -> int:
    """What a new total for the chain leaves open."""
    done = order.executed_shares
    if order.port.policy.replace_is_new_order:
        done += order.prevented_shares
    return max(0, total_shares - done)


def _renew(state: SymbolState, order: Order, shares: int) -> None:
    state.lift(order)
    state.market.refresh()
    order.open_shares = shares
    order.reference = state.day.numbers.reference()


def _refuse(state: SymbolState, order: Order, cause: Cause) -> None:
    state.events.append(ReplaceRefused(order, cause, 0, state.market.prices))


def _set_expiry(state: SymbolState, order: Order) -> None:
    if order.terms.time_in_force is TimeInForce.TIMED and order.open_shares:
        state.day.set_timer(Expiry(order))
