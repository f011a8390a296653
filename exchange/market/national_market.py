"""What a core knows of the national market: away quotes, the NBBO, the bands and the last sale."""

from exchange.book.side import BookSide
from exchange.day.state import DayState
from exchange.market.away_quotes import AwayQuotes
from exchange.market.side_view import SideView
from exchange.messages.commands import SetQuote
from exchange.messages.order_events import MarketPrices
from exchange.securities.listing import Listing
from exchange.securities.prices import UNLIMITED, ordinary


class NationalMarket:
    """One symbol's market. It keeps a `SideView` for buys and one for sells up to date."""

    def __init__(self, listing: Listing, bids: BookSide, asks: BookSide, day: DayState) -> None:
        self.away = AwayQuotes(listing.round_lot)
        self.buy = SideView(1, bids, asks, self.away.bids, self.away.asks, day.rulebook)
        self.sell = SideView(-1, asks, bids, self.away.asks, self.away.bids, day.rulebook)
        self.lower_band = 0  # As the feed gave them, in market hours or not.
        self.upper_band = 0
        self.volume = 0  # Today's shares on our book, less those broken.
        self.prices: MarketPrices = ()
        self._day = day
        self._our_bid = -UNLIMITED
        self._our_ask = -UNLIMITED
        self.rebuild()

    def view(self, is_buy: bool) -> SideView:
        return self.buy if is_buy else self.sell

    def set_bands(self, lower: int, upper: int) -> None:
        self.lower_band = lower
        self.upper_band = upper
        self.rebuild()

    def set_quote(self, quote: SetQuote) -> None:
        self.away.set_quote(quote)
        self.rebuild()

    def set_last_sale(self, price: int) -> None:
        self.buy.last_sale = self.sell.last_sale = price

    def protected_prices(self) -> set[int] | None:
        """Ordinary prices; None outside market hours."""
        return self.away.protected_prices() if self._day.market_hours else None

    def rebuild(self) -> None:
        """After a change of quotes, bands or hours."""
        buy, sell, in_force = self.buy, self.sell, self._day.market_hours
        lower, upper = (self.lower_band, self.upper_band) if in_force else (0, 0)
        buy.set_bands(upper, lower)
        sell.set_bands(-lower, -upper)
        self.away.rebuild(buy.band.value, sell.band.value, self._day.dark_venues())
        buy.away_far.value = -self.away.asks.best_protected if in_force else UNLIMITED
        sell.away_far.value = -self.away.bids.best_protected if in_force else UNLIMITED
        buy.near_open_or_close = sell.near_open_or_close = self._day.near_open_or_close
        self._set_nbbo()

    def refresh(self) -> None:
        """After a change to our book."""
        bid, ask = self.buy.own.shown.best_lot, self.sell.own.shown.best_lot
        if bid != self._our_bid or ask != self._our_ask:
            self._set_nbbo()

    def _set_nbbo(self) -> None:
        self._our_bid = self.buy.own.shown.best_lot
        self._our_ask = self.sell.own.shown.best_lot
        away_bid, away_ask = self.away.bids.best_protected, self.away.asks.best_protected
        bid, ask = max(self._our_bid, away_bid), max(self._our_ask, away_ask)
        self.buy.set_nbbo(bid, -ask)
        self.sell.set_nbbo(ask, -bid)
        self.prices = (
            ordinary(self.sell.band.value),
            ordinary(self.buy.band.value),
            ordinary(bid),
            ordinary(ask),
            ordinary(away_bid),
            ordinary(away_ask),
        )
