"""Where a replay first fails to give the messages that were sent."""

from itertools import zip_longest

from exchange.journal.file import JournalError

Runs = list[tuple[str, int, bytes]]  # Stream, first number, bytes.


class Divergence(JournalError):
    """`sent` and `replayed` are runs of one stream that begin with message number `first`."""

    def __init__(self, place: str, sent: Runs, replayed: Runs) -> None:
        old, new = next(pair for pair in zip_longest(sent, replayed) if pair[0] != pair[1])
        self.place = place
        self.stream: str = (old or new)[0]
        self.first: int = (old or new)[1]
        self.sent = _run(sent, self.stream, self.first)
        self.replayed = _run(replayed, self.stream, self.first)
        super().__init__(f"{place} gives {self.stream} other messages than were sent")


def _run(runs: Runs, stream: str, first: int) -> bytes:
    return next((data for name, number, data in runs if (name, number) == (stream, first)), b"")
