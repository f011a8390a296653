"""A security as the rules see it."""

import re
from enum import StrEnum
from typing import Final

from exchange.prices import CENT, DOLLAR

# Eight characters is what OUCH and ITCH hold. Nasdaq writes suffixes with punctuation: BRK.B.
_SYMBOL: Final = re.compile(r"[A-Z0-9][A-Z0-9.+=#$*^~%@!/ -]{0,7}(?<! )")
MAX_SYMBOLS: Final = 65_535  # ITCH numbers them in two bytes.


class Algorithm(StrEnum):
    """Rule 3307."""

    PRICE_TIME = "price-time"
    PRO_RATA = "pro-rata"
    PRO_RATA_PRICE_SETTER = "pro-rata-price-setter"


def is_symbol(text: str) -> bool:
    return _SYMBOL.fullmatch(text) is not None


class Listing:
    def __init__(self, symbol: str, locate: int, algorithm: Algorithm, round_lot: int) -> None:
        self.symbol = symbol
        self.locate = locate  # Its place in the day's directory, from 1.
        self.algorithm = algorithm
        self.round_lot = round_lot
        self.leverage = 1
        self.prior_close = 0

    def on_tick(self, price: int) -> int:
        """The most aggressive signed price that Rule 612 allows, at or behind `price`."""
        if -DOLLAR < price < DOLLAR:
            return price
        return price // CENT * CENT
