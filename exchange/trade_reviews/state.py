"""What the venue remembers of reviews. It is journaled as it is, so names are a stored format."""

from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from exchange.orders.terms import Side, TimeInForce


class Role(StrEnum):
    """A party's side of a trade."""

    BUYER = "buy"
    SELLER = "sell"


class Decision(StrEnum):
    """What a ruling does with the trades."""

    BREAK = "break"
    STAND = "stand"


class Stage(StrEnum):
    """How far a review has come."""

    OPEN = "open"
    RULED = "ruled"
    APPEALED = "appealed"
    UPHELD = "upheld"
    OVERTURNED = "overturned"


class Party(Struct):
    """The buyer or the seller of a trade."""

    order: int
    port: str
    mpid: str
    client_id: str  # As it was at the fill.
    side: Side
    # The order's size and its standing fills. They are read only once its day is over.
    order_shares: int
    executed_shares: int
    notional: int
    limit: int = 0  # 0 if it had none.
    time_in_force: TimeInForce = TimeInForce.MARKET_DAY
    fee: int | None = None  # Of this trade; None on a day from before fees.


class BandsAtTrade(Struct):
    """The price bands that were in force, and what decides the Plan's percentage."""

    lower: int
    upper: int
    luld_tier: int
    prior_close: int


class Execution(Struct):
    """All that it takes to review and break a trade, with no need of its day's journal."""

    match: int
    time_ns: int
    symbol: str
    shares: int
    price: int
    last_sale: int  # Before the taker's first fill; 0 if there was none (reading R37).
    regular_hours: bool
    leverage: int | Decimal
    buyer: Party
    seller: Party
    broken_on_its_day: bool = False
    next_open_ns: int = 0  # The limit of (b)(2). 0 while its day lasts.
    bands: BandsAtTrade | None = None


class Disputed(Struct):
    """A trade under review, and the price that it is measured against."""

    execution: Execution
    reference_price: int
    filed: bool = True  # Or else found in a review period.


class Step(Struct):
    """One line of a review's record."""

    time_ns: int
    type: str
    rule: str
    why: str
    side: Role | None = None
    text: str = ""  # A person's own words.


class Period(Struct):
    """A stretch of market time."""

    start_ns: int
    end_ns: int


class Filing(Struct):
    """The request that began a review."""

    side: Role | None  # Who complains. A Senior Official need not name one.
    basis: str
    own_motion: bool = False
    routed: bool = False
    outside_52_week_range: bool = False
    erroneous_reference: bool = False  # The bands were set round a wrong price (rule C11).


class Review(Struct):
    """One review, from its filing to the end of any appeal."""

    id: int
    filing: Filing
    filed_ns: int
    trades: list[Disputed]
    event_symbols: int  # 0 unless it is a Multi-Stock Event.
    period: Period | None
    automatic_ns: int = 0  # When it is ruled on unattended; 0 for never.
    stage: Stage = Stage.OPEN
    decision: Decision | None = None
    ruled_ns: int = 0
    information_due_ns: int = 0
    information_owed: list[Role] = []
    factors: list[str] = []
    steps: list[Step] = []

    def has_step(self, type: str) -> bool:
        return any(step.type == type for step in self.steps)


class EarlierDay(Struct):
    """A finished day whose trades may still be reviewed."""

    journal: str  # The file's name.
    first_match: int
    last_match: int
    next_open_ns: int


class ReviewsState(Struct):
    """All the reviews, and where earlier days' trades are."""

    last_id: int = 0
    reviews: dict[int, Review] = {}
    earlier_days: list[EarlierDay] = []
    broken_later: dict[int, Execution] = {}  # By match: those broken after their own day.


class DayFacts(Struct):
    """What a tape's numbers mean."""

    symbols: list[tuple[str, int | Decimal]]  # In order of locate, each with its leverage.
    regular_hours: Period  # Without its end.
    first_reference: int
    luld_facts: list[tuple[int, int]] = []  # Likewise, each symbol's tier and prior close.
