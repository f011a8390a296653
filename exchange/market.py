"""What a core knows of the market outside its book, and how that looks from each side."""

from exchange.events import MarketState
from exchange.listing import Listing
from exchange.prices import UNLIMITED


class View:
    """The market in one side's signed prices. The comments speak for a buy."""

    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.band = UNLIMITED  # The upper band.
        self.band_on_tick = UNLIMITED  # R22: rounded inward.
        self.passive_band = -UNLIMITED  # The lower band.

    def set_bands(self, band: int, passive_band: int) -> None:
        self.band = band or UNLIMITED
        self.band_on_tick = self.listing.on_tick(band) if band else UNLIMITED
        self.passive_band = passive_band or -UNLIMITED


class Market:
    def __init__(self, listing: Listing) -> None:
        self.buy = View(listing)
        self.sell = View(listing)
        self.lower_band = 0
        self.upper_band = 0
        self._state: MarketState = (0, 0)

    def view(self, is_buy: bool) -> View:
        return self.buy if is_buy else self.sell

    def state(self) -> MarketState:
        return self._state

    def set_bands(self, lower: int, upper: int) -> None:
        self.lower_band = lower
        self.upper_band = upper
        self.buy.set_bands(upper, lower)
        self.sell.set_bands(-lower, -upper)
        self._state = (lower, upper)
