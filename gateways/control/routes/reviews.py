"""The control API: reviews under Rule 3312, and breaks."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from litestar import get, post
from litestar.exceptions import NotFoundException
from litestar.params import FromPath, FromQuery

from exchange.journal.file import JournalError
from exchange.messages.broken_fill import BreakReason
from exchange.securities.prices import format_price
from exchange.trade_reviews import messages
from exchange.trade_reviews.findings import is_large_event, large_event_period
from exchange.trade_reviews.registry import ReviewRegistry
from exchange.trade_reviews.search import MAX_TRADES, Search
from exchange.trade_reviews.state import Disputed, Execution, Filing, Period, Review, Stage
from gateways.control import calls, pacing
from gateways.control.calls import PAGE_SIZE, After, Call, Limit
from gateways.control.pacing import Work
from gateways.control.routes import review_bodies as bodies
from gateways.control.routes.review_bodies import ReviewRecord
from gateways.day.trading_day import TradingDay
from gateways.parsing.user_input import InputError

_REVIEW = "/v1/reviews/{review:int}"
_FEW_TRADES = 500  # With more, a step takes long enough that others should be served next.


@post("/v1/reviews", status_code=200, body=bodies.ReviewRequest)
async def open_review(request: Call) -> ReviewRecord:
    """Opens a review under Rule 3312, at a party's request or on a Senior Official's own motion."""
    asked = await calls.body(request, bodies.ReviewRequest)
    trades, period = await pacing.read_today(request, lambda today: _find_filed(today, asked))
    registry = calls.operator(request).today.reviews
    filing = Filing(
        asked.side, asked.basis, asked.own_motion, asked.routed, asked.outside_52_week_range
    )
    filing.erroneous_reference = asked.erroneous_reference
    _submit(
        request, registry, messages.Open(filing, _bounded(trades), period, registry.rule_after_ns)
    )
    return await _describe_after_turn(registry, registry.state.last_id)


@get("/v1/reviews")
async def list_reviews(
    request: Call,
    status: FromQuery[Stage | None] = None,
    after: After = 0,
    limit: Limit = PAGE_SIZE,
) -> bodies.Reviews:
    """Lists today's reviews, and those that an earlier day left unfinished, oldest first."""
    reviews = calls.today(request).reviews.state.reviews.values()
    rest = [review for review in reviews if review.id > after and status in (None, review.stage)]
    page = await pacing.finish(pacing.each(bodies.summarise, rest[:limit]))
    return bodies.Reviews(page, page[-1].id if len(rest) > limit else None)


@get(_REVIEW)
async def get_review(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Gives one review, with its trades and every step of its record."""
    registry = calls.today(request).reviews
    return await pacing.finish(bodies.describe(_review(registry, review), registry))


@post(f"{_REVIEW}/ruling", status_code=200, body=bodies.Ruling)
async def rule_on_review(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Rules on a review, which either breaks trades or lets them all stand."""
    ruling = await calls.body(request, bodies.Ruling)
    return await _act(request, messages.Rule(review, ruling.decision, ruling.matches))


@post(f"{_REVIEW}/reference-price", status_code=200, body=bodies.ReferencePrice)
async def set_reference_price(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Measures one symbol's trades against another Reference Price."""
    given = await calls.body(request, bodies.ReferencePrice)
    trades = _review(calls.today(request).reviews, review).trades
    symbols = {trade.execution.symbol for trade in trades}
    if given.symbol is None and len(symbols) > 1:
        raise InputError(f"review {review} has {len(symbols)} symbols: name one")
    symbol = given.symbol or min(symbols)
    _check_symbols({symbol}, symbols)
    return await _act(request, messages.SetReference(review, symbol, given.units(), given.reason))


@post(f"{_REVIEW}/period", status_code=200, body=bodies.ReviewPeriod)
async def set_review_period(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Chooses the review period and the Reference Prices for an event in 20 or more symbols."""
    given = await calls.body(request, bodies.ReviewPeriod)
    message = await pacing.read_today(request, lambda today: _find_in_period(today, review, given))
    registry = calls.operator(request).today.reviews
    _submit(request, registry, message)
    return await _describe_after_turn(registry, review)


@post(f"{_REVIEW}/factors", status_code=200, body=bodies.Factor)
async def add_factor(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Records an additional factor, which lets a trade within the guidelines be broken."""
    given = await calls.body(request, bodies.Factor)
    return await _act(request, messages.AddFactor(review, given.factor))


@post(f"{_REVIEW}/information-request", status_code=200, body=bodies.InformationRequest)
async def ask_for_information(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Asks both parties for supporting information, which is due in 30 minutes."""
    given = await calls.body(request, bodies.InformationRequest)
    return await _act(request, messages.AskForInformation(review, given.question))


@post(f"{_REVIEW}/information", status_code=200, body=bodies.Information)
async def give_information(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Records one party's supporting information."""
    given = await calls.body(request, bodies.Information)
    return await _act(request, messages.GiveInformation(review, given.side, given.text))


@post(f"{_REVIEW}/disclosure", status_code=200, body=bodies.Disclosure)
async def disclose_information(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Records that a party was shown the other party's information."""
    given = await calls.body(request, bodies.Disclosure)
    return await _act(request, messages.Disclose(review, given.side))


@post(f"{_REVIEW}/appeal", status_code=200, body=bodies.Appeal)
async def appeal_ruling(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Appeals against the ruling. This is allowed once, within 30 minutes of the ruling."""
    given = await calls.body(request, bodies.Appeal)
    return await _act(request, messages.Appeal(review, given.side, given.basis))


@post(f"{_REVIEW}/appeal-ruling", status_code=200, body=bodies.AppealRuling)
async def decide_appeal(request: Call, review: FromPath[int]) -> ReviewRecord:
    """Decides an appeal. The decision is final."""
    given = await calls.body(request, bodies.AppealRuling)
    return await _act(request, messages.DecideAppeal(review, given.decision == "overturn"))


@post("/v1/trades/{match:int}/break", status_code=200, body=bodies.Break)
async def break_trade(request: Call, match: FromPath[int]) -> bodies.TradeBroken:
    """Breaks the trade with this match number at once, with no review."""
    reason = BreakReason((await calls.body(request, bodies.Break)).reason)
    trade = await pacing.read_today(request, lambda today: _find_one(today, match))
    registry = calls.operator(request).today.reviews
    _submit(request, registry, messages.BreakOutright(trade, reason))
    return bodies.TradeBroken(match, trade.symbol, format_price(trade.price), trade.shares, reason)


def _find_filed(
    today: TradingDay, asked: bodies.ReviewRequest
) -> Work[tuple[list[Disputed], Period | None]]:
    yield from _index_tape(today)
    with _searching(today.reviews) as search:
        matches, filed = list(asked.matches), list[Execution]()
        for place, trade in enumerate(asked.trades):
            matches.append((yield from _match_of(search, trade, place)))
        for match in dict.fromkeys(matches):
            filed.append((yield from _execution(search, match)))
        if (period := large_event_period(filed)) is None:
            return [Disputed(each, each.last_sale) for each in filed], None
        return (yield from search.in_period(filed, period, [], {})), period


def _find_in_period(
    today: TradingDay, review: int, given: bodies.ReviewPeriod
) -> Work[messages.SetPeriod]:
    period, points_ns, prices = given.terms()
    if not is_large_event(_review(today.reviews, review)):
        raise calls.conflict("only a Multi-Stock Event of 20 or more securities has a period")
    filed = [trade.execution for trade in _review(today.reviews, review).trades if trade.filed]
    _check_symbols(set(prices), {each.symbol for each in filed})
    with _searching(today.reviews) as search:
        trades = _bounded((yield from search.in_period(filed, period, points_ns, prices)))
    if sum(trade.filed for trade in trades) < len(filed):
        raise calls.conflict("the period must hold every filed trade, on a day still reviewable")
    return messages.SetPeriod(review, period, trades)


def _find_one(today: TradingDay, match: int) -> Work[Execution]:
    yield from _index_tape(today)
    with _searching(today.reviews) as search:
        return (yield from _execution(search, match))


def _index_tape(today: TradingDay) -> Work[None]:
    """Or the first break after a restart would do it all in one turn."""
    while today.venue.tape.index_some():
        yield


@contextmanager
def _searching(registry: ReviewRegistry) -> Iterator[Search]:
    try:
        with closing(Search(registry.sequencer, registry.state.earlier_days)) as search:
            yield search
    except (OSError, JournalError) as error:
        raise calls.conflict(f"an earlier day's trades cannot be read: {error}") from None


def _execution(search: Search, match: int) -> Work[Execution]:
    yield from search.prepare(match)
    execution = search.by_match(match)
    if execution is None:
        raise NotFoundException(f"no trade of today or the last trading day has the match {match}")
    return execution


def _match_of(search: Search, trade: bodies.DescribedTrade, place: int) -> Work[int]:
    matches = yield from search.by_terms(*trade.terms())
    if not matches:
        raise NotFoundException(f"trades[{place}]: no such trade was made in that second")
    if len(matches) > 1:
        fitting = f"{len(matches)} trades fit, from match {matches[0]} to {matches[-1]}"
        raise calls.conflict(f"trades[{place}]: {fitting}: name them under matches")
    return matches[0]


def _bounded(trades: list[Disputed]) -> list[Disputed]:
    if len(trades) > MAX_TRADES:
        raise calls.conflict(f"a review holds at most {MAX_TRADES:,} trades")
    return trades


def _check_symbols(given: set[str], reviewed: set[str]) -> None:
    if given - reviewed:
        raise InputError(f"{min(given - reviewed)} is not in this review")


def _review(registry: ReviewRegistry, review: int) -> Review:
    if review not in registry.state.reviews:
        raise NotFoundException(f"no review of today has the id {review}")
    return registry.state.reviews[review]


async def _act(request: Call, message: messages.AboutReview) -> ReviewRecord:
    registry = calls.today(request).reviews
    _review(registry, message.review)
    _submit(request, registry, message)
    return await _describe_after_turn(registry, message.review)


async def _describe_after_turn(registry: ReviewRegistry, number: int) -> ReviewRecord:
    review = _review(registry, number)
    if len(review.trades) > _FEW_TRADES:
        await pacing.pause()
    return await pacing.finish(bodies.describe(review, registry))


def _submit(request: Call, registry: ReviewRegistry, message: messages.Message) -> None:
    with calls.operator(request).turns.turn_in_this_day():
        refusal = registry.submit(message)
    if refusal:
        raise calls.conflict(refusal)


ROUTES = [
    *(open_review, list_reviews, get_review, rule_on_review, set_reference_price),
    *(set_review_period, add_factor, ask_for_information, give_information),
    *(disclose_information, appeal_ruling, decide_appeal, break_trade),
]
