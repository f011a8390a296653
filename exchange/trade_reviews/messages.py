"""What can be said or done in a review. These are journaled, so their names are a stored format.

Each holds all that it needs, so that a journal replays without the journals before it.
"""

from msgspec import Struct

from exchange.messages.broken_fill import BreakReason
from exchange.trade_reviews.state import Decision, Disputed, Execution, Filing, Period, Role


class Message(Struct):
    """Anything that the registry of reviews is told."""


class Open(Message, tag="open"):
    """Begin a review."""

    filing: Filing
    trades: list[Disputed]
    period: Period | None
    rule_after_ns: int | None


class BreakOutright(Message, tag="break"):
    """The operator's, with no review."""

    execution: Execution
    reason: BreakReason


class AboutReview(Message):
    """A step in a review that has begun."""

    review: int


class SetReference(AboutReview, tag="set-reference"):
    """Measure a symbol's trades against another Reference Price."""

    symbol: str
    price: int
    reason: str


class SetPeriod(AboutReview, tag="set-period"):
    """Choose the review period of a large Multi-Stock Event."""

    period: Period
    trades: list[Disputed]


class AddFactor(AboutReview, tag="add-factor"):
    """Record an additional factor."""

    factor: str


class AskForInformation(AboutReview, tag="ask"):
    """Ask both parties for supporting information."""

    question: str


class GiveInformation(AboutReview, tag="give"):
    """One party's supporting information."""

    side: Role
    text: str


class Disclose(AboutReview, tag="disclose"):
    """To this side, what the other has given."""

    side: Role


class Rule(AboutReview, tag="rule"):
    """The ruling."""

    decision: Decision
    matches: list[int] = []  # Empty for all that may be broken.


class RulingDue(AboutReview, tag="ruling-due"):
    """The time has come to rule unattended."""


class Appeal(AboutReview, tag="appeal"):
    """A party appeals against the ruling."""

    side: Role
    basis: str


class DecideAppeal(AboutReview, tag="decide-appeal"):
    """The appeal's outcome."""

    overturn: bool


AnyMessage = (
    Open
    | BreakOutright
    | SetReference
    | SetPeriod
    | AddFactor
    | AskForInformation
    | GiveInformation
    | Disclose
    | Rule
    | RulingDue
    | Appeal
    | DecideAppeal
)
