"""Every token or ClOrdID that a port has used today, in about 30 bytes each.

A dict would take 120, and would stall the venue whenever it grew. This is a linear hash table
whose buckets are strings of records: it grows a bucket at a time, and can be stored as it is.
"""

from hashlib import blake2b
from typing import Final

from librt.strings import BytesWriter, read_i64_le, write_i64_le

_KEY_BYTES: Final = 16
_RECORD_BYTES: Final = 24  # The key, then a number.
_RECORDS_PER_BUCKET: Final = 12
_HALF: Final = 0xFFFF_FFFF
_PRIME: Final = 0x7FFF_FFFF
_PADDING: Final = [bytes(_KEY_BYTES - 1 - size) + bytes([size]) for size in range(_KEY_BYTES)]


class UsedIds:
    """Compiled, it reads keys as pairs of machine integers, and allocates only the new bucket."""

    def __init__(self, buckets: list[bytes] | None = None) -> None:
        self.buckets = buckets or [b""]
        self._count = sum(len(bucket) for bucket in self.buckets) // _RECORD_BYTES
        # The greatest power of two up to the number of buckets.
        self._round = 1 << (len(self.buckets).bit_length() - 1)
        self._writer = BytesWriter()
        # An id is usually looked up, and then added.
        self._id = b""
        self._key = _PADDING[0]

    def get(self, id: bytes) -> int:
        """The number that was added with it; -1 if it is unused."""
        bucket = self.buckets[self._locate(id)]
        low, high = read_i64_le(self._key, 0), read_i64_le(self._key, 8)
        for start in range(0, len(bucket), _RECORD_BYTES):
            if read_i64_le(bucket, start) == low and read_i64_le(bucket, start + 8) == high:
                return read_i64_le(bucket, start + _KEY_BYTES)
        return -1

    def add(self, id: bytes, number: int) -> None:
        """The id must be unused."""
        index, writer = self._locate(id), self._writer
        writer.truncate(0)
        writer.write(self.buckets[index])
        writer.write(self._key)
        write_i64_le(writer, number)
        self.buckets[index] = writer.getvalue()
        self._count += 1
        if self._count > _RECORDS_PER_BUCKET * len(self.buckets):
            self._split()

    def _locate(self, id: bytes) -> int:
        if id is not self._id:
            self._id = id
            if len(id) < _KEY_BYTES:
                self._key = id + _PADDING[len(id)]
            else:
                self._key = blake2b(id, digest_size=_KEY_BYTES).digest()
        index = _hash(self._key, 0) & (2 * self._round - 1)
        return index if index < len(self.buckets) else index - self._round

    def _split(self) -> None:
        index = len(self.buckets) - self._round
        bucket, staying, moving = self.buckets[index], self._writer, BytesWriter()
        staying.truncate(0)
        for start in range(0, len(bucket), _RECORD_BYTES):
            half = moving if _hash(bucket, start) & self._round else staying
            for offset in range(start, start + _RECORD_BYTES, 8):
                write_i64_le(half, read_i64_le(bucket, offset))
        self.buckets[index] = staying.getvalue()
        self.buckets.append(moving.getvalue())
        if len(self.buckets) == 2 * self._round:
            self._round *= 2


def _hash(data: bytes, start: int) -> int:
    """Of the key at `start`. Snapshots depend on it. No step passes 63 bits."""
    low, high = read_i64_le(data, start), read_i64_le(data, start + 8)
    mixed = (low & _HALF) * 433_494_437 + (low >> 32 & _HALF) * 370_248_451
    mixed += (high & _HALF) * 257_885_161 + (high >> 32 & _HALF) * 512_927_357
    mixed %= _PRIME
    return (mixed ^ mixed >> 15) * 1_540_483_477 % _PRIME
