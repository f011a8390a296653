"""Whole numbers as FIX's text, quickly."""

from typing import Final

_SMALL: Final = [b"%d" % number for number in range(10_000)]
_FOUR_DIGITS: Final = [b"%04d" % number for number in range(10_000)]


def whole(number: int) -> bytes:
    """Of a number that is not negative. Compiled, "%d" takes several times as long."""
    if number < 10_000:
        return _SMALL[number]
    return whole(number // 10_000) + _FOUR_DIGITS[number % 10_000]
