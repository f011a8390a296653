"""What a step causes, as a scenario expects it and as the wire reports it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from exchange.securities.prices import DOLLAR, format_price
from exchange.securities.venues import letter_of
from psxsim.dialects.common.reports import UNNAMED_VENUE

HIDDEN = 0
_UNPROTECTED_VENUE = "OFFX"  # All that FIX says of a dark venue.


class Mismatch(Exception):
    """The venue did not do what the scenario says. Each argument is a line of the difference."""


class WireFault(Exception):
    """The venue sent something that no client should get, or failed to answer."""


class Kind(StrEnum):
    """What happened, in the words of a scenario."""

    FILLS = "fills"
    RANKS = "ranks"
    MOVES = "moves"  # So many times, in a step of many quotes.
    WAITS = "waits"  # A cancel or change does, for the order's children.
    CANCELLED = "is cancelled"
    REJECTED = "is rejected"
    REFUSED = "is refused"
    IGNORED = "is ignored"
    BROKEN = "is broken"
    QUALIFIES = "qualifies"  # This and the next two are a review's findings on a trade.
    UNQUALIFIED = "is unqualified"
    LATE = "is late"
    DONE = "is done"  # The request's own acknowledgement, which a scenario leaves unsaid.


@dataclass(frozen=True)
class Outcome:
    """One thing that happened to an order, or to the venue if `order` is empty.

    In an expectation, None and an empty `rule` mean any.
    """

    order: str
    kind: Kind
    shares: int | None = None
    price: int | None = None
    shown: int | None = None
    venue: str = ""
    rule: str = ""
    why: str = ""
    match: int = 0  # Of a break.

    def __str__(self) -> str:
        words = [self.order, self.kind] if self.order else [self.kind.removeprefix("is ")]
        words += [f"{self.shares:,}"] if self.shares is not None else []
        words += ["times"] if self.kind is Kind.MOVES else []
        if self.price is not None:
            words.append(("" if self.kind is Kind.RANKS else "at ") + format_price(self.price))
        if self.shown is not None and self.shown != self.price:
            words.append(describe_shown(self.shown))
        words += [f"on {self.venue}"] if self.venue else []
        return " ".join(words + ([f"by {self.rule}"] if self.rule else []))


def to_units(dollars: Decimal | None) -> int:
    """A dialect's price as an outcome has it, in $0.0001; 0 for none."""
    return int((dollars or 0) * DOLLAR)


def describe_shown(shown: int) -> str:
    return "hidden" if shown == HIDDEN else f"shows {format_price(shown)}"


def differences(expected: Sequence[Outcome], seen: Sequence[Outcome]) -> list[str]:
    """Empty if they agree. Sequence counts within an order, and not between orders."""
    lines: list[str] = []
    for order in dict.fromkeys(outcome.order for outcome in (*expected, *seen)):
        wanted = [outcome for outcome in expected if outcome.order == order]
        got = [outcome for outcome in seen if outcome.order == order]
        if _agree(wanted, got):
            continue
        lines += [f"expected  {outcome}" for outcome in wanted]
        lines += [] if wanted else [f"expected  nothing {f'for {order}' if order else 'refused'}"]
        for outcome in got:
            lines.append(f"     got  {outcome}")
            lines += [f"          {outcome.why}"] if outcome.why else []
        lines += [] if got else ["     got  nothing"]
    return lines


def _agree(expected: list[Outcome], seen: list[Outcome]) -> bool:
    """One expected fill may stand for several in a row that add up to it."""
    left = seen[::-1]
    for wanted in expected:
        shares = 0
        while not shares or (wanted.kind is Kind.FILLS and shares < (wanted.shares or 0)):
            if not left or not _fits(wanted, left[-1]):
                return False
            shares += left.pop().shares or -1
        if wanted.shares not in (None, shares):
            return False
    return not left


def _fits(wanted: Outcome, got: Outcome) -> bool:
    return (
        wanted.kind == got.kind
        and _is_venue(wanted.venue, got.venue)
        and wanted.price in (None, got.price)
        and wanted.shown in (None, got.shown)
        and _citation(wanted.rule) in ("", _citation(got.rule))
    )


def _is_venue(wanted: str, got: str) -> bool:
    """A venue has a letter and a name. Some reports say only that it was not PSX."""
    if got in (UNNAMED_VENUE, _UNPROTECTED_VENUE):
        return bool(wanted)
    return letter_of(wanted) == letter_of(got)


def _citation(rule: str) -> str:
    """Regulation NMS 611 may be cited as 611."""
    return "".join(word for word in rule.lower().split() if not word.isalpha()) or rule
