"""Every token or ClOrdID that a port has used today, in about 30 bytes each.

A dict would take 120, and would stall the venue whenever it grew. This is a linear hash table
whose buckets are strings of records: it grows a bucket at a time, and can be stored as it is.
"""

from hashlib import blake2b
from typing import Final
from zlib import crc32

from librt.strings import BytesWriter, read_i64_le, write_i64_le

_KEY_BYTES: Final = 16
_RECORD_BYTES: Final = 24  # The key, then a number.
_RECORDS_PER_BUCKET: Final = 12
_PADDING: Final = [bytes(_KEY_BYTES - 1 - size) + bytes([size]) for size in range(_KEY_BYTES)]


class UsedIds:
    def __init__(self, buckets: list[bytes] | None = None) -> None:
        self.buckets = buckets or [b""]
        self._count = sum(len(bucket) for bucket in self.buckets) // _RECORD_BYTES
        # The greatest power of two up to the number of buckets.
        self._round = 1 << (len(self.buckets).bit_length() - 1)
        self._writer = BytesWriter()
        # An id is usually looked up, and then added.
        self._id = b""
        self._key = _PADDING[0]
        self._hash: int = crc32(self._key)

    def get(self, id: bytes) -> int:
        """The number that was added with it; -1 if it is unused."""
        bucket = self.buckets[self._locate(id)]
        start = bucket.find(self._key)
        while start >= 0:
            if not start % _RECORD_BYTES:
                return read_i64_le(bucket, start + _KEY_BYTES)
            start = bucket.find(self._key, start + 1)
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
        if id != self._id:
            self._id = id
            if len(id) < _KEY_BYTES:
                self._key = id + _PADDING[len(id)]
            else:
                self._key = blake2b(id, digest_size=_KEY_BYTES).digest()
            self._hash = crc32(self._key)
        index = self._hash & (2 * self._round - 1)
        return index if index < len(self.buckets) else index - self._round

    def _split(self) -> None:
        index = len(self.buckets) - self._round
        bucket, staying, moving = self.buckets[index], BytesWriter(), BytesWriter()
        for start in range(0, len(bucket), _RECORD_BYTES):
            hashed: int = crc32(bucket[start : start + _KEY_BYTES])
            half = moving if hashed & self._round else staying
            half.write(bucket[start : start + _RECORD_BYTES])
        self.buckets[index] = staying.getvalue()
        self.buckets.append(moving.getvalue())
        if len(self.buckets) == 2 * self._round:
            self._round *= 2
