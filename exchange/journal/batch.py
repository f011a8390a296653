"""What one journal record holds: all that came in, happened and went out in one turn."""

import struct
from typing import Final

import msgspec
from librt.strings import BytesWriter

from exchange.compiled import IS_COMPILED
from exchange.journal import packing
from exchange.journal.rows import Head as Head
from exchange.journal.rows import Record as Record
from exchange.journal.rows import RecordStart

_SIZES: Final = struct.Struct("<II")  # Of the head and of the events. The bytes sent follow.

# An input is a message that its source acts on, or a fact about the source's session.
MESSAGE: Final = 0
FACT: Final = 1
VENUE: Final = "#venue"  # The source of commands. No port's name begins with "#".

_encode: Final = msgspec.msgpack.Encoder().encode
_pack_sizes: Final = _SIZES.pack
_heads: Final = msgspec.msgpack.Decoder(Head)
_records: Final = msgspec.msgpack.Decoder(list[Record])
_record: Final = msgspec.msgpack.Decoder(Record)
_record_starts: Final = msgspec.msgpack.Decoder(list[RecordStart])
_raw_records: Final = msgspec.msgpack.Decoder(list[msgspec.Raw])


class Inputs:
    """A turn's inputs, packed as they come, so that a long turn keeps no object for each."""

    def __init__(self) -> None:
        self.count = 0
        self._packed = BytesWriter()
        self._sources = packing.Words()

    def add(self, source: str, kind: int, data: bytes) -> None:
        self.count += 1
        out = self._packed
        if IS_COMPILED and len(data) <= 0xFF:
            packing.array(out, 3)
            self._sources.write(out, source)
            packing.integer(out, kind)
            packing.short_bytes(out, data)
        else:
            out.write(_encode((source, kind, data)))

    def clear(self) -> None:
        self.count = 0
        self._packed.truncate(0)

    def head(self, real_ns: int, sent: list[tuple[str, int, int, int]]) -> bytes:
        """The encoded `Head` of their turn."""
        start = BytesWriter()
        packing.array(start, 3)
        packing.integer(start, real_ns)
        packing.array(start, self.count)
        return b"%b%b%b" % (start.getvalue(), self._packed.getvalue(), _encode(sent))


def encode(head: bytes, records: bytes, sent: list[bytes]) -> bytes:
    return b"".join([_pack_sizes(len(head), len(records)), head, records, *sent])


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
