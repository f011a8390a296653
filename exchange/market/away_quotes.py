"""The other venues' quotes in one symbol.

A quote is protected from one round lot up, and one beyond the bands is ignored (reading F1).
A dark venue's quote is hidden interest, which only an order that is routed there can find.
"""

from exchange.messages.commands import SetQuote
from exchange.securities import venues
from exchange.securities.prices import UNLIMITED


class AwayQuote:
    """One side of one venue's quote, at a price signed as that side's."""

    __slots__ = ("price", "shares", "venue")

    def __init__(self, venue: str, price: int, shares: int) -> None:
        self.venue = venue
        self.price = price
        self.shares = shares


class AwaySide:
    """The bids or the offers that count, best first and then by venue."""

    def __init__(self, round_lot: int) -> None:
        self.quotes: list[AwayQuote] = []
        self.protected: list[AwayQuote] = []
        self.dark: list[AwayQuote] = []
        self.best = -UNLIMITED
        self.best_protected = -UNLIMITED
        self._round_lot = round_lot

    def rebuild(self, quotes: list[AwayQuote], band: int, dark_venues: tuple[str, ...]) -> None:
        self.quotes = []
        self.dark.clear()
        for quote in quotes:
            if quote.price > band:
                continue
            if dark_venues and quote.venue in dark_venues:
                self.dark.append(quote)
            else:
                self._insert(quote)
        self.protected = [quote for quote in self.quotes if quote.shares >= self._round_lot]
        self.best = self.quotes[0].price if self.quotes else -UNLIMITED
        self.best_protected = self.protected[0].price if self.protected else -UNLIMITED

    def _insert(self, quote: AwayQuote) -> None:
        # There are few venues, and compiled this is several times quicker than a sort with a key.
        index = 0
        for other in self.quotes:
            if other.price < quote.price or (
                other.price == quote.price and other.venue > quote.venue
            ):
                break
            index += 1
        self.quotes.insert(index, quote)

    def of_venue(self, venue: str) -> AwayQuote | None:
        """If the feed has spelled the venue in two ways, the quote under this name comes first."""
        quotes = self.quotes + self.dark
        found = [quote for quote in quotes if quote.venue == venue]
        found += [quote for quote in quotes if venues.letter_of(quote.venue) == venue]
        return found[0] if found else None

    def protected_shares_at(self, price: int) -> int:
        return sum(quote.shares for quote in self.protected if quote.price == price)


class AwayQuotes:
    """Each venue's latest quote as the feed gave it, and the two sides made from them."""

    def __init__(self, round_lot: int) -> None:
        self.quotes: dict[str, SetQuote] = {}
        self.bids = AwaySide(round_lot)
        self.asks = AwaySide(round_lot)

    def set_quote(self, quote: SetQuote) -> None:
        """`rebuild` must follow."""
        if quote.bid or quote.ask:
            self.quotes[quote.venue] = quote
        else:
            self.quotes.pop(quote.venue, None)

    def rebuild(self, buy_band: int, sell_band: int, dark_venues: tuple[str, ...]) -> None:
        quotes = list(self.quotes.values())
        self.bids.rebuild(
            [AwayQuote(q.venue, q.bid, q.bid_size) for q in quotes if q.bid], buy_band, dark_venues
        )
        self.asks.rebuild(
            [AwayQuote(q.venue, -q.ask, q.ask_size) for q in quotes if q.ask],
            sell_band,
            dark_venues,
        )

    def protected_prices(self) -> set[int]:
        return {abs(quote.price) for quote in self.bids.protected + self.asks.protected}

    def after_fill(self, venue: str, is_bid: bool, shares: int) -> SetQuote:
        """What is left of a venue's quote once `shares` of one side are taken."""
        old = self.quotes[venue]
        bid_size = old.bid_size - (shares if is_bid else 0)
        ask_size = old.ask_size - (0 if is_bid else shares)
        bid, ask = old.bid if bid_size else 0, old.ask if ask_size else 0
        return SetQuote(old.symbol, venue, bid, bid_size, ask, ask_size)
