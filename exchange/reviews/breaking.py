"""What a break does (R37): it tells both parties and the market, and restores no order."""

from typing import Final

from exchange.messages.broken_fill import BreakReason, BrokenFill
from exchange.messages.commands import BreakTrade
from exchange.orders.causes import Cause
from exchange.reviews.day_trades import regular_hours
from exchange.reviews.state import Execution, Party, ReviewsState
from exchange.sequencer import Sequencer

CAUSES: Final = {
    BreakReason.CLEARLY_ERRONEOUS: Cause.CLEARLY_ERRONEOUS,
    BreakReason.CONSENT: Cause.BROKEN_BY_CONSENT,
    BreakReason.SUPERVISOR: Cause.BROKEN_BY_SUPERVISOR,
    BreakReason.OUTSIDE_PARTY: Cause.BROKEN_BY_OUTSIDE_PARTY,
}


class TradeBreaker:
    def __init__(self, sequencer: Sequencer, state: ReviewsState) -> None:
        self._sequencer = sequencer
        self._state = state
        self._tape = sequencer.venue.day.tape

    def is_broken(self, execution: Execution) -> bool:
        match = execution.match
        was_broken = execution.broken_on_its_day or match in self._state.broken_later
        return was_broken or match in self._tape.broken

    def break_all(
        self, executions: list[Execution], reason: BreakReason, cause: Cause, review: int
    ) -> None:
        undone: dict[int, tuple[int, int]] = {}  # By order: shares and value, since its day.
        for execution in self._state.broken_later.values():
            _count(undone, execution)
        for execution in executions:
            assert not self.is_broken(execution), "a trade is broken once"
            if execution.next_open_ns:
                self._state.broken_later[execution.match] = execution
                _count(undone, execution)
            else:
                self._tape.broken.add(execution.match)
            for party in (execution.buyer, execution.seller):
                fill = _fill_of(execution, party, reason, undone.get(party.order, (0, 0)))
                self._tell_party(party.port, fill, cause, review)
        self._tell_market(executions)

    def _tell_party(self, port: str, fill: BrokenFill, cause: Cause, review: int) -> None:
        sequencer = self._sequencer
        state = sequencer.venue.cores[fill.symbol].state
        order = state.book.orders.get(fill.order) or state.book.parked.get(fill.order)
        open_shares = 0 if order is None else order.open_shares
        now_ns = sequencer.venue.day.now_ns
        sequencer.history.note_break(fill, cause, review, open_shares, state.market.prices, now_ns)
        sequencer.report_break(port, fill)

    def _tell_market(self, executions: list[Execution]) -> None:
        """An earlier day's trade is in none of today's figures, but the market still hears."""
        venue, tape = self._sequencer.venue, self._tape
        todays = {execution.symbol for execution in executions if not execution.next_open_ns}
        cores = [venue.cores[symbol] for symbol in sorted(todays)]
        locates = {core.listing.locate for core in cores}
        last_sales = tape.last_sales(locates, venue.day.now_ns)
        if venue.day.market_has_closed:
            closes = tape.last_sales(locates, regular_hours(self._sequencer).end_ns - 1)
            for core in cores:
                if core.closing_price:
                    core.closing_price = closes.get(core.listing.locate, 0)

        for each in executions:
            core = venue.cores[each.symbol]
            market, locate = core.state.market, core.listing.locate
            last_sale = last_sales.get(locate, 0) if locate in locates else market.buy.last_sale
            counted = not each.next_open_ns and each.match > tape.reset_after.get(locate, 0)
            volume = market.volume - (each.shares if counted else 0)
            self._sequencer.announce(
                BreakTrade(each.symbol, each.match, each.shares, each.price, last_sale, volume)
            )


def _count(undone: dict[int, tuple[int, int]], execution: Execution) -> None:
    for party in (execution.buyer, execution.seller):
        shares, value = undone.get(party.order, (0, 0))
        undone[party.order] = shares + execution.shares, value + execution.shares * execution.price


def _fill_of(
    execution: Execution, party: Party, reason: BreakReason, undone: tuple[int, int]
) -> BrokenFill:
    fill = BrokenFill(
        party.order,
        party.client_id,
        execution.symbol,
        party.side,
        execution.match,
        execution.shares,
        execution.price,
        reason,
    )
    if execution.next_open_ns:
        fill.order_shares = party.order_shares
        fill.limit, fill.time_in_force = party.limit, party.time_in_force
        fill.executed_shares = party.executed_shares - undone[0]
        fill.notional = party.notional - undone[1]
    fill.mpid = party.mpid
    return fill
