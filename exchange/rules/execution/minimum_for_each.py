"""Rule 3301B: a taker whose minimum quantity each resting order must meet alone (rule C5)."""

from exchange.book.side import BookSide, Level
from exchange.orders.order import Order
from exchange.orders.terms import TimeInForce
from exchange.rules.allocation import priority
from exchange.rules.execution.matching import Allocation, Match
from exchange.rules.rulebook import Rulebook
from exchange.securities.listing import Algorithm, Listing
from exchange.securities.prices import NO_PRICE


def applies(order: Order, round_lot: int, rulebook: Rulebook) -> bool:
    """Below a round lot an order has no minimum (reading R16), and fill or kill adds up."""
    terms = order.terms
    if not (terms.min_qty and order.port.applies_minimum_to_each):
        return False
    has_minimum = order.open_shares >= round_lot and terms.time_in_force is not TimeInForce.FOK
    return has_minimum and rulebook.offers_minimum_for_each


class MinimumForEachMatch(Match):
    """It never shares a tier out, but fills each entry in turn, until one is too small."""

    def __init__(self, taker: Order, shares: int, listing: Listing, rulebook: Rulebook) -> None:
        super().__init__(taker, shares, listing, rulebook)
        self.was_stopped = False  # By a small entry, with a large enough one in reach.
        self.best_too_small = NO_PRICE  # Where none in reach is large enough: the best one's price.
        self._in_reach: list[Allocation] = []

    def take_levels(self, side: BookSide, worst: int, cap: int, band: int) -> None:
        super().take_levels(side, worst, cap, band)
        if any(self._is_large_enough(step) for step in self._in_reach):
            self._fill_in_turn()
        elif self._in_reach:
            self.best_too_small = self._in_reach[0].price

    def _take_level(self, level: Level) -> None:
        """Only look, since what is done with the first entry depends on the last."""
        by_time = self._listing.algorithm is Algorithm.PRICE_TIME
        for index, tier in enumerate(level.tiers):
            for entry in tier.entries:
                if entry.order.minimum <= self._rest:
                    causes = priority.PRICE_TIME_CAUSES if by_time else priority.IN_TURN_CAUSES
                    self._in_reach.append(Allocation(entry, 0, level.price, causes[index]))

    def _fill_in_turn(self) -> None:
        for step in self._in_reach:
            entry = step.entry
            if not self._rest:
                return
            if entry.order.minimum > self._rest or entry.order.id in self._canceled:
                continue
            if not self._is_large_enough(step):
                self.was_stopped = True
                return
            step.shares, step.option = min(entry.shares, self._rest), self._option(entry)
            self._add(step)

    def _is_large_enough(self, step: Allocation) -> bool:
        return step.entry.shares >= min(self._taker.terms.min_qty, self._rest)
