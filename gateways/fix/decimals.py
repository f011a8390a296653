"""Numbers to and from FIX's text, quickly: orders repeat the same few prices and sizes."""

from typing import Final

from exchange.prices import format_price

_MAX_REMEMBERED: Final = 20_000
_SMALL: Final = [b"%d" % number for number in range(10_000)]
_FOUR_DIGITS: Final = [b"%04d" % number for number in range(10_000)]
_written: Final[dict[int, bytes]] = {}
_read: Final[dict[bytes, int]] = {}


def whole(number: int) -> bytes:
    """Of a number that is not negative. Compiled, "%d" takes several times as long."""
    if number < 10_000:
        return _SMALL[number]
    return whole(number // 10_000) + _FOUR_DIGITS[number % 10_000]


def dollars(price: int) -> bytes:
    text = _written.get(price)
    if text is None:
        if len(_written) >= _MAX_REMEMBERED:
            _written.clear()
        text = _written[price] = format_price(price).encode()
    return text


def known_price(text: bytes) -> int | None:
    return _read.get(text)


def remember_price(text: bytes, price: int) -> None:
    if len(_read) >= _MAX_REMEMBERED:
        _read.clear()
    _read[text] = price
