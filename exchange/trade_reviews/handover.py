"""What is handed on at a roll: unfinished reviews, and where reviewable trades are."""

from collections.abc import Callable
from datetime import date, timedelta

import msgspec

from exchange.day import calendar
from exchange.rules.clearly_erroneous import HALF_HOUR_NS
from exchange.rules.rulebook import Rulebook
from exchange.trade_reviews import day_trades
from exchange.trade_reviews.registry import ReviewRegistry
from exchange.trade_reviews.state import EarlierDay, Review, ReviewsState, Stage


def next_open_ns(after: date, is_trading_day: Callable[[date], bool], rulebook: Rulebook) -> int:
    """Rule 3312(b)(2): the start of Regular Trading Hours on the next trading day."""
    day = after + timedelta(days=1)
    while not is_trading_day(day):
        day += timedelta(days=1)
    return calendar.at(day, rulebook.market_open)


def hand_over(
    registry: ReviewRegistry, start_ns: int, is_trading_day: Callable[[date], bool]
) -> ReviewsState:
    """For the day that begins at `start_ns`. It writes the finished day's tape to its file."""
    sequencer, venue, state = registry.sequencer, registry.sequencer.venue, registry.state
    open_ns = next_open_ns(calendar.trading_date(venue.end_ns), is_trading_day, venue.rulebook)
    trades = day_trades.of_today(sequencer, open_ns)
    matches, path = trades.tape.matches(), sequencer.journal.path
    days = [day for day in state.earlier_days if start_ns <= day.next_open_ns]
    if matches and start_ns <= open_ns:
        trades.store(path)
        days.append(EarlierDay(path.name, matches[0], matches[-1], open_ns))

    reviews: dict[int, Review] = {}
    orders: set[int] = set()
    for review in state.reviews.values():
        if _is_unfinished(review, start_ns):
            kept = reviews[review.id] = msgspec.structs.replace(review, trades=[])
            for trade in review.trades:
                match = trade.execution.match
                execution = trades.execution(match) if match in matches else trade.execution
                kept.trades.append(msgspec.structs.replace(trade, execution=execution))
                orders.update((execution.buyer.order, execution.seller.order))

    # A break is remembered while its trade, or another of the same order, can still be named.
    broken = {
        match: each
        for match, each in state.broken_later.items()
        if start_ns <= each.next_open_ns or {each.buyer.order, each.seller.order} & orders
    }
    return ReviewsState(state.last_id, reviews, days, broken)


def remove_spent_tapes(registry: ReviewRegistry) -> None:
    """Once the new day's journal says which it needs."""
    needed = {day.journal for day in registry.state.earlier_days}
    for path in registry.sequencer.journal.path.parent.glob(f"*{day_trades.SUFFIX}"):
        journal = path.with_suffix(".journal")
        if journal.name not in needed and journal.exists():
            path.unlink(missing_ok=True)  # Its whole day may be being removed.


def _is_unfinished(review: Review, now_ns: int) -> bool:
    if review.stage is Stage.RULED:
        return now_ns <= review.ruled_ns + HALF_HOUR_NS
    return review.stage in (Stage.OPEN, Stage.APPEALED)
