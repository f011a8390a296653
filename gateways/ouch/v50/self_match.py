"""OUCH 5.0's letters for self-match prevention, each of which names a strategy at a level."""

from typing import Final

from exchange.messages.order_events import SelfMatchCanceled
from exchange.orders.causes import Cause
from exchange.orders.ports import SelfMatch, SelfMatchLevel
from exchange.orders.terms import Terms

PORT_DEFAULT: Final = "*"
OFF: Final = "N"
_STRATEGIES: Final = (
    SelfMatch.DECREMENT_NO_DETAILS,
    SelfMatch.DECREMENT,
    SelfMatch.CANCEL_OLDEST,
    SelfMatch.CANCEL_NEWEST,
    SelfMatch.USE_REMOVER,
)
_ROWS: Final = {
    SelfMatchLevel.MPID: "YDOWR",
    SelfMatchLevel.ORGANIZATION: "ydowr",
    SelfMatchLevel.AFFILIATE: "ZEPXS",
    SelfMatchLevel.ANY: "01245",
}
LETTERS: Final = {
    (strategy, level): row[i]
    for level, row in _ROWS.items()
    for i, strategy in enumerate(_STRATEGIES)
}
_CHOICES: Final = {letter: choice for choice, letter in LETTERS.items()}
_ACTED: Final = {
    Cause.SELF_MATCH_DECREMENT: SelfMatch.DECREMENT,
    Cause.SELF_MATCH_OLDEST: SelfMatch.CANCEL_OLDEST,
    Cause.SELF_MATCH_NEWEST: SelfMatch.CANCEL_NEWEST,
}


def read(terms: Terms, letter: str, group: str) -> Cause | None:
    """An empty `group` is the port's."""
    terms.self_match_group = group or None
    if letter in _CHOICES:
        terms.self_match, terms.self_match_level = _CHOICES[letter]
    elif letter == OFF:
        terms.self_match = SelfMatch.OFF
    elif letter != PORT_DEFAULT:
        return Cause.UNSUPPORTED
    return None


def letter_that_acted(event: SelfMatchCanceled) -> bytes:
    return LETTERS[_ACTED[event.cause], event.level].encode()
