"""The prices that the rules look at, worked out afresh from the market and our book: R18."""

from tests.reference.orders import most_aggressive, reaches
from tests.reference.ticks import one_tick_behind


class Snapshot:
    """Good until the market or the book next changes. Each dict is by side, with None for none."""

    def __init__(self, market, book):
        self.market = market
        self.rules = market.rules
        self.pilot_group = market.pilot_group
        self.bands = market.bands
        self.away = {}  # What may not be locked or traded through: nothing, off hours (F2).
        self.best = {}  # The NBBO.
        self.best_without_pegs = {}

        protected = market.protected_quotes()
        market_hours = market.market_hours
        for side in "buy", "sell":
            away = [quote.price for quote in protected if quote.side == side]
            shown = [e for e in book.entries if e.shown_price and e.order.side == side]
            unpegged = [entry for entry in shown if not entry.order.peg]
            self.away[side] = most_aggressive(side, away) if market_hours else None
            self.best[side] = most_aggressive(side, away + _prices_with_a_lot(shown, market))
            self.best_without_pegs[side] = most_aggressive(
                side, away + _prices_with_a_lot(unpegged, market)
            )

        bid, offer = self.best["buy"], self.best["sell"]
        self.crossed = bid is not None and offer is not None and bid > offer
        self.permitted_price = None  # A5
        if market.short_sale_test and bid is not None:
            self.permitted_price = one_tick_behind("sell", bid, self.pilot_group)
        self.trade_at_prices = []  # F6
        if self.pilot_group == 3 and market_hours:
            self.trade_at_prices = [quote.price for quote in protected]

    def midpoint(self, side, own_shown_price=None):
        """R18 to R20: rounded toward the passive side; None if a side is missing or crossed."""
        best = dict(self.best)
        if own_shown_price is not None:
            best[side] = most_aggressive(side, [own_shown_price, best[side] or own_shown_price])
        bid, offer = best["buy"], best["sell"]
        if bid is None or offer is None or bid > offer:
            return None
        return (bid + offer) // 2 if side == "buy" else (bid + offer + 1) // 2

    def restricts(self, order, price):
        """A5: whether the short-sale test forbids `price` to `order`. None is any price."""
        if not order.short or self.permitted_price is None:
            return False
        return price is None or price <= self.best["buy"]


def _prices_with_a_lot(entries, market):
    if market.rules.is_2026:  # C9
        return [
            entry.shown_price
            for entry in entries
            if market.round_lot
            <= sum(
                other.shares
                for other in entries
                if reaches(entry.order.side, other.shown_price, entry.shown_price)
            )
        ]
    totals = {}
    for entry in entries:
        totals[entry.shown_price] = totals.get(entry.shown_price, 0) + entry.shares
    return [price for price, shares in totals.items() if shares >= market.round_lot]
