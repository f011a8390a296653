"""What a fill costs its order's owner (rules C19 and C20). A rebate is a negative fee.

A fee counts hundred-millionths of a dollar, so that none is ever rounded. A rate is in that unit
for each share, except that one for a fill below $1.00 is in basis points of the fill's value.
"""

from collections.abc import Mapping
from typing import Final

from exchange.messages.order_events import Liquidity
from exchange.orders.terms import Route
from exchange.rules.rulebook import Rulebook
from exchange.securities import venues
from exchange.securities.prices import DOLLAR

FEE_DOLLAR: Final = 100_000_000
DIRECTED: Final = "directed"  # The row of every order that names a single venue.

_COLUMNS: Final = {venues.NASDAQ: "nasdaq", venues.BX: "bx", venues.NYSE: "nyse"}
_USUAL: Final = {"nasdaq": 300_000, "bx": 0, "nyse": 300_000, "other": 300_000}
_ROUTED: Final = {
    **dict.fromkeys(("PSCN", "PSTG", "PSKN", "PSKP", "PCRT", "SCAR"), _USUAL),
    **dict.fromkeys(("PTFY", "TFYX", "XDRK", "XCST"), _USUAL | {"other": 70_000}),
    **dict.fromkeys(("PMOP", DIRECTED), dict.fromkeys(_USUAL, 350_000)),
}
# Those of 2016. A routed fill's rate is named by its row and its column, as in "PSCN.nasdaq".
_RATES: Final = {
    "removed": 300_000,
    "removed_midpoint": 300_000,
    "added": -230_000,
    "added_large": -230_000,
    "added_reserve": 0,
    "added_midpoint": -230_000,
    "added_hidden": 0,
    "sub_dollar_removed": 20,
    "sub_dollar_added": 0,
    "sub_dollar_routed": 30,
} | {f"{row}.{column}": rate for row, rates in _ROUTED.items() for column, rate in rates.items()}


class FeeSchedule:
    """An edition's rates, with the changes that a venue file has made to them."""

    def __init__(self, rulebook: Rulebook, changes: Mapping[str, int]) -> None:
        self.rates: Final = _RATES | dict(rulebook.fee_rates) | dict(changes)
        self._per_share: dict[Liquidity, int] = {
            liquidity: self.rates[liquidity.replace("-", "_")]
            for liquidity in Liquidity
            if liquidity is not Liquidity.ROUTED
        }

    def on_our_book(self, liquidity: Liquidity, shares: int, price: int) -> int:
        if price >= DOLLAR:
            return shares * self._per_share[liquidity]
        removes = liquidity is Liquidity.REMOVED or liquidity is Liquidity.REMOVED_MIDPOINT
        return shares * price * self.rates["sub_dollar_removed" if removes else "sub_dollar_added"]

    def routed(self, route: Route, venue: str, shares: int, price: int) -> int:
        if price < DOLLAR:
            return shares * price * self.rates["sub_dollar_routed"]
        row = str(route) if str(route) in _ROUTED else DIRECTED
        return shares * self.rates[f"{row}.{_COLUMNS.get(venues.letter_of(venue), 'other')}"]


def format_fee(fee: int) -> str:
    """Decimal dollars, with two to eight decimals."""
    if fee < 0:
        return "-" + format_fee(-fee)
    fraction = str(FEE_DOLLAR + fee % FEE_DOLLAR)[1:]
    return f"{fee // FEE_DOLLAR}.{fraction[:2]}{fraction[2:].rstrip('0')}"
