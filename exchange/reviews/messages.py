"""What the desk can be told. These are journaled, so tags and field names are a stored format.

Each holds all that it needs, so that a journal replays without the journals before it. This
module is never compiled: mypyc breaks `msgspec.Struct`.
"""

from msgspec import Struct

from exchange.messages.broken_fill import BreakReason
from exchange.reviews.state import Decision, Disputed, Execution, Filing, Period, Role


class Message(Struct):
    pass


class Open(Message, tag="open"):
    filing: Filing
    trades: list[Disputed]
    period: Period | None
    rule_after_ns: int | None


class BreakOutright(Message, tag="break"):
    """The operator's, with no review."""

    execution: Execution
    reason: BreakReason


class AboutReview(Message):
    review: int


class SetReference(AboutReview, tag="set-reference"):
    symbol: str
    price: int
    reason: str


class SetPeriod(AboutReview, tag="set-period"):
    period: Period
    trades: list[Disputed]


class AddFactor(AboutReview, tag="add-factor"):
    factor: str


class AskForInformation(AboutReview, tag="ask"):
    question: str


class GiveInformation(AboutReview, tag="give"):
    side: Role
    text: str


class Disclose(AboutReview, tag="disclose"):
    """To this side, what the other has given."""

    side: Role


class Rule(AboutReview, tag="rule"):
    decision: Decision
    matches: list[int] = []  # Empty for all that may be broken.


class RulingDue(AboutReview, tag="ruling-due"):
    pass


class Appeal(AboutReview, tag="appeal"):
    side: Role
    basis: str


class DecideAppeal(AboutReview, tag="decide-appeal"):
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
