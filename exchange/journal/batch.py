"""What one journal record holds: all that came in, happened and went out in one turn."""

import struct
from typing import Final

import msgspec

_SIZES: Final = struct.Struct("<II")  # Of the head and of the events. The bytes sent follow.

# An input is a message that its source acts on, or a fact about the source's session.
MESSAGE: Final = 0
FACT: Final = 1
VENUE: Final = "#venue"  # The source of commands. No port's name begins with "#".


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


class _RecordStart(msgspec.Struct, array_like=True, gc=False):
    """The first fields of a `Record`. Decoding skips the rest."""

    type: msgspec.Raw
    order: int


_encoder: Final = msgspec.msgpack.Encoder()
_heads: Final = msgspec.msgpack.Decoder(Head)
_records: Final = msgspec.msgpack.Decoder(list[Record])
_record: Final = msgspec.msgpack.Decoder(Record)
_record_starts: Final = msgspec.msgpack.Decoder(list[_RecordStart])
_raw_records: Final = msgspec.msgpack.Decoder(list[msgspec.Raw])


def encode(head: Head, records: bytes, sent: list[bytes]) -> bytes:
    head_bytes = _encoder.encode(head)
    return b"".join([_SIZES.pack(len(head_bytes), len(records)), head_bytes, records, *sent])


def head_of(payload: bytes) -> Head:
    head_size, _ = _SIZES.unpack_from(payload)
    return _heads.decode(memoryview(payload)[_SIZES.size :][:head_size])


def records_of(payload: bytes) -> list[Record]:
    return decode_records(_events(payload))


def decode_records(data: bytes | memoryview) -> list[Record]:
    return _records.decode(data)


def undecoded_records_of(payload: bytes) -> list[msgspec.Raw]:
    """For a reader that must not spend long on one turn."""
    return _raw_records.decode(_events(payload))


def decode_record(data: bytes | msgspec.Raw) -> Record:
    return _record.decode(data)


def orders_and_sizes(payload: bytes) -> tuple[list[int], list[int]]:
    """Each event's order, and its size in bytes. The last event ends at `sent_offset`."""
    events = _events(payload)
    orders = [start.order for start in _record_starts.decode(events)]
    return orders, list(map(len, _raw_records.decode(events)))


def sent_offset(payload: bytes) -> int:
    """Where the bytes sent begin."""
    head_size, records_size = _SIZES.unpack_from(payload)
    return int(_SIZES.size + head_size + records_size)


def _events(payload: bytes) -> memoryview:
    head_size, records_size = _SIZES.unpack_from(payload)
    return memoryview(payload)[_SIZES.size + head_size :][:records_size]
