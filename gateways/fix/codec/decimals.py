"""Prices to and from FIX's text, quickly: orders repeat the same few."""

from typing import Final

from exchange.securities.prices import format_price

_MAX_REMEMBERED: Final = 20_000
_written: Final[dict[int, bytes]] = {}
_read: Final[dict[bytes, int]] = {}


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
