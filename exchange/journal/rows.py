"""The two kinds of row in a journal record. These are a stored format."""

import msgspec


class Head(msgspec.Struct, array_like=True):
    """A turn's real time, its inputs, and how its bytes sent are divided among the streams."""

    real_ns: int
    inputs: list[tuple[str, int, bytes]]  # Source, kind, data.
    sent: list[tuple[str, int, int, int]]  # Stream, first number, messages, bytes.


class Record(msgspec.Struct, array_like=True):
    """An order event as stored."""

    type: str
    order: int
    previous_offset: int  # Of the record with this order's previous event; 0 for none.
    time_ns: int
    cause: str
    shares: int
    open_shares: int
    price: int
    displayed_price: int
    reference: int
    market: tuple[int, ...]
    details: tuple[bool | int | str | None, ...] | None
    fee: int | None = None  # Of a fill, or of a break that takes one back: see `rules.fees`.


class RecordStart(msgspec.Struct, array_like=True, gc=False):
    """The first fields of a `Record`. Decoding skips the rest."""

    type: msgspec.Raw
    order: int
