"""The prices that exist: Regulation NMS Rule 612 and Rule 3317(d)(1)."""

from tests.reference.orders import aggression

ONE_DOLLAR = 10_000
ONE_CENT = 100
MAX_PRICE = 1_999_999_900


def tick_at(price, pilot_group):
    if pilot_group:
        return 5 * ONE_CENT
    return ONE_CENT if price >= ONE_DOLLAR else 1


def on_tick(price, pilot_group):
    return price % tick_at(price, pilot_group) == 0


def in_range(price):
    return 0 < price <= MAX_PRICE


def rounded(side, price, pilot_group):
    """To the tick: down for a buy, up for a sell."""
    tick = tick_at(price, pilot_group)
    return price - price % tick if side == "buy" else price + -price % tick


def one_tick_behind(side, price, pilot_group):
    """The nearest price on the tick that is more passive than `price`."""
    return rounded(side, price - aggression(side, 1), pilot_group)
