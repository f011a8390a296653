"""What a break does: it tells both parties and the market, and restores no order (reading R37)."""

from typing import Final

from msgspec.structs import asdict

from exchange.messages.broken_fill import BreakReason, BrokenFill
from exchange.messages.commands import BreakFill, BreakTrade
from exchange.messages.public_events import Phase
from exchange.orders.causes import Cause
from exchange.sequencer import Sequencer
from exchange.trade_reviews.day_trades import regular_hours
from exchange.trade_reviews.state import Execution, ReviewsState

CAUSES: Final = {
    BreakReason.CLEARLY_ERRONEOUS: Cause.CLEARLY_ERRONEOUS,
    BreakReason.CONSENT: Cause.BROKEN_BY_CONSENT,
    BreakReason.SUPERVISOR: Cause.BROKEN_BY_SUPERVISOR,
    BreakReason.OUTSIDE_PARTY: Cause.BROKEN_BY_OUTSIDE_PARTY,
}


class TradeBreaker:
    """Breaks trades, for a ruling or for the operator, and knows which are broken."""

    def __init__(self, sequencer: Sequencer, state: ReviewsState) -> None:
        self._sequencer = sequencer
        self._state = state
        self._tape = sequencer.venue.tape

    def is_broken(self, execution: Execution) -> bool:
        match = execution.match
        was_broken = execution.broken_on_its_day or match in self._state.broken_later
        return was_broken or match in self._tape.broken

    def break_all(
        self, executions: list[Execution], reason: BreakReason, cause: Cause, review: int
    ) -> None:
        undone: dict[int, tuple[int, int]] = {}  # By order: shares and value, since its day.
        orders = _orders_of([each for each in executions if each.next_open_ns])
        for execution in self._state.broken_later.values() if orders else ():
            if execution.buyer.order in orders or execution.seller.order in orders:
                _count(undone, execution)
        for execution in executions:
            assert not self.is_broken(execution), "a trade is broken once"
            if execution.next_open_ns:
                self._state.broken_later[execution.match] = execution
                _count(undone, execution)
            for party in (execution.buyer, execution.seller):
                shares, value = undone.get(party.order, (0, 0))
                standing = asdict(party)
                standing["executed_shares"] -= shares
                standing["notional"] -= value
                fill = BrokenFill(
                    **standing,
                    symbol=execution.symbol,
                    match=execution.match,
                    shares=execution.shares,
                    price=execution.price,
                    reason=reason,
                    cause=cause,
                    review=review,
                )
                self._sequencer.apply(BreakFill(fill))
        self._tell_market(executions)

    def _tell_market(self, executions: list[Execution]) -> None:
        """An earlier day's trade is in none of today's figures, but the market still hears."""
        venue, tape = self._sequencer.venue, self._tape
        todays = {execution.symbol for execution in executions if not execution.next_open_ns}
        locates = {venue.symbol(symbol).listing.locate for symbol in todays}
        last_sales = tape.last_sales(locates, venue.now_ns)
        has_closed = Phase.MARKET_CLOSED in venue.phases
        closes = tape.last_sales(locates, regular_hours(venue).end_ns - 1) if has_closed else {}
        for each in executions:
            if not venue.has_locate(each.symbol):  # It was delisted on the day of the trade.
                continue
            symbol = venue.symbol(each.symbol)
            locate, last_sale, close = (
                symbol.listing.locate,
                symbol.last_sale(),
                symbol.closing_price(),
            )
            if locate in locates:
                last_sale = last_sales.get(locate, 0)
                close = closes.get(locate, 0) if has_closed and close else close
            counted = not each.next_open_ns and each.match > tape.reset_after.get(locate, 0)
            volume = symbol.volume() - (each.shares if counted else 0)
            trade = (each.symbol, each.match, each.shares, each.price)
            self._sequencer.apply(BreakTrade(*trade, last_sale, volume, close))


def _orders_of(executions: list[Execution]) -> set[int]:
    return {party.order for each in executions for party in (each.buyer, each.seller)}


def _count(undone: dict[int, tuple[int, int]], execution: Execution) -> None:
    for party in (execution.buyer, execution.seller):
        shares, value = undone.get(party.order, (0, 0))
        undone[party.order] = shares + execution.shares, value + execution.shares * execution.price
