"""Whole numbers as FIX's text, quickly."""

from typing import Final

from librt.strings import BytesWriter

from gateways.fix.codec.compiled import IS_COMPILED

_SMALL: Final = [b"%d" % number for number in range(1_000)]
_scratch: Final = BytesWriter()  # Compiled code is not interrupted, so threads can share it.


def whole(number: int) -> bytes:
    """Of a number that is not negative."""
    if number < 1_000:
        return _SMALL[number]
    return by_digit(number) if IS_COMPILED else b"%d" % number


def by_digit(number: int) -> bytes:
    """Compiled, "%d" takes several times as long."""
    _scratch.truncate(0)
    _write(_scratch, number)
    return _scratch.getvalue()


def _write(out: BytesWriter, number: int) -> None:
    if number >= 10:
        _write(out, number // 10)
    out.append(ord("0") + number % 10)
