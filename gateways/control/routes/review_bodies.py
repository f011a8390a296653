"""What the control API's review calls take, and what they answer."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct

from exchange.day import calendar
from exchange.securities.prices import format_price
from exchange.trade_reviews.breaking import TradeBreaker
from exchange.trade_reviews.findings import Finding
from exchange.trade_reviews.registry import ReviewRegistry
from exchange.trade_reviews.search import MAX_TRADES
from exchange.trade_reviews.state import Decision, Period, Review, Role, Stage
from gateways.control import pacing
from gateways.control.calls import Number, moment, number
from gateways.control.pacing import Work
from gateways.feed.objects import dollars
from gateways.parsing.names import tidy_symbol
from gateways.parsing.user_input import to_price

_Text = Annotated[str, Meta(min_length=1, max_length=4_000)]
_Matches = Annotated[list[Number], Meta(max_length=MAX_TRADES)]
_YEARS = range(1980, 2100)


def _to_ns(time: datetime, name: str) -> int:
    if time.year not in _YEARS:
        raise ValueError(f"{name} must be in the years {_YEARS[0]} to {_YEARS[-1]}")
    return calendar.to_ns(time)


def _to_price(price: Decimal, name: str) -> int:
    if not (units := to_price(price, name)):
        raise ValueError(f"{name} must be above 0")
    return units


class _Body(Struct, forbid_unknown_fields=True):
    """A request's body, in which an unknown key is an error."""


class DescribedTrade(_Body):
    """`time` is good to the second, and is New York's unless it has an offset."""

    time: datetime
    symbol: str
    shares: Number
    price: Decimal

    def __post_init__(self) -> None:
        self.symbol = tidy_symbol(self.symbol)
        self.terms()

    def terms(self) -> tuple[Period, str, int, int]:
        start_ns = _to_ns(self.time.replace(microsecond=0), "time")
        second = Period(start_ns, start_ns + calendar.SECOND_NS - 1)
        return second, self.symbol, self.shares, _to_price(self.price, "price")


class ReviewRequest(_Body):
    """A party's request, or with `own_motion` a Senior Official's review."""

    basis: _Text
    """The reason for the request."""

    side: Role | None = None
    """The party that complains. It is required unless `own_motion` is true."""

    matches: _Matches = []
    """The match numbers of the trades. Give this, `trades`, or both."""

    trades: Annotated[list[DescribedTrade], Meta(max_length=1_000)] = []
    """Trades described by their terms. Each has `time`, `symbol`, `shares` and `price`."""

    routed: bool = False
    """Whether the request comes from a market that routed the order to PSX."""

    outside_52_week_range: bool = False
    """Whether the price is outside the stock's 52-week range, which makes the trade an outlier."""

    own_motion: bool = False
    """Whether a Senior Official acts without a request."""

    erroneous_reference: bool = False
    """Whether the price bands had a wrong reference, after a corporate action, a new issue or a
    pause. Under the rules of 2026, a trade within its bands can be reviewed only then, and against
    a Reference Price that you set.
    """

    def __post_init__(self) -> None:
        if not self.matches and not self.trades:
            raise ValueError("give matches, or trades by time, symbol, shares and price")
        if self.side is None and not self.own_motion:
            raise ValueError("a request needs the side that complains, buy or sell")


class Ruling(_Body):
    """Whether the trades are broken or stand."""

    decision: Decision
    """Whether the trades are broken or stand."""

    matches: _Matches = []
    """The match numbers of the trades to break. Without any, every trade that qualifies is broken.
    """

    def __post_init__(self) -> None:
        if self.matches and self.decision is Decision.STAND:
            raise ValueError("matches names the trades to break, and the decision is to stand")


class ReferencePrice(_Body):
    """`symbol` may be left out if the review has only one."""

    price: Decimal
    """The new Reference Price, in dollars."""

    reason: _Text
    """Why the Reference Price is changed."""

    symbol: str | None = None
    """The symbol that the price is for. It is required if the review has several."""

    def __post_init__(self) -> None:
        self.symbol = None if self.symbol is None else tidy_symbol(self.symbol)
        self.units()

    def units(self) -> int:
        return _to_price(self.price, "price")


class ReviewPeriod(_Body):
    """The period and Reference Prices of a large Multi-Stock Event."""

    start: datetime
    """When the review period begins, in New York time unless it has an offset."""

    end: datetime
    """When the review period ends, in New York time unless it has an offset."""

    reference_times: Annotated[list[datetime], Meta(max_length=20)] = []
    """A trade is measured against the last sale as of the latest of these times before it."""

    reference_prices: dict[str, Decimal] = {}
    """A Reference Price for each symbol named, which wins over `reference_times`."""

    def __post_init__(self) -> None:
        self.terms()

    def terms(self) -> tuple[Period, list[int], dict[str, int]]:
        # An answer's times stop at the microsecond, and must be good to send back.
        period = Period(_to_ns(self.start, "start"), _to_ns(self.end, "end") + 999)
        points_ns = [_to_ns(time, "reference_times") for time in self.reference_times]
        if period.end_ns < period.start_ns:
            raise ValueError("end is before start")
        if points_ns and not (min(points_ns) < period.start_ns and max(points_ns) < period.end_ns):
            raise ValueError("reference_times must begin before start, and all be before end")
        given = self.reference_prices.items()
        return period, points_ns, {tidy_symbol(k): _to_price(v, "a price") for k, v in given}


class Factor(_Body):
    """An additional factor."""

    factor: _Text
    """The circumstance that the official takes into account."""


class InformationRequest(_Body):
    """What both parties are asked."""

    question: _Text
    """What both parties are asked."""


class Information(_Body):
    """One party's answer."""

    side: Role
    """The party that gives the information."""

    text: _Text
    """The information that the party gives."""


class Disclosure(_Body):
    """The party that is shown the other's answer."""

    side: Role
    """The party that is shown the information."""


class Appeal(_Body):
    """Who appeals, and why."""

    side: Role
    """The party that appeals."""

    basis: _Text
    """The reason for the appeal."""


class AppealRuling(_Body):
    """The appeal's outcome."""

    decision: Literal["uphold", "overturn"]
    """Whether the ruling is upheld or overturned."""


class Break(_Body):
    """Why the operator breaks a trade."""

    reason: Literal["supervisor", "consent", "outside-party"] = "supervisor"
    """The reason that both parties are told."""


class TradeBroken(Struct):
    """The trade that was broken."""

    match: int
    symbol: str
    price: str
    shares: int
    reason: str


class ReviewedTrade(Struct):
    """A trade, measured against the rule."""

    match: int
    time: str
    symbol: str
    price: str
    shares: int
    buyer: str
    seller: str
    regular_hours: bool
    reference_price: str | None
    guideline_percent: float | None
    meets_guideline: bool
    outlier: bool
    timely: bool
    qualifies: bool
    broken: bool


class ReviewStep(Struct):
    """One line of a review's record."""

    time: str
    type: str
    rule: str
    why: str
    side: Role | None
    text: str | None


class StartAndEnd(Struct):
    """A period of market time."""

    start: str
    end: str


class ReviewSummary(Struct):
    """A review as it stands."""

    id: int
    time: str
    status: Stage
    decision: Decision | None
    own_motion: bool
    side: Role | None
    basis: str
    trade_count: int


class ReviewRecord(ReviewSummary):
    """A review, with its trades and every step."""

    rules: str
    multi_stock_symbols: int | None
    period: StartAndEnd | None
    information_due: str | None
    automatic_ruling: str | None
    trades: list[ReviewedTrade]
    steps: list[ReviewStep]


class Reviews(Struct):
    """A page of reviews."""

    reviews: list[ReviewSummary]
    next_after: int | None


def summarise(review: Review) -> ReviewSummary:
    filing = review.filing
    return ReviewSummary(
        review.id,
        moment(review.filed_ns),
        review.stage,
        review.decision,
        filing.own_motion,
        filing.side,
        filing.basis,
        len(review.trades),
    )


def describe(review: Review, registry: ReviewRegistry) -> Work[ReviewRecord]:
    summary, period, breaker = summarise(review), review.period, registry.breaker()
    is_waiting = review.automatic_ns and review.stage is Stage.OPEN
    record = ReviewRecord(
        **{name: getattr(summary, name) for name in summary.__struct_fields__},
        rules=registry.sequencer.venue.rulebook.edition,
        multi_stock_symbols=review.event_symbols or None,
        period=StartAndEnd(moment(period.start_ns), moment(period.end_ns)) if period else None,
        information_due=moment(review.information_due_ns) if review.information_due_ns else None,
        automatic_ruling=moment(review.automatic_ns) if is_waiting else None,
        trades=[],
        steps=[
            ReviewStep(moment(s.time_ns), s.type, s.rule, s.why, s.side, s.text or None)
            for s in review.steps
        ],
    )
    found = registry.findings(review)
    record.trades = yield from pacing.each(lambda finding: _trade(finding, breaker), found)
    return record


def _trade(finding: Finding, breaker: TradeBreaker) -> ReviewedTrade:
    execution, reference = finding.trade.execution, finding.trade.reference_price
    return ReviewedTrade(
        execution.match,
        moment(execution.time_ns),
        execution.symbol,
        format_price(execution.price),
        execution.shares,
        execution.buyer.mpid,
        execution.seller.mpid,
        execution.regular_hours,
        dollars(reference),
        number(finding.percent) if reference else None,
        finding.meets_guideline,
        finding.outlier,
        finding.timely,
        finding.qualifies(),
        breaker.is_broken(execution),
    )
