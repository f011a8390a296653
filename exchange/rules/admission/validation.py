"""Rules 3301A, 3301B, 3317(d)(1) and 612: the terms that an order may have."""

from exchange.orders.causes import Cause
from exchange.orders.ports import Port
from exchange.orders.terms import OrderType, Peg, Route, Side, Terms, TimeInForce
from exchange.rules import strategies
from exchange.rules.rulebook import Rulebook
from exchange.securities.listing import Listing
from exchange.securities.prices import DOLLAR, MAX_PRICE


def check_shares(shares: int, rulebook: Rulebook) -> Cause | None:
    if shares < 1:
        return Cause.BAD_SHARES
    if shares > rulebook.max_shares:
        return Cause.TOO_MANY_SHARES
    return None


def check_locate(side: Side, has_locate: bool, rulebook: Rulebook) -> Cause | None:
    """Regulation SHO 203(b): whoever sells short must have located the shares."""
    is_short = side is Side.SHORT or side is Side.SHORT_EXEMPT
    return Cause.NO_LOCATE if is_short and rulebook.requires_locate and not has_locate else None


def check(terms: Terms, port: Port, listing: Listing, rulebook: Rulebook) -> Cause | None:
    """Why these terms are rejected, if they are. Valid ones are put in their final form."""
    _settle_type(terms, port)
    if port.trades_now and terms.trade_now is None and rulebook.offers_trade_now:
        terms.trade_now = True
    cause = _check_offered(terms, rulebook) or check_amendment(terms, listing, rulebook)
    if cause is None and terms.peg is not None:
        cause = _check_peg(terms, port)
    if cause is None and (terms.max_floor or terms.reserve_range):
        cause = _check_reserve(terms, listing)
    if cause is None and terms.min_qty:
        cause = _check_minimum(terms, port, listing)
    if cause is None and terms.discretion:
        cause = _check_discretion(terms)
    if cause is None and (terms.has_far_end() or terms.discretion_offset):
        cause = _check_far_end(terms)
    return cause


def check_amendment(terms: Terms, listing: Listing, rulebook: Rulebook) -> Cause | None:
    """What concerns the size, the price and the sweep: all that a FIX replace can change."""
    cause = check_shares(terms.shares, rulebook)
    price = terms.price
    if cause is None and price is not None:
        cause = _check_price(price, terms, listing)
    if cause is None and terms.route is not None and not _can_route(terms.route, terms):
        cause = Cause.NOT_ROUTABLE
    if cause is None and terms.peg is not None and terms.sweep is not None:
        cause = Cause.BAD_PEG
    if cause is None and terms.discretion_peg is not None and terms.sweep is not None:
        cause = Cause.BAD_DISCRETION
    if cause is None and not 0 <= terms.discretion_limit <= MAX_PRICE:
        cause = Cause.BAD_DISCRETION
    return cause


def _check_offered(terms: Terms, rulebook: Rulebook) -> Cause | None:
    """Whether this edition has all that the order asks for."""
    if terms.trade_now and not rulebook.offers_trade_now:
        return Cause.UNSUPPORTED
    if terms.has_self_match_choice() and not rulebook.self_match_has_levels:
        return Cause.UNSUPPORTED
    if terms.route is not None and not strategies.is_offered(terms.route, rulebook):
        return Cause.BAD_ROUTE
    return None


def _settle_type(terms: Terms, port: Port) -> None:
    """Only a market maker's order is attributable, and some pegs are hidden (reading F28)."""
    if terms.type is OrderType.PRICE_TO_DISPLAY:
        terms.attributable = port.is_market_maker
        if not port.is_market_maker:
            terms.type = OrderType.PRICE_TO_COMPLY
    if terms.peg is None or terms.type is OrderType.POST_ONLY:
        return
    has_offset = terms.peg is Peg.PRIMARY and terms.peg_offset != 0
    if terms.is_midpoint() or (has_offset and not terms.attributable):
        terms.type = OrderType.NON_DISPLAYED
        terms.attributable = False
    elif terms.peg is Peg.MARKET_MAKER and terms.is_displayed():
        terms.type = OrderType.PRICE_TO_DISPLAY
        terms.attributable = True


def _check_price(price: int, terms: Terms, listing: Listing) -> Cause | None:
    if not 0 < price <= MAX_PRICE:
        return Cause.BAD_PRICE
    if listing.on_tick(price) != price:
        return Cause.OFF_PILOT_TICK if listing.pilot_group else Cause.OFF_TICK
    if terms.peg is Peg.MIDPOINT_POST_ONLY and price <= DOLLAR:
        return Cause.MIDPOINT_TOO_LOW
    return None


def _check_peg(terms: Terms, port: Port) -> Cause | None:
    """A peg cannot be Post-Only, and a Market Maker Peg takes no attribute (readings F14, F18)."""
    if terms.type is OrderType.POST_ONLY or (terms.peg_offset and terms.is_midpoint()):
        return Cause.BAD_PEG
    if terms.peg is not Peg.MARKET_MAKER:
        return None
    if not port.is_market_maker:
        return Cause.NOT_MARKET_MAKER
    has_attribute = terms.peg_offset or terms.max_floor or terms.min_qty or not terms.is_displayed()
    return Cause.BAD_PEG if has_attribute or terms.price is None or terms.is_immediate() else None


def _check_reserve(terms: Terms, listing: Listing) -> Cause | None:
    if terms.max_floor % listing.round_lot or not terms.is_displayed():
        return Cause.BAD_RESERVE
    if terms.reserve_range % listing.round_lot or terms.reserve_range >= terms.max_floor:
        return Cause.BAD_RESERVE
    return None


def _check_minimum(terms: Terms, port: Port, listing: Listing) -> Cause | None:
    min_qty = terms.min_qty
    if port.policy.rounds_minimum:
        min_qty -= min_qty % listing.round_lot
    if port.policy.rejects_mixed_lot_minimum and min_qty % listing.round_lot:
        return Cause.BAD_MINIMUM
    if not listing.round_lot <= min_qty <= terms.shares:
        return Cause.BAD_MINIMUM
    if not terms.is_immediate():
        if port.policy.minimum_needs_ioc:
            return Cause.BAD_MINIMUM
        if terms.is_displayed():  # A minimum is never displayed, so this one cannot rest.
            terms.time_in_force = TimeInForce.IOC
    terms.min_qty = min_qty
    return None


def _check_discretion(terms: Terms) -> Cause | None:
    """Discretion is for a plain limit order that is not routed (reading F12)."""
    is_limit = terms.price is not None and terms.route is None
    return None if is_limit and _is_unconditional(terms) else Cause.BAD_DISCRETION


def _check_far_end(terms: Terms) -> Cause | None:
    """A range with a far end of its own may also belong to a peg (rule C17)."""
    peg = terms.discretion_peg
    takes_offset = peg is Peg.PRIMARY or peg is Peg.MARKET
    is_refused = (
        terms.discretion
        or terms.is_market()
        or terms.route is not None
        or _has_condition(terms)
        or not (_is_plain_peg(terms.peg) and _is_plain_peg(peg))
        or abs(terms.discretion_offset) > (MAX_PRICE if takes_offset else 0)
    )
    return Cause.BAD_DISCRETION if is_refused else None


def _is_plain_peg(peg: Peg | None) -> bool:
    return peg is not Peg.MIDPOINT_POST_ONLY and peg is not Peg.MARKET_MAKER


def _can_route(route: Route, terms: Terms) -> bool:
    """No order with a condition can be, and only a directed one may be a sweep (F13, C21)."""
    if not _is_unconditional(terms) or (terms.price is None and strategies.needs_limit(route)):
        return False
    if route in strategies.DIRECTED:
        return terms.time_in_force is TimeInForce.IOC
    return terms.sweep is None


def _is_unconditional(terms: Terms) -> bool:
    return terms.peg is None and not _has_condition(terms)


def _has_condition(terms: Terms) -> bool:
    is_all_or_none = terms.time_in_force is TimeInForce.FOK
    return terms.type is OrderType.POST_ONLY or terms.min_qty != 0 or is_all_or_none
