"""Reads the outcomes that a scenario writes after ->."""

from dataclasses import replace

from psxsim.scenario.language.words import Words
from psxsim.scenario.playing.outcomes import HIDDEN, Kind, Outcome

_VERBS = {kind.removeprefix("is "): kind for kind in Kind if kind is not Kind.DONE}
_VERBS["canceled"] = Kind.CANCELLED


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
    elif kind is Kind.MOVES:
        outcome = Outcome(order, kind, words.whole("a number of times"))
        words.expect("times")
    elif kind is Kind.CANCELLED and words.at_number():
        outcome = Outcome(order, kind, words.shares())
    if words.skip("by"):
        words.skip("rule")
        outcome = replace(outcome, rule=f"{words.take('a paragraph')} {words.rest()}".strip())
    return outcome
