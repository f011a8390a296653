"""Which terms the exchange accepts, and the order that they make: step 1 of R21."""

from dataclasses import replace

from tests.reference import schedule
from tests.reference.orders import Order, aggression, opposite
from tests.reference.pegs import peg_price
from tests.reference.pricing import aim_of, too_low_for_its_type
from tests.reference.routing import DIRECTED, STRATEGIES_OF_2016
from tests.reference.ticks import ONE_CENT, in_range, on_tick

MAX_SHARES = 999_999
SIDE_OF_MARKING = {"buy": "buy", "sell": "sell", "short": "sell", "exempt": "sell"}


def order_from(command, market):
    """The order that an `enter` asks for, valid or not, with the type that it acts as."""
    port, kind, peg = command["port"], command["type"], command.get("peg")
    peg_offset = command.get("peg_offset") or 0

    if kind == "display" and not port.market_maker:
        kind = "comply"  # F28
    if kind == "market-maker-peg":
        kind, peg = "display", "market-maker"  # F18
    attributable = kind == "display" or (kind == "post-only" and bool(command.get("attributable")))
    if kind == "midpoint-post-only":
        peg = "midpoint"
    elif peg == "midpoint" or (peg == "primary" and peg_offset and not attributable):
        kind, attributable = "hidden", False  # A3, F28

    minimum = command["min_qty"]
    if port.protocol == "fix":
        minimum -= minimum % market.round_lot  # Rule 3301B

    expires_at = None
    if command["tif"] == "timed":
        expires_at = min(market.seconds + command["seconds"], schedule.SYSTEM_CLOSE)  # A3

    order = Order(
        id=command["id"],
        port=port,
        side=SIDE_OF_MARKING[command["side"]],
        short=command["side"] == "short",
        limit=command["price"],
        tif=command["tif"],
        expires_at=expires_at,
        type=kind,
        attributable=attributable,
        peg=peg,
        peg_offset=peg_offset,
        discretion=command.get("discretion") or 0,
        discretion_limit=command.get("discretion_limit"),
        discretion_peg=command.get("discretion_peg"),
        discretion_offset=command.get("discretion_offset", 0),
        route=command.get("route"),
        entered_minimum=minimum,
        max_floor=command["max_floor"],
        reserve_range=command.get("reserve_range", 0),
        trade_now=command.get("trade_now", port.trade_now),
        self_match=command.get("self_match", port.self_match),
        self_match_level=command.get("self_match_level", port.self_match_level),
        self_match_group=command.get("self_match_group", port.self_match_group),
        round_lot=market.round_lot,
        rules=market.rules,
        open=command["shares"],
    )
    if minimum and order.displayed and order.tif != "fok":
        order.tif = "ioc"  # Rule 3301B: a minimum quantity is never displayed.
    return order


def valid_shares(shares):
    return 1 <= shares <= MAX_SHARES


def valid_entry(command, order, now):
    """`order` is what `order_from` made of `command`."""
    return (
        valid_shares(command["shares"])
        and _protocol_offers(command)
        and _edition_offers(command, now.rules)
        and _attributes_agree(command, order)
        and _valid_sweep(order, command.get("sweep"))
        and _within_its_hours(order, now.market)
        and _has_valid_limit(order, now)
        and _valid_route(order, now.market)
        and not passes_limit_protection(order, command.get("sweep"), now)
        and can_be_priced(order, now)
    )


def valid_replacement(order, command, now):
    """A market order stays a market order, and a limit order a limit order."""
    replacement = replace(order, limit=command["price"])
    return (
        valid_shares(command["shares"])
        and replacement.is_market_order == order.is_market_order
        and _valid_sweep(order, command.get("sweep"))
        and _has_valid_limit(replacement, now)
    )


def _protocol_offers(command):
    if command["port"].protocol == "fix":
        return command["tif"] != "market-close"
    return not (
        command["type"] == "market-maker-peg"
        or (command["type"] == "post-only" and command.get("attributable"))
        or command.get("peg") in ("primary", "market")
        or command.get("discretion")
        or command.get("route")
        or command["max_floor"]
        or command["tif"] == "market-day"
        or (command["min_qty"] and command["tif"] not in ("ioc", "fok"))
    )


def _edition_offers(command, rules):
    """C3, C10."""
    choices = ("trade_now", "self_match", "self_match_level", "self_match_group")
    return rules.is_2026 or not any(command.get(choice) for choice in choices)


def _attributes_agree(command, order):
    kind, lot = command["type"], order.round_lot
    plain = kind != "post-only" and not (order.peg or command["min_qty"] or order.tif == "fok")
    checks = []
    if command["min_qty"]:
        checks.append(lot <= order.entered_minimum <= order.open)
    if order.max_floor:
        checks += [order.displayed, order.max_floor > 0, order.max_floor % lot == 0]
    if order.reserve_range:  # C16
        checks += [0 < order.reserve_range < order.max_floor, order.reserve_range % lot == 0]
    if order.has_far_end:  # C17
        checks += [kind in ("comply", "display", "hidden"), not order.is_market_order]
        checks += [not (order.discretion or order.route or command["min_qty"]), order.tif != "fok"]
    if order.discretion_limit:
        checks.append(in_range(order.discretion_limit))
    if order.discretion_offset:
        checks.append(in_range(abs(order.discretion_offset)))
        checks.append(order.discretion_peg in ("primary", "market"))
    if order.tif == "timed":
        checks.append(command["seconds"] > 0)
    if order.discretion:  # F12
        checks += [order.discretion > 0, plain, order.limit is not None, not order.route]
    if order.route:  # F13
        checks.append(plain)
    if order.peg:  # F14
        checks.append(kind != "post-only")
    if order.peg_offset:
        checks.append(order.peg in ("primary", "market"))
    if kind == "midpoint-post-only":
        checks.append(command.get("peg") in (None, "midpoint"))
    if kind == "market-maker-peg":  # F18
        checks += [order.port.market_maker, order.tif not in ("ioc", "fok")]
        checks.append(not (command.get("peg") or order.max_floor))
    return all(checks)


def _valid_sweep(order, sweep):
    """F13, F14, F18, C17, C21."""
    has_strategy = order.route and order.route not in DIRECTED
    return not (sweep and (order.peg or order.discretion_peg or has_strategy))


def _valid_route(order, market):
    """C21."""
    if not market.rules.is_2026:
        return order.route in (None, *STRATEGIES_OF_2016)
    if order.route in DIRECTED:
        is_down = market.destinations.get(DIRECTED[order.route]) == "down"
        return order.tif == "ioc" and order.limit is not None and not is_down
    return order.route != "PTFY" or order.limit is not None


def passes_limit_protection(order, sweep, now):
    """C1: whether the limit is too far through the NBBO."""
    offer = now.best[opposite(order.side)]
    exempt = sweep or order.limit is None or order.peg not in (None, "midpoint")
    if exempt or offer is None or not (now.rules.is_2026 and now.rules.limit_protection):
        return False
    excess = aggression(order.side, order.limit - offer)
    return excess > 50 * ONE_CENT and 10 * excess > offer


def _within_its_hours(order, market):
    """A3, F17, F27."""
    if order.keeps_the_hours_of_a_peg:
        return market.market_hours
    if order.ends_with_market_hours and market.step >= schedule.MARKET_CLOSE:
        return False
    return market.system_hours


def _has_valid_limit(order, now):
    if order.limit is None:
        return order.port.protocol != "ouch" and order.peg != "market-maker"
    is_a_price = in_range(order.limit) and on_tick(order.limit, now.pilot_group)
    return is_a_price and not too_low_for_its_type(order, order.limit)


def can_be_priced(order, now):
    """Step 3 of R21, for an order that is new or is to be made new: F11, F15."""
    if order.tif == "market-day" and not now.market.market_hours:
        return True  # F27: it is priced at the open.
    peg = peg_price(order, now)
    if order.peg and peg is None:
        return order.waits_for_a_price and not (order.peg == "midpoint" and now.crossed)  # C6
    return not too_low_for_its_type(order, aim_of(order, peg, now))
