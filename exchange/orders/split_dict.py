"""A dict for live orders. A plain one stalls the venue for 90 ms as it grows past a million."""

from typing import Final, Generic, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

PART_SIZE: Final = 80_000  # A dict of this size is rebuilt in a few milliseconds.


class SplitDict(Generic[Key, Value]):
    """Keys go into the newest part until that is full. Nearly always, it is the only part."""

    __slots__ = ("_newest", "_older")

    def __init__(self) -> None:
        self._newest: dict[Key, Value] = {}
        self._older: list[dict[Key, Value]] = []  # Oldest first, and none is empty.

    def __len__(self) -> int:
        return len(self._newest) + sum([len(part) for part in self._older])

    def add(self, key: Key, value: Value) -> None:
        """The key must be absent."""
        if len(self._newest) >= PART_SIZE:
            self._older.append(self._newest)
            self._newest = {}
        self._newest[key] = value

    def get(self, key: Key) -> Value | None:
        value = self._newest.get(key)
        if value is None:
            for part in self._older:
                if key in part:
                    return part[key]
        return value

    def discard(self, key: Key) -> None:
        if key in self._newest:
            del self._newest[key]
            return
        for place, part in enumerate(self._older):
            if key in part:
                del part[key]
                if not part:
                    del self._older[place]
                return

    def values(self) -> list[Value]:
        """In the order in which they were added."""
        values: list[Value] = []
        for part in (*self._older, self._newest):
            values += part.values()
        return values

    def as_dict(self) -> dict[Key, Value]:
        """A copy."""
        whole: dict[Key, Value] = {}
        for part in (*self._older, self._newest):
            whole.update(part)
        return whole
