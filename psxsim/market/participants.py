"""The other venues, and the makers and takers on our book, as they stand round a fair price.

Prices are signed (see `exchange.securities.prices`) unless they are named as a bid or an offer.
"""

from random import Random

from exchange.messages.commands import ReportTrade, SetQuote
from exchange.orders.order import Order
from exchange.rules.admission.validation import MAX_SHARES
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
        self, stage: SymbolAccess, random: Random, fair: int, spread: int, depth: int
    ) -> None:
        self.stage = stage
        self.random = random
        self.fair = float(fair)
        self.spread = spread or max(2 * self.tick(), round(fair * _SPREAD))
        self.depth = min(max(depth, stage.listing.round_lot), MAX_SHARES // 2)
        self.bid = self.offer = 0  # The touch that it last aimed at.
        self._orders: dict[int, dict[int, Order]] = {1: {}, -1: {}}  # By sign, then price.

    def tick(self) -> int:
        price = self.on_tick(self.fair)
        return self.stage.listing.tick_from(price + 1) - price

    def on_tick(self, price: float) -> int:
        """The nearest ordinary price that an order can have."""
        listing = self.stage.listing
        whole = min(max(round(price), listing.tick_from(1)), listing.on_tick(MAX_PRICE))
        below, above = listing.on_tick(whole), listing.tick_from(whole)
        return below if whole - below <= above - whole else above

    def auction_price(self) -> int:
        """The fair price, within the bands."""
        lower, upper = self.stage.bands()
        return min(max(self.on_tick(self.fair), lower), upper or MAX_PRICE)

    def move_to(self, price: float) -> None:
        self.fair = min(max(price, 1), MAX_PRICE)

    def feel(self, price: int, shares: int) -> None:
        """Someone else has traded on our book. Taking a level's worth moves it by a spread."""
        side = (2 * price > self.bid + self.offer) - (2 * price < self.bid + self.offer)
        if self.offer:
            impact = min(self.spread * shares / self.depth, self.fair * _MAX_IMPACT)
            self.move_to(self.fair + side * impact)

    def stand(self, width: int = 1, levels: int = LEVELS, sweeps: bool = False) -> None:
        """Quote round the fair price, `width` spreads wide, without locking the market.

        Orders that the move leaves behind are picked off: all of them if it `sweeps`, and
        otherwise a level's worth, so that a large one holds the price for a time.
        """
        if not self.stage.is_trading():
            return
        bid, offer = self._touch(width)
        for sign, touch in ((1, bid), (-1, -offer)):
            self._cancel_outside(sign, touch, levels)
        self._retreat(bid, offer)
        for price in (bid, -offer):
            self.clear(price, MAX_SHARES if sweeps else self.depth)

        market, listing = self.stage.market, self.stage.listing
        bid = min(bid, listing.tick_behind(-market.sell.own.shown.best))
        offer = -min(-offer, listing.tick_behind(-market.buy.own.shown.best))
        if (bid, offer) != (self.bid, self.offer) or not self._is_quoting():
            self.bid, self.offer = bid, offer
            for venue in VENUES:
                self.quote_near(venue, one_lot=not levels)
        for sign, touch in ((1, bid), (-1, -offer)):
            self._replenish(sign, touch, levels)

    def clear(self, price: int, shares: int = MAX_SHARES) -> None:
        """Take what rests at `price` or better, and by default go on until it is gone."""
        stage = self.stage
        for _ in range(_MAX_SWEEPS if shares == MAX_SHARES else 1):
            market = stage.market
            volume = market.volume
            if not stage.is_trading() or market.view(price > 0).contra_ranked() > price:
                return
            stage.take(price, shares)
            if market.volume == volume:
                return

    def trade(self, is_buy: bool) -> None:
        """A taker comes to the best price: on our book if we have it alone, and else by chance."""
        stage, market = self.stage, self.stage.market
        shares = stage.listing.round_lot * self.random.choice((1, 1, 1, 2, 3))
        prefers_us = self.random.random() < _OUR_SHARE
        view = market.view(is_buy)
        ours, away = view.contra_ranked(), view.away_far
        if not stage.is_trading() or min(ours, away) > min(view.band, UNLIMITED - 1):
            return
        if ours < away or (ours == away and prefers_us):
            volume, limit = market.volume, min(stage.listing.tick_from(ours), view.band_on_tick)
            stage.take(limit, shares)
            if market.volume != volume:
                return
        if away != UNLIMITED and away <= view.band:
            self.print(abs(away), shares)

    def print(self, price: int, shares: int) -> None:
        self.stage.submit(ReportTrade(self.stage.symbol, price, shares))

    def quote_near(self, venue: str, one_lot: bool = False) -> None:
        """The first venue is at the touch, and each of the others at it or a tick behind."""
        listing, bid, offer = self.stage.listing, self.bid, self.offer
        if venue != VENUES[0]:
            bid = listing.tick_behind(bid) if self.random.random() < 0.5 else bid
            offer = listing.tick_from(offer + 1) if self.random.random() < 0.5 else offer
        self.quote(venue, bid, offer, one_lot)

    def quote(self, venue: str, bid: int, offer: int, one_lot: bool = False) -> None:
        stage = self.stage
        bid, offer = max(bid, 0), offer if offer <= MAX_PRICE else 0
        bid_size, offer_size = (
            0 if not price else stage.listing.round_lot if one_lot else self._size()
            for price in (bid, offer)
        )
        stage.submit(SetQuote(stage.symbol, venue, bid, bid_size, offer, offer_size))

    def withdraw(self) -> None:
        for venue in VENUES:
            if venue in self.stage.market.away.quotes:
                self.quote(venue, 0, 0)
        if any(self._orders.values()):
            self.stage.cancel()
        self._orders = {1: {}, -1: {}}
        self.bid = self.offer = 0

    def _touch(self, width: int) -> tuple[int, int]:
        """A fair price beyond a band leaves one side at that band, which is a limit state."""
        listing, half = self.stage.listing, self.spread * width / 2
        fair, (lower, upper) = self.fair, self.stage.bands()
        if upper:
            fair = min(max(fair, lower - half), upper + half)
        offer = max(self.on_tick(fair + half), lower, listing.tick_from(self.on_tick(0) + 1))
        bid = min(self.on_tick(fair - half), listing.tick_behind(offer), upper or MAX_PRICE)
        return bid, offer

    def _size(self) -> int:
        lot = self.stage.listing.round_lot
        return max(1, round(self.depth * self.random.uniform(0.5, 1.5) / lot)) * lot

    def _is_quoting(self) -> bool:
        """A routed order may have emptied the quote at the touch."""
        quote = self.stage.market.away.quotes.get(VENUES[0])
        return quote is not None and (quote.bid, quote.ask) == (self.bid, self.offer)

    def _retreat(self, bid: int, offer: int) -> None:
        """Venues move one at a time, so each first leaves the prices that another will cross."""
        quotes = self.stage.market.away.quotes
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
                self.stage.cancel(orders.pop(price).id)

    def _replenish(self, sign: int, touch: int, levels: int) -> None:
        orders = self._orders[sign]
        price = touch if touch not in orders or len(orders) < levels else 0
        while levels and 0 < sign * price <= MAX_PRICE:
            if price not in orders:
                order = self.stage.rest(price, self._size())
                if order is None:
                    break
                orders[price] = order
            if len(orders) >= levels:
                break
            price = self.stage.listing.on_tick(min(orders) - self._gap())
        while len(orders) > levels:
            self.stage.cancel(orders.pop(min(orders)).id)
