"""A bid and an offer, or two bands: a pair that changes places in a mirror."""

from typing import NamedTuple

from psxsim.scenario.language.words import Words


class QuotedSide(NamedTuple):
    """One side of a quote, or one band."""

    price: int  # 0 for none.
    shares: int | None


def read_sides(words: Words, between: str) -> tuple[QuotedSide, QuotedSide]:
    start, low = words.position, _read_side(words)
    middle = words.position
    words.expect(between)
    high = _read_side(words)
    if not words.is_mirrored:
        return low, high
    words.swap(start, middle)
    return high, low


def _read_side(words: Words) -> QuotedSide:
    if words.skip("none"):
        return QuotedSide(0, None)
    shares = None
    if words.peek(1) in ("at", "shares"):
        shares = words.shares()
        words.expect("at")
    return QuotedSide(words.price(), shares)
