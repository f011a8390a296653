"""What a step causes, as a scenario expects it and as the wire reports it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from exchange.securities.prices import format_price
from psxsim.scenario.words import Words

HIDDEN = 0
UNNAMED_VENUE = "another venue"  # For a routed fill, on a wire that does not say where.


class Kind(StrEnum):
    FILLS = "fills"
    RANKS = "ranks"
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
    """In an expectation, None and an empty `rule` mean any. `order` is empty for the venue."""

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
        if self.price is not None:
            words.append(("" if self.kind is Kind.RANKS else "at ") + format_price(self.price))
        if self.shown is not None and self.shown != self.price:
            words.append(describe_shown(self.shown))
        words += [f"on {self.venue}"] if self.venue else []
        return " ".join(words + ([f"by {self.rule}"] if self.rule else []))


_VERBS = {kind.removeprefix("is "): kind for kind in Kind if kind is not Kind.DONE}
_VERBS["canceled"] = Kind.CANCELLED


def describe_shown(shown: int) -> str:
    return "hidden" if shown == HIDDEN else f"shows {format_price(shown)}"


def read_shown(words: Words) -> int | None:
    if words.skip("hidden"):
        return HIDDEN
    return words.price() if words.skip("shows") else None


def read_outcome(order: str, is_hidden: bool, words: Words) -> Outcome:
    words.skip("is")
    kind = words.choose("an outcome", _VERBS)
    outcome = Outcome(order, kind)
    if kind is Kind.FILLS:
        shares = words.shares()
        price = words.price() if words.skip("at") else None
        venue = words.take("a venue").upper() if words.skip("on") else ""
        outcome = Outcome(order, kind, shares, price, venue=venue)
    elif kind is Kind.RANKS:
        words.skip("at")
        price, shown = words.price(), read_shown(words)
        usual = HIDDEN if is_hidden else price
        outcome = Outcome(order, kind, price=price, shown=usual if shown is None else shown)
    elif kind in (Kind.BROKEN, Kind.QUALIFIES, Kind.UNQUALIFIED, Kind.LATE):
        size = words.shares() if words.at_number() else None
        outcome = Outcome(order, kind, size, words.price() if words.skip("at") else None)
    elif kind is Kind.CANCELLED and words.at_number():
        outcome = Outcome(order, kind, words.shares())
    if words.skip("by"):
        words.skip("rule")
        outcome = replace(outcome, rule=f"{words.take('a paragraph')} {words.rest()}".strip())
    return outcome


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
        and got.venue in (wanted.venue, wanted.venue and UNNAMED_VENUE)
        and wanted.price in (None, got.price)
        and wanted.shown in (None, got.shown)
        and _citation(wanted.rule) in ("", _citation(got.rule))
    )


def _citation(rule: str) -> str:
    """Regulation NMS 611 may be cited as 611."""
    return "".join(word for word in rule.lower().split() if not word.isalpha()) or rule
