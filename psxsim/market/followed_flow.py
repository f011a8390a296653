"""A follower's own makers and takers, which stand round the quotes that it is told of."""

from random import Random

from exchange.day.calendar import NEVER_NS, SECOND_NS
from exchange.securities.prices import DOLLAR, MAX_PRICE
from psxsim.market.local_traders import LEVELS, LocalTraders
from psxsim.market.symbol_access import SymbolAccess


class FollowedFlow(LocalTraders):
    """It sends only orders. Quotes, bands and trades elsewhere are the followed venue's to tell."""

    def __init__(self, access: SymbolAccess, random: Random, depth: int, rate: float) -> None:
        super().__init__(access, random, DOLLAR, 0, depth)  # The first quotes give the price.
        self.due_ns = NEVER_NS  # Of the next taker.
        self._takers_per_ns = rate / (60 * SECOND_NS)

    def act(self) -> None:
        """After any news of the symbol, and when a taker is due."""
        access, now_ns = self.access, self.access.day.now_ns
        if not access.memo.follows:
            access.memo.follows = True
            access.remember()
        _, _, _, _, away_bid, away_ask = access.view.prices()
        if not access.is_trading() or not 0 < away_bid < away_ask:
            self.withdraw()
            return
        self._stand_at(away_bid, away_ask)
        # A real clock may have jumped, and what was missed is not made up.
        self.due_ns = max(self.due_ns, now_ns - SECOND_NS)
        while self.due_ns <= now_ns:
            self.trade(self.random.random() < 0.5)
            self.due_ns = self._after(self.due_ns)
        if self.due_ns == NEVER_NS:
            self.due_ns = self._after(now_ns)

    def withdraw(self) -> None:
        super().withdraw()
        self.due_ns = NEVER_NS

    def _stand_at(self, away_bid: int, away_ask: int) -> None:
        """No order here can hold the followed price, so all that it has passed are taken whole."""
        listing, (lower, upper) = self.access.listing, self.access.view.quotable_bands()
        self.fair, self.spread = (away_bid + away_ask) / 2, away_ask - away_bid
        bid = min(listing.on_tick(away_bid), upper or MAX_PRICE)
        offer = max(listing.tick_from(away_ask), lower)
        for sign, touch in ((1, bid), (-1, -offer)):
            self._cancel_outside(sign, touch, LEVELS)
        for price in (bid, -offer):
            if 0 < abs(price) <= MAX_PRICE:  # On our tick, the followed price may round to none.
                self.take_up_to(price)
        self.bid, self.offer = self._short_of_our_book(bid, offer)
        for sign, touch in ((1, self.bid), (-1, -self.offer)):
            self._replenish(sign, touch, LEVELS)

    def _after(self, time_ns: int) -> int:
        return time_ns + 1 + int(self.random.expovariate(self._takers_per_ns))
