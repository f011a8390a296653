"""What an event leaves to be undone. It is in the memo, so that it outlives a restart."""

from contextlib import closing

from exchange.messages.broken_fill import BreakReason
from exchange.messages.commands import AdvanceClock, ReportTrade, SetQuote, SetStatus, Status
from exchange.securities.prices import MAX_PRICE
from exchange.trade_reviews.messages import BreakOutright
from exchange.trade_reviews.search import Search
from psxsim.market.symbol_access import SymbolAccess


def bust(access: SymbolAccess) -> None:
    """The trades of an erroneous print, if any are waiting."""
    if access.memo.bust is None:
        return
    (first, last, reference), access.memo.bust = access.memo.bust, None
    access.remember()
    reviews, broken = access.today.reviews, access.day.tape.broken
    with closing(Search(reviews.sequencer, reviews.state.earlier_days)) as search:
        trades = [search.by_match(match) for match in range(first, last + 1) if match not in broken]
    for trade in filter(None, trades):
        is_far = access.day.is_erroneous_for_buyer(access.symbol, trade.price, reference)
        reason = BreakReason.CLEARLY_ERRONEOUS if is_far else BreakReason.SUPERVISOR
        reviews.submit(BreakOutright(trade, reason))


def clear_away(access: SymbolAccess) -> None:
    """The quotes and orders of participants that are gone, and their erroneous print."""
    access.cancel()
    are_followed = access.memo.follows and not access.memo.in_event  # They have the same names.
    for venue in () if are_followed else access.venues:
        access.submit(SetQuote(access.symbol, venue, 0, 0, 0, 0))
    bust(access)


def end_with_the_day(access: SymbolAccess) -> None:
    """While market hours last, a trade at the old price keeps the event out of the close."""
    memo = access.memo
    access.submit(AdvanceClock(0))
    clear_away(access)
    if memo.returns_to and access.day.market_hours:
        is_paused = access.view.listing_status() is Status.PAUSED
        if is_paused and 0 < memo.reopening_ns < access.hours.close_ns:
            access.submit(SetStatus(access.symbol, Status.TRADING))
        if access.is_trading():
            lower, upper = access.view.quotable_bands()
            price = min(max(memo.returns_to, lower), upper or MAX_PRICE)
            access.submit(ReportTrade(access.symbol, price, access.listing.round_lot))
