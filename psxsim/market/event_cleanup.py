"""What an event leaves to be undone. It is in the memo, so that it outlives a restart."""

from contextlib import closing

from exchange.messages.broken_fill import BreakReason
from exchange.messages.commands import AdvanceClock, ReportTrade, SetQuote, SetStatus, Status
from exchange.reviews.messages import BreakOutright
from exchange.reviews.search import Search
from exchange.rules import clearly_erroneous
from exchange.securities.prices import MAX_PRICE
from psxsim.market.participants import VENUES
from psxsim.market.symbol_access import SymbolAccess


def bust(stage: SymbolAccess) -> None:
    """The trades of an erroneous print, if any are waiting."""
    if stage.memo.bust is None:
        return
    (first, last, reference), stage.memo.bust = stage.memo.bust, None
    stage.remember()
    desk, broken = stage.today.reviews, stage.day.tape.broken
    percent = clearly_erroneous.guideline_percent(reference, True, stage.listing.leverage, 0)
    with closing(Search(desk.sequencer, desk.state.earlier_days)) as search:
        trades = [search.by_match(match) for match in range(first, last + 1) if match not in broken]
    for trade in filter(None, trades):
        is_far = clearly_erroneous.meets(trade.price - reference, reference, percent)
        reason = BreakReason.CLEARLY_ERRONEOUS if is_far else BreakReason.SUPERVISOR
        desk.submit(BreakOutright(trade, reason))


def clear_away(stage: SymbolAccess) -> None:
    """The quotes and orders of a crowd that is no more, and its erroneous print."""
    stage.cancel()
    for venue in VENUES:
        stage.submit(SetQuote(stage.symbol, venue, 0, 0, 0, 0))
    bust(stage)


def end_with_the_day(stage: SymbolAccess) -> None:
    """While market hours last, a trade at the old price keeps the event out of the close."""
    memo = stage.memo
    stage.submit(AdvanceClock(0))
    clear_away(stage)
    if memo.returns_to and stage.day.market_hours:
        is_paused = stage.core.halt.status is Status.PAUSED
        if is_paused and 0 < memo.reopening_ns < stage.hours.close_ns:
            stage.submit(SetStatus(stage.symbol, Status.TRADING))
        if stage.is_trading():
            lower, upper = stage.bands()
            price = min(max(memo.returns_to, lower), upper or MAX_PRICE)
            stage.submit(ReportTrade(stage.symbol, price, stage.listing.round_lot))
