"""How a routed fill names its venue: in ContraBroker (375), and by its liquidity flag."""

from typing import Final

from exchange.securities import venues
from exchange.view import VenueView

_UNPROTECTED: Final = b"OFFX"
_OTHER_FLAG: Final = b"X"
_FIRST_FLAGS: Final = {venues.NASDAQ: b"Q", venues.BX: b"B"}
_FLAGS: Final = _FIRST_FLAGS | {venues.NYSE: b"D"}
_MARKET_IDS: Final = venues.MARKET_IDS | {"G": "24EQ"}


def as_today(name: str, venue: VenueView) -> tuple[bytes, bytes]:
    """ContraBroker and the flag, as PSX's present specification and price list have them."""
    letter = venues.letter_of(name)
    if venue.is_dark(letter):
        return _UNPROTECTED, _OTHER_FLAG
    return _MARKET_IDS.get(letter, name).encode(), _FLAGS.get(letter, _OTHER_FLAG)


def as_first_released(name: str) -> tuple[bytes, bytes]:
    """The same for the four strategies of 2016, in which NYSE has no flag of its own."""
    letter = venues.letter_of(name)
    return venues.MARKET_IDS.get(letter, name).encode(), _FIRST_FLAGS.get(letter, _OTHER_FLAG)
