"""What a core knows of the national market, and how that looks from each side."""

from exchange.book.side import BookSide
from exchange.day.state import DayState
from exchange.market.away_quotes import AwayQuotes, AwaySide
from exchange.messages.commands import SetQuote
from exchange.messages.order_events import MarketPrices
from exchange.securities.listing import Listing
from exchange.securities.prices import UNLIMITED


class SideView:
    """The market in one side's signed prices. The comments speak for a buy.

    What is missing imposes no limit (R20): a bid is then -UNLIMITED, and an offer UNLIMITED.
    """

    def __init__(
        self, sign: int, own: BookSide, contra: BookSide, away_own: AwaySide, away_contra: AwaySide
    ) -> None:
        self.sign = sign
        self.listing = own.listing
        self.own = own
        self.contra = contra
        self.away_own = away_own
        self.away_contra = away_contra
        self.band = UNLIMITED  # The upper band.
        self.band_on_tick = UNLIMITED  # R22: rounded inward.
        self.passive_band = -UNLIMITED  # The lower band.
        self.away_far = UNLIMITED  # The away offer, in market hours (F2).
        self.near = -UNLIMITED  # The NBB.
        self.far = UNLIMITED  # The NBO.
        self.midpoint = -UNLIMITED
        self.last_sale = 0  # An ordinary price.
        self.short_sale_test = False
        self.near_open_or_close = False

    def contra_ranked(self) -> int:
        """Our best sell, hidden or not."""
        return -self.contra.best_ranked()

    def unpegged_near(self) -> int:
        """R18: the NBB for a displayed peg, which must not follow itself."""
        return max(self.away_own.best_protected, self.own.shown.best_unpegged_lot())

    def unpegged_far(self) -> int:
        return -max(self.away_contra.best_protected, self.contra.shown.best_unpegged_lot())

    def near_shares(self) -> int:
        ours = self.own.shown.shares_at(self.near) if self.own.shown.best_lot == self.near else 0
        return ours + self.away_own.protected_shares_at(self.near)

    def has_bands(self) -> bool:
        return self.band != UNLIMITED

    def is_crossed(self) -> bool:
        return self.near > self.far

    def set_bands(self, band: int, passive_band: int) -> None:
        self.band = band or UNLIMITED
        self.band_on_tick = self.listing.on_tick(band) if band else UNLIMITED
        self.passive_band = passive_band or -UNLIMITED

    def set_nbbo(self, near: int, far: int) -> None:
        self.near = near
        self.far = far
        self.midpoint = midpoint(near, far)


def midpoint(near: int, far: int) -> int:
    """R18, R20: down for a buy and up for a sell. -UNLIMITED if there is none."""
    if near == -UNLIMITED or far == UNLIMITED or near > far:
        return -UNLIMITED
    return (near + far) // 2


class NationalMarket:
    def __init__(self, listing: Listing, bids: BookSide, asks: BookSide, day: DayState) -> None:
        self.away = AwayQuotes(listing.round_lot)
        self.buy = SideView(1, bids, asks, self.away.bids, self.away.asks)
        self.sell = SideView(-1, asks, bids, self.away.asks, self.away.bids)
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
        self.away.rebuild(buy.band, sell.band)
        buy.away_far = -self.away.asks.best_protected if in_force else UNLIMITED
        sell.away_far = -self.away.bids.best_protected if in_force else UNLIMITED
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
            ordinary(self.sell.band),
            ordinary(self.buy.band),
            ordinary(bid),
            ordinary(ask),
            ordinary(away_bid),
            ordinary(away_ask),
        )


def ordinary(signed_price: int) -> int:
    """Without its sign, and 0 for a missing one."""
    price = abs(signed_price)
    return 0 if price == UNLIMITED else price
