"""What sets one trading day of a case apart from another."""

from dataclasses import dataclass
from typing import NamedTuple

from exchange.securities.listing import Algorithm
from exchange.securities.prices import CENT, DOLLAR

FIRST = "ZVZZT"
SECOND = "ZVZZT.WS"  # It fills the field, and begins as the first does.
MARKER = "ZWZZT"  # Its orders only show how far the handler has read.
LOGIN = "ITCH01"
PASSWORD = "Feed4Pass"


class Symbol(NamedTuple):
    """Bids rest below `middle` and offers above it, a whole number of steps away."""

    name: str
    middle: int
    step: int = CENT
    algorithm: Algorithm = Algorithm.PRICE_TIME


# The first's bids lie on both sides of $10, so that prices which are sorted as text go wrong.
USUAL_SYMBOLS = (Symbol(FIRST, 10 * DOLLAR + 3 * CENT), Symbol(SECOND, 47 * DOLLAR + 35 * CENT))


@dataclass(frozen=True)
class Setup:
    """The day's symbols, in order of locate code, and how its messages reach the handler."""

    symbols: tuple[Symbol, ...] = USUAL_SYMBOLS
    is_mold: bool = False
    joins_late: bool = False  # Through GLIMPSE, when the case says so.
    has_large_numbers: bool = False
    has_longer_messages: bool = False
    opens_without_states: bool = False
