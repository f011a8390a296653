"""What a fill costs, in hundred-millionths of a dollar: C19 and C20. A minus is a rebate."""

from tests.reference.routing import BX, DIRECTED, NASDAQ, NYSE
from tests.reference.ticks import ONE_DOLLAR

PER_SHARE = 10_000  # The tables are in $0.0001 a share.

ADDING = {
    "2026": {"shown": -20, "reserve": -20, "midpoint": -18, "hidden": -5},
    "2016": {"shown": -23, "reserve": 0, "midpoint": -23, "hidden": 0},
}
ROUTED = {
    # strategies: (Nasdaq, BX, NYSE, any other)
    ("PSTG", "PSCN", "PSKN", "PSKP", "PCRT", "SCAR"): (30, 0, 30, 30),
    ("PTFY", "TFYX", "XDRK", "XCST"): (30, 0, 30, 7),
    ("PMOP", *DIRECTED): (35, 35, 35, 35),
}


def for_taking(rules, shares, price):
    if price < ONE_DOLLAR:
        return _of_value(shares, price, basis_points=30 if rules.is_2026 else 20)
    return shares * 30 * PER_SHARE


def way_of_adding(entry):
    if entry.order.peg == "midpoint":
        return "midpoint"
    if entry.shown_price is not None:
        return "shown"
    return "reserve" if entry.order.displayed else "hidden"


def for_adding(rules, way, shares, price):
    return 0 if price < ONE_DOLLAR else shares * ADDING[rules.edition][way] * PER_SHARE


def for_routing(strategy, venue, shares, price):
    if price < ONE_DOLLAR:
        return _of_value(shares, price, basis_points=30)
    [rates] = [rates for strategies, rates in ROUTED.items() if strategy in strategies]
    return shares * rates[{NASDAQ: 0, BX: 1, NYSE: 2}.get(venue, 3)] * PER_SHARE


def _of_value(shares, price, basis_points):
    """A basis point of $0.0001 is one hundred-millionth of a dollar."""
    return shares * price * basis_points
