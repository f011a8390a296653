"""The other venues, and the makers and takers on our book, as they stand round a fair price.

Prices are signed (see `exchange.securities.prices`) unless they are named as a bid or an offer.
"""

from random import Random

from exchange.messages.commands import ReportTrade, SetQuote
from exchange.orders.order import Order
from exchange.securities.prices import MAX_PRICE, UNLIMITED
from psxsim.market.symbol_access import SymbolAccess

VENUES = ("SYN1", "SYN2", "SYN3")  # No real venue's code, which a feed might use.
LEVELS = 5
_SPREAD = 0.0005  # Of the price, where none is set.
_OUR_SHARE = 0.4  # Of the trades at a price that others quote too.
_MAX_IMPACT = 0.01
_MAX_SWEEPS = 100


class Participants:
    """It trades and quotes only while the symbol is trading."""

    def __init__(
        self, access: SymbolAccess, random: Random, fair: int, spread: int, depth: int
    ) -> None:
        self.access = access
        self.random = random
        self.fair = float(fair)
        self.spread = spread or max(2 * self.tick(), round(fair * _SPREAD))
        self.depth = min(max(depth, access.listing.round_lot), access.day.rulebook.max_shares // 2)
        self.bid = self.offer = 0  # The touch that it last aimed at.
        self._orders: dict[int, dict[int, Order]] = {1: {}, -1: {}}  # By sign, then price.

    def tick(self) -> int:
        price = self.on_tick(self.fair)
        return self.access.listing.tick_from(price + 1) - price

    def on_tick(self, price: float) -> int:
        """The nearest ordinary price that an order can have."""
        listing = self.access.listing
        whole = min(max(round(price), listing.tick_from(1)), listing.on_tick(MAX_PRICE))
        below, above = listing.on_tick(whole), listing.tick_from(whole)
        return below if whole - below <= above - whole else above

    def auction_price(self) -> int:
        """The fair price, within the bands."""
        lower, upper = self.access.view.quotable_bands()
        return min(max(self.on_tick(self.fair), lower), upper or MAX_PRICE)

    def move_to(self, price: float) -> None:
        self.fair = min(max(price, 1), MAX_PRICE)

    def apply_price_impact(self, price: int, shares: int) -> None:
        """Someone else has traded on our book. Taking a level's worth moves it by a spread."""
        side = (2 * price > self.bid + self.offer) - (2 * price < self.bid + self.offer)
        if self.offer:
            impact = min(self.spread * shares / self.depth, self.fair * _MAX_IMPACT)
            self.move_to(self.fair + side * impact)

    def requote(self, width: int = 1, levels: int = LEVELS, sweeps: bool = False) -> None:
        """Quote round the fair price, `width` spreads wide, without locking the market.

        Orders that the move leaves behind are picked off: all of them if it `sweeps`, and
        otherwise a level's worth, so that a large one holds the price for a time.
        """
        if not self.access.is_trading():
            return
        bid, offer = self._touch(width)
        for sign, touch in ((1, bid), (-1, -offer)):
            self._cancel_outside(sign, touch, levels)
        self._retreat(bid, offer)
        for price in (bid, -offer):
            self.take_up_to(price, 0 if sweeps else self.depth)

        shown, listing = self.access.view.best_displayed(), self.access.listing
        bid = min(bid, listing.tick_behind(_far(True, *shown)))
        offer = -min(-offer, listing.tick_behind(_far(False, *shown)))
        if (bid, offer) != (self.bid, self.offer) or not self._is_quoting():
            self.bid, self.offer = bid, offer
            for venue in VENUES:
                self.quote_near(venue, one_lot=not levels)
        for sign, touch in ((1, bid), (-1, -offer)):
            self._replenish(sign, touch, levels)

    def take_up_to(self, price: int, shares: int = 0) -> None:
        """Take `shares` of what rests at `price` or better, or by default all of it."""
        access, view = self.access, self.access.view
        for _ in range(1 if shares else _MAX_SWEEPS):
            volume = view.volume()
            if not access.is_trading() or _far(price > 0, *view.best_ranked()) > price:
                return
            access.take(price, shares or access.day.rulebook.max_shares)
            if view.volume() == volume:
                return

    def trade(self, is_buy: bool) -> None:
        """A taker comes to the best price: on our book if we have it alone, and else by chance."""
        access, view = self.access, self.access.view
        shares = access.listing.round_lot * self.random.choice((1, 1, 1, 2, 3))
        prefers_us = self.random.random() < _OUR_SHARE
        lower, upper, _, _, away_bid, away_ask = view.prices()
        ours, away = _far(is_buy, *view.best_ranked()), _far(is_buy, away_bid, away_ask)
        band = _far(is_buy, lower, upper)
        if not access.is_trading() or min(ours, away) > min(band, UNLIMITED - 1):
            return
        if ours < away or (ours == away and prefers_us):
            volume = view.volume()
            access.take(
                min(access.listing.tick_from(ours), _far(is_buy, *view.quotable_bands())), shares
            )
            if view.volume() != volume:
                return
        if away != UNLIMITED and away <= band:
            self.print(abs(away), shares)

    def print(self, price: int, shares: int) -> None:
        self.access.submit(ReportTrade(self.access.symbol, price, shares))

    def quote_near(self, venue: str, one_lot: bool = False) -> None:
        """The first venue is at the touch, and each of the others at it or a tick behind."""
        listing, bid, offer = self.access.listing, self.bid, self.offer
        if venue != VENUES[0]:
            bid = listing.tick_behind(bid) if self.random.random() < 0.5 else bid
            offer = listing.tick_from(offer + 1) if self.random.random() < 0.5 else offer
        self.quote(venue, bid, offer, one_lot)

    def quote(self, venue: str, bid: int, offer: int, one_lot: bool = False) -> None:
        access = self.access
        bid, offer = max(bid, 0), offer if offer <= MAX_PRICE else 0
        bid_size, offer_size = (
            0 if not price else access.listing.round_lot if one_lot else self._size()
            for price in (bid, offer)
        )
        access.submit(SetQuote(access.symbol, venue, bid, bid_size, offer, offer_size))

    def withdraw(self) -> None:
        for venue in VENUES:
            if venue in self.access.view.away_quotes():
                self.quote(venue, 0, 0)
        if any(self._orders.values()):
            self.access.cancel()
        self._orders = {1: {}, -1: {}}
        self.bid = self.offer = 0

    def _touch(self, width: int) -> tuple[int, int]:
        """A fair price beyond a band leaves one side at that band, which is a limit state."""
        listing, half = self.access.listing, self.spread * width / 2
        fair, (lower, upper) = self.fair, self.access.view.quotable_bands()
        if upper:
            fair = min(max(fair, lower - half), upper + half)
        offer = max(self.on_tick(fair + half), lower, listing.tick_from(self.on_tick(0) + 1))
        bid = min(self.on_tick(fair - half), listing.tick_behind(offer), upper or MAX_PRICE)
        return bid, offer

    def _size(self) -> int:
        lot = self.access.listing.round_lot
        return max(1, round(self.depth * self.random.uniform(0.5, 1.5) / lot)) * lot

    def _is_quoting(self) -> bool:
        """A routed order may have emptied the quote at the touch."""
        quote = self.access.view.away_quotes().get(VENUES[0])
        return quote is not None and (quote.bid, quote.ask) == (self.bid, self.offer)

    def _retreat(self, bid: int, offer: int) -> None:
        """Venues move one at a time, so each first leaves the prices that another will cross."""
        quotes = self.access.view.away_quotes()
        for old in [quotes[venue] for venue in VENUES if venue in quotes]:
            if 0 < old.ask <= bid:
                self.quote(old.venue, min(old.bid, bid), offer)
            elif old.bid >= offer:
                self.quote(old.venue, bid, old.ask and max(old.ask, offer))
            else:
                continue
            self.bid = self.offer = 0

    def _gap(self) -> int:
        return max(1, self.spread // 2)

    def _cancel_outside(self, sign: int, touch: int, levels: int) -> None:
        orders = self._orders[sign]
        floor = touch - 3 * levels * max(self._gap(), self.tick())
        for price, order in list(orders.items()):
            if not order.open_shares:
                del orders[price]
            elif not floor < price <= touch or order.displayed != price:
                self.access.cancel(orders.pop(price).id)

    def _replenish(self, sign: int, touch: int, levels: int) -> None:
        orders = self._orders[sign]
        price = touch if touch not in orders or len(orders) < levels else 0
        while levels and 0 < sign * price <= MAX_PRICE:
            if price not in orders:
                order = self.access.rest(price, self._size())
                if order is None:
                    break
                orders[price] = order
            if len(orders) >= levels:
                break
            price = self.access.listing.on_tick(min(orders) - self._gap())
        while len(orders) > levels:
            self.access.cancel(orders.pop(min(orders)).id)


def _far(is_buy: bool, low: int, high: int) -> int:
    """Of a bid and an offer, or two bands, the one that a taker meets, as its signed price."""
    return (high if is_buy else -low) or UNLIMITED
