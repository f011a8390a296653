"""Which terms the exchange accepts, and the order that they make: step 1 of R21."""

from dataclasses import replace

from tests.reference import schedule
from tests.reference.orders import Order
from tests.reference.pegs import peg_price
from tests.reference.pricing import aim_of, too_low_for_its_type
from tests.reference.ticks import in_range, on_tick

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
        route=command.get("route"),
        entered_minimum=minimum,
        max_floor=command["max_floor"],
        round_lot=market.round_lot,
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
        and _attributes_agree(command, order)
        and _valid_sweep(order, command.get("sweep"))
        and _within_its_hours(order, now.market)
        and _has_valid_limit(order, now)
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


def _attributes_agree(command, order):
    kind, lot = command["type"], order.round_lot
    plain = kind != "post-only" and not (order.peg or command["min_qty"] or order.tif == "fok")
    checks = []
    if command["min_qty"]:
        checks.append(lot <= order.entered_minimum <= order.open)
    if order.max_floor:
        checks += [order.displayed, order.max_floor > 0, order.max_floor % lot == 0]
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
    """F13, F14, F18."""
    return not (sweep and (order.peg or order.route))


def _within_its_hours(order, market):
    """A3, F17, F27."""
    if order.peg not in (None, "market-maker"):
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
        return False
    return not too_low_for_its_type(order, aim_of(order, peg, now))
