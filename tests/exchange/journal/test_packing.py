"""What we pack by hand is byte for byte what msgspec packs."""

import msgspec
import pytest
from librt.strings import BytesWriter

from exchange.journal import batch, packing

EDGES = [
    sign * 2**bits + step
    for sign in (1, -1)
    for bits in (5, 7, 8, 15, 16, 31, 32, 62)
    for step in (-1, 0)
]
TEXTS = ["", "x" * 31, "x" * 32, "\u00e9" * 16, "x" * 70_000]


@pytest.mark.parametrize(
    ("write", "values"),
    [
        (packing.integer, EDGES),
        (packing.integer, [0] * 15),
        (packing.integer, [0] * 2**16),
        (packing.text, TEXTS),
        (packing.Words().write, [*TEXTS, *"abcdefgh"] * 2),
        (packing.short_bytes, [b"", b"x" * 255]),
    ],
)
def test_an_array_of_values(write, values):
    out = BytesWriter()
    packing.array(out, len(values))
    for value in values:
        write(out, value)

    assert out.getvalue() == msgspec.msgpack.encode(values)


def test_the_head_of_a_turn():
    rows = [("OUCH01", batch.MESSAGE, b"x" * 255), (batch.VENUE, batch.FACT, b"y" * 256)] * 9
    sent, inputs = [("OUCH01", 7, 2, 138)], batch.Inputs()
    inputs.add("FORGOTTEN", batch.MESSAGE, b"z")
    inputs.clear()
    for row in rows:
        inputs.add(*row)

    assert inputs.head(2**60, sent) == msgspec.msgpack.encode(batch.Head(2**60, rows, sent))
