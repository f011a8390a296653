"""MessagePack, written a value at a time, and byte for byte as msgspec would write it."""

from typing import Final

import msgspec
from librt.strings import BytesWriter, write_i32_be, write_u16_be, write_u32_be, write_u64_be

_MAX_WORDS: Final = 8
_encode: Final = msgspec.msgpack.Encoder().encode


def array(out: BytesWriter, length: int) -> None:
    """That many values must follow."""
    if length < 16:
        out.append(0x90 | length)
    elif length <= 0xFFFF:
        out.append(0xDC)
        write_u16_be(out, length)
    else:
        out.append(0xDD)
        write_u32_be(out, length)


def integer(out: BytesWriter, value: int) -> None:
    if value < 0:
        _negative(out, value)
    elif value < 0x80:
        out.append(value)
    elif value <= 0xFF:
        write_u16_be(out, 0xCC00 | value)
    elif value <= 0xFFFF:
        out.append(0xCD)
        write_u16_be(out, value)
    elif value <= 0xFFFF_FFFF:
        out.append(0xCE)
        write_u32_be(out, value)
    else:
        out.append(0xCF)
        write_u64_be(out, value)


def _negative(out: BytesWriter, value: int) -> None:
    if -0x8000_0000 <= value < -0x8000:  # As most rebates are.
        out.append(0xD2)
        write_i32_be(out, value)
    else:
        out.write(_encode(value))


def nothing(out: BytesWriter) -> None:
    out.append(0xC0)


def text(out: BytesWriter, value: str) -> None:
    data = value.encode()
    if len(data) < 32:
        out.append(0xA0 | len(data))
        out.write(data)
    else:
        out.write(_encode(value))


def short_bytes(out: BytesWriter, value: bytes) -> None:
    """At most 255 of them."""
    write_u16_be(out, 0xC400 | len(value))
    out.write(value)


class Words:
    """Writes a field that mostly holds one of the same few string objects, without encoding."""

    def __init__(self) -> None:
        self._words: list[object] = []
        self._packed: list[bytes] = []

    def write(self, out: BytesWriter, word: str) -> None:
        words = self._words
        for i in range(len(words)):
            if words[i] is word:
                out.write(self._packed[i])
                return
        if len(words) < _MAX_WORDS:
            words.append(word)
            self._packed.append(_encode(word))
        text(out, word)
