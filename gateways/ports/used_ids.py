"""Every token or ClOrdID that a port has used today, in about 45 bytes each.

A dict would take 120, and would stall the venue whenever it grew. This is a hash table of machine
integers, in shards that grow one at a time.
"""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Final

from librt.strings import read_i64_le
from librt.vecs import append, vec
from mypy_extensions import i64

_KEY_BYTES: Final = 16
_RECORD_BYTES: Final = 24  # The key, then a number. Snapshots hold these records.
_PADDING: Final = [bytes(_KEY_BYTES - 1 - size) + bytes([size]) for size in range(_KEY_BYTES)]
_SHARDS: Final = 64
_CODE_BITS: Final = 0x7FFF_FFFF  # One fewer than 32, so that a slot is never negative.
_END_BITS: Final = 0xFFFF_FFFF


class _Shard:
    """A hash table with linear probing. A key's `code` is 31 bits of its hash.

    An empty slot is 0. Any other has a code in its high half, and in its low half the index in
    `records` just past that key's record.
    """

    __slots__ = ("records", "slots")

    def __init__(self) -> None:
        self.records = vec[i64]()  # Three for each id: the halves of its key, and its number.
        self.slots = vec[i64]([0, 0])

    def find(self, key: bytes, code: i64) -> i64:
        """The place of its slot, or else of the empty slot that it would take."""
        slots = self.slots
        mask: i64 = len(slots) - 1
        place = code & mask
        while slots[place]:
            if slots[place] >> 32 == code and self._holds(slots[place] & _END_BITS, key):
                break
            place = (place + 1) & mask
        return place

    def add(self, key: bytes, code: i64, place: i64, number: i64) -> None:
        records = append(append(self.records, read_i64_le(key, 0)), read_i64_le(key, 8))
        self.records = append(records, number)
        end: i64 = len(self.records)
        self.slots[place] = code << 32 | end
        if end > 2 * len(self.slots):  # At three integers a record, the slots are two thirds full.
            self._grow()

    def _holds(self, end: i64, key: bytes) -> bool:
        low, high = self.records[end - 3], self.records[end - 2]
        return low == read_i64_le(key, 0) and high == read_i64_le(key, 8)

    def _grow(self) -> None:
        slots = vec[i64]([0] * (2 * len(self.slots)))
        mask: i64 = len(slots) - 1
        for slot in self.slots:
            if slot:
                place = slot >> 32 & mask
                while slots[place]:
                    place = (place + 1) & mask
                slots[place] = slot
        self.slots = slots


class UsedIds:
    """Maps each id to a number. `stored` is what `save` gave."""

    def __init__(self, stored: Iterable[bytes] = ()) -> None:
        self._shards = [_Shard() for _ in range(_SHARDS)]
        # Where the latest search ended, since an id is usually looked up, and then added.
        self._id: bytes | None = None
        self._key = b""
        self._code: i64 = 0
        self._shard = self._shards[0]
        self._place: i64 = 0
        for records in stored:
            for start in range(0, len(records), _RECORD_BYTES):
                self._search(records[start : start + _KEY_BYTES])
                number = read_i64_le(records, start + _KEY_BYTES)
                self._shard.add(self._key, self._code, self._place, number)

    def get(self, id: bytes) -> int:
        """The number that was added with it; -1 if it is unused."""
        size = len(id)
        is_short = size < _KEY_BYTES
        self._search(
            id + _PADDING[size] if is_short else blake2b(id, digest_size=_KEY_BYTES).digest()
        )
        self._id = id
        slot = self._shard.slots[self._place]
        return self._shard.records[(slot & _END_BITS) - 1] if slot else -1

    def add(self, id: bytes, number: int) -> None:
        """An id that has been added before keeps its first number."""
        if self._id is None or id != self._id:
            self.get(id)
        if not self._shard.slots[self._place]:
            self._shard.add(self._key, self._code, self._place, number)
        self._id = None

    def save(self) -> list[bytes]:
        """Runs of records, in no order."""
        return [bytes(memoryview(shard.records)) for shard in self._shards if len(shard.records)]

    def _search(self, key: bytes) -> None:
        hashed: i64 = hash(key)
        self._key, self._code = key, hashed >> 32 & _CODE_BITS
        shard = self._shard = self._shards[hashed & (_SHARDS - 1)]
        self._place = shard.find(key, self._code)
