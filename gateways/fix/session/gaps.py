"""Messages that arrived ahead of their turn, kept until the gap before them is filled."""

from typing import Final

from gateways.fix.codec import tags
from gateways.fix.codec.message import Message

MAX_EARLY_MESSAGES: Final = 1000
MAX_EARLY_BYTES: Final = 1024 * 1024
OLD_INFINITY: Final = 999_999  # The EndSeqNo that means "to the end", up to FIX 4.2.


def endless_range(first: int, begin_string: bytes) -> list[tuple[int, bytes]]:
    """The fields of a ResendRequest for everything from `first` on."""
    last = OLD_INFINITY if begin_string in tags.BEFORE_FIX_42 else 0
    return [(tags.BEGIN_SEQ_NO, b"%d" % first), (tags.END_SEQ_NO, b"%d" % last)]


class EarlyMessages:
    """A bounded queue by sequence number.

    Dropping what does not fit loses nothing: our ResendRequest has no end, so the client sends
    those messages again as well.
    """

    def __init__(self) -> None:
        self.by_number: dict[int, Message] = {}
        self._bytes = 0
        self._gap_end = 0

    def opens_gap(self, expected: int, number: int) -> bool:
        """Note that `number` came early. True unless a ResendRequest is still being answered."""
        if expected < self._gap_end:
            return False
        self._gap_end = number
        return True

    def add(self, number: int, message: Message) -> bool:
        """Keep `message`, or the one that has its number already. False if there is no room."""
        if number in self.by_number:
            return True
        size = len(message.frame)
        if len(self.by_number) >= MAX_EARLY_MESSAGES or self._bytes + size > MAX_EARLY_BYTES:
            return False
        self.by_number[number] = message
        self._bytes += size
        return True

    def pop(self, number: int) -> Message:
        message = self.by_number.pop(number)
        self._bytes -= len(message.frame)
        return message

    def discard_below(self, number: int) -> None:
        for skipped in [early for early in self.by_number if early < number]:
            self.pop(skipped)
