"""MessagePack, written a value at a time. msgspec reads it back.

Compiled, this allocates almost nothing, and takes a quarter of the time of building a tuple for
msgspec to encode.
"""

from typing import Final

from librt.strings import BytesWriter, write_i64_be, write_u16_be, write_u32_be

_MAX_WORDS: Final = 8


def array(out: BytesWriter, length: int) -> None:
    """That many values must follow."""
    if length < 16:
        out.append(0x90 | length)
    else:
        out.append(0xDD)
        write_u32_be(out, length)


def integer(out: BytesWriter, value: int) -> None:
    if 0 <= value < 0x80:
        out.append(value)
    elif 0 <= value <= 0xFFFF:
        out.append(0xCD)
        write_u16_be(out, value)
    elif 0 <= value <= 0xFFFF_FFFF:
        out.append(0xCE)
        write_u32_be(out, value)
    else:
        out.append(0xD3)
        write_i64_be(out, value)


def flag(out: BytesWriter, value: bool) -> None:
    out.append(0xC3 if value else 0xC2)


def nothing(out: BytesWriter) -> None:
    out.append(0xC0)


def text(out: BytesWriter, value: str | None) -> None:
    if value is None:
        out.append(0xC0)
        return
    data = value.encode()
    if len(data) < 32:
        out.append(0xA0 | len(data))
    else:
        out.append(0xDB)
        write_u32_be(out, len(data))
    out.write(data)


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
            packed = BytesWriter()
            text(packed, word)
            words.append(word)
            self._packed.append(packed.getvalue())
        text(out, word)
