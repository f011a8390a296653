"""The quick way through a feed line: a plain quote from a venue that is quoting already.

Quotes are nearly all of a real feed. Anything else, or anything wrong, is left to `objects`.
"""

from decimal import Decimal
from typing import Final

import msgspec

from exchange.messages.commands import SetQuote
from exchange.view import VenueView
from gateways.feed.objects import PlainQuote
from gateways.parsing.user_input import to_price

_MAX_REMEMBERED: Final = 20_000
_MAX_PRICE_BYTES: Final = 16
_decode: Final = msgspec.json.Decoder(PlainQuote).decode
_decode_price: Final = msgspec.json.Decoder(Decimal | None).decode
_prices: Final[dict[bytes, int]] = {}


def read(line: bytes, venue: VenueView) -> SetQuote | None:
    try:
        quote: PlainQuote = _decode(line)
        bid, ask = _price(bytes(quote.bid)), _price(bytes(quote.ask))
    except (ValueError, ArithmeticError, RecursionError, msgspec.DecodeError):
        return None
    symbol, name, bid_size, ask_size = quote.symbol, quote.venue, quote.bid_size, quote.ask_size
    listed = venue.find_symbol(symbol)
    if listed is None or name not in listed.away_quotes() or not (bid and ask):
        return None
    return SetQuote(symbol, name, bid, bid_size, ask, ask_size)


def _price(written: bytes) -> int:
    price = _prices.get(written)
    if price is None:
        if len(written) > _MAX_PRICE_BYTES:
            return 0
        if len(_prices) >= _MAX_REMEMBERED:
            _prices.clear()
        price = _prices[written] = to_price(_decode_price(written) or Decimal(), "price")
    return price
