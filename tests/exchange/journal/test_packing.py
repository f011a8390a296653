import msgspec
import pytest
from librt.strings import BytesWriter

from exchange.journal import packing

EDGES = [0, 127, 128, 2**16 - 1, 2**16, 2**32 - 1, 2**32, 2**63 - 1, -1, -(2**63)]
TEXTS = [None, "", "x" * 31, "x" * 32, "\u00e9" * 16, "x" * 70_000]


@pytest.mark.parametrize(
    ("write", "values"),
    [(packing.integer, EDGES), (packing.text, TEXTS), (packing.flag, [True, False] * 8)],
)
def test_msgspec_reads_what_we_write(write, values):
    out = BytesWriter()
    packing.array(out, len(values))
    for value in values:
        write(out, value)

    assert msgspec.msgpack.decode(out.getvalue()) == values
