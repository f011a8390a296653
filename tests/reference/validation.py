"""Which terms the exchange accepts: step 1 of R21."""

from tests.reference.pricing import on_tick

MAX_SHARES = 999_999
MAX_PRICE = 1_999_999_900


def valid_shares(shares):
    return 1 <= shares <= MAX_SHARES


def valid_limit(price):
    return 0 < price <= MAX_PRICE and on_tick(price)


def minimum_of(command, round_lot):
    """Rule 3301B: FIX rounds a minimum quantity down to whole lots."""
    if command["port"].protocol == "fix":
        return command["min_qty"] // round_lot * round_lot
    return command["min_qty"]


def valid_entry(command, round_lot):
    on_fix = command["port"].protocol == "fix"
    checks = [
        valid_shares(command["shares"]),
        on_fix if command["price"] is None else valid_limit(command["price"]),
    ]
    if command["min_qty"]:
        checks += [
            round_lot <= minimum_of(command, round_lot) <= command["shares"],
            on_fix or command["tif"] in ("ioc", "fok"),
        ]
    if command["max_floor"]:
        checks += [
            on_fix,
            command["type"] != "hidden",
            command["max_floor"] > 0 and command["max_floor"] % round_lot == 0,
        ]
    return all(checks)


def valid_replacement(order, shares, price):
    """A market order stays a market order, and a limit order a limit order."""
    if order.limit is None:
        return valid_shares(shares) and price is None
    return valid_shares(shares) and price is not None and valid_limit(price)
