"""What the desk remembers. It is journaled as it is, so field names are a stored format.

This module is never compiled: mypyc breaks `msgspec.Struct`.
"""

from enum import StrEnum

from msgspec import Struct

from exchange.orders.terms import Side, TimeInForce


class Role(StrEnum):
    BUYER = "buy"
    SELLER = "sell"


class Decision(StrEnum):
    BREAK = "break"
    STAND = "stand"


class Stage(StrEnum):
    OPEN = "open"
    RULED = "ruled"
    APPEALED = "appealed"
    UPHELD = "upheld"
    OVERTURNED = "overturned"


class Party(Struct):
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


class Execution(Struct):
    """All that it takes to review and break a trade, with no need of its day's journal."""

    match: int
    time_ns: int
    symbol: str
    shares: int
    price: int
    last_sale: int  # R37. 0 if there was none.
    regular_hours: bool
    leverage: int
    buyer: Party
    seller: Party
    broken_on_its_day: bool = False
    next_open_ns: int = 0  # The limit of (b)(2). 0 while its day lasts.


class Disputed(Struct):
    execution: Execution
    reference_price: int
    filed: bool = True  # Or else found in a review period.


class Step(Struct):
    time_ns: int
    type: str
    rule: str
    why: str
    side: Role | None = None
    text: str = ""  # A person's own words.


class Period(Struct):
    start_ns: int
    end_ns: int


class Filing(Struct):
    side: Role | None  # Who complains. A Senior Official need not name one.
    basis: str
    own_motion: bool = False
    routed: bool = False
    outside_52_week_range: bool = False


class Review(Struct):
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
    last_id: int = 0
    reviews: dict[int, Review] = {}
    earlier_days: list[EarlierDay] = []
    broken_later: dict[int, Execution] = {}  # By match: those broken after their own day.


class DayFacts(Struct):
    """What a tape's numbers mean."""

    symbols: list[tuple[str, int]]  # In order of locate, each with its leverage.
    regular_hours: Period  # Without its end.
    first_reference: int
