"""A security as the rules see it."""

import re
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Final

from exchange.securities.prices import CENT, DOLLAR

# Eight characters is what OUCH and ITCH hold. Nasdaq writes suffixes with punctuation: BRK.B.
_SYMBOL: Final = re.compile(r"[A-Z0-9][A-Z0-9.+=#$*^~%@!/ -]{0,7}(?<! )")
PILOT_TICK: Final = 5 * CENT
MAX_SYMBOLS: Final = 65_535  # ITCH numbers them in two bytes.


class Algorithm(StrEnum):
    """Rule 3307."""

    PRICE_TIME = "price-time"
    PRO_RATA = "pro-rata"
    PRO_RATA_PRICE_SETTER = "pro-rata-price-setter"


def is_symbol(text: str) -> bool:
    return _SYMBOL.fullmatch(text) is not None


@dataclass(eq=False)
class Listing:
    """A symbol's settings, and the arithmetic of its tick. Only the `Venue` changes them."""

    symbol: str
    locate: int  # Its place in the day's directory, from 1.
    algorithm: Algorithm
    round_lot: int
    leverage: int | Decimal = 1  # An integer unless it is fractional.
    prior_close: int = 0
    luld_tier: int = 2
    pilot_group: int = 0  # The tick pilot's Test Group, or 0 outside them.
    tick: int = CENT  # From $1.00 up, outside the Test Groups.
    limit_protection: bool = True  # In an edition that has Limit Order Protection.

    def needs_empty_book_for(self, other: "Listing") -> bool:
        """Whether the two differ in what a resting order's price or place in its queue rests on."""
        return (
            self.algorithm is not other.algorithm
            or self.round_lot != other.round_lot
            or self.pilot_group != other.pilot_group
            or self.tick != other.tick
        )

    def on_tick(self, price: int) -> int:
        """The most aggressive signed price on the tick, at or behind `price`."""
        if self.pilot_group:  # Rule 3317(d)(1)
            return price // PILOT_TICK * PILOT_TICK
        if -DOLLAR < price < DOLLAR:  # Rule 612
            return price
        return price // self.tick * self.tick

    def tick_behind(self, price: int) -> int:
        """The most aggressive signed price on the tick that is less aggressive than `price`."""
        return self.on_tick(price - 1)

    def tick_from(self, price: int) -> int:
        """The least aggressive signed price on the tick, at or beyond `price`."""
        return -self.on_tick(-price)
