"""Bringing a stored day back: its snapshot, then the rest of its journal, checked as it replays."""

import contextlib
import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import structlog

from exchange.history.explain import details_of
from exchange.history.finished_orders import FINISHED_ORDERS
from exchange.journal import batch
from exchange.journal.divergence import Divergence
from exchange.journal.file import FIRST_OFFSET, RECORD_HEADER_BYTES, Journal, JournalError
from exchange.messages.commands import AbandonDay
from exchange.snapshot import loading
from gateways.day.trading_day import TradingDay
from gateways.transport.soup.packets import Framer
from psxsim.storage import snapshots

# What a snapshot covers is not replayed, but its checksums are still read: this much before the
# venue serves, and the rest while it does.
_CHECK_FIRST_BYTES = 128 * 1024 * 1024
_CHECK_FIRST_RECORDS = 100_000
_MAX_SHOWN_BYTES = 300
_FRAME_END = re.compile(rb"(?<=\x0110=\d{3}\x01)")  # What was recorded may have wrong lengths.

_log = structlog.get_logger()


class Recovered:
    """A day as its files leave it. If damaged, it raises JournalError and changes nothing.

    With a `divergence`, the day has ended where the replay left it, and takes no more input.
    """

    def __init__(self, path: Path, *, writable: bool = True) -> None:
        self.divergence = ""
        self.today = TradingDay(Journal(path, writable=writable))
        journal = self.today.sequencer.journal
        try:
            self._load_snapshot(journal)
            self.unchecked = check(journal, journal.end)
            for count, offset in enumerate(self.unchecked):
                if count >= _CHECK_FIRST_RECORDS or offset >= _CHECK_FIRST_BYTES:
                    break
            self._replay()
        except BaseException:
            journal.close()
            raise

    def _load_snapshot(self, journal: Journal) -> None:
        try:
            if (snapshot := snapshots.read(journal)) is not None:
                loading.load(snapshot, self.today.sequencer)
        except JournalError:
            raise
        except snapshots.Unusable as error:
            _log.warning(f"Replaying the whole journal, since {error}.")
        except Exception as error:
            cause = f"{snapshots.path_of(journal.path)} cannot be loaded: {repr(error)[:200]}"
            _log.warning(f"Replaying the whole journal, since {cause}.")
            journal.end = FIRST_OFFSET
            self.today = TradingDay(journal)

    def _replay(self) -> None:
        try:
            self.today.sequencer.replay()
        except Divergence as error:
            self.divergence = describe(error)
            self.today.sequencer.forget_turn()
            self._abandon()

    def _abandon(self) -> None:
        """End the day. No order or match number that a client has seen may come again."""
        path, offset = self.today.sequencer.journal.path, self.today.sequencer.journal.end
        ending = AbandonDay(0, 0)
        with contextlib.closing(Journal(path, writable=False)) as journal:
            journal.end = offset
            for payload in journal.records():
                try:
                    for record in batch.records_of(payload):
                        match = details_of(record).get("match") if record.type == "executed" else 0
                        ending.last_reference = max(ending.last_reference, record.reference)
                        ending.last_match = max(ending.last_match, int(match or 0))
                except Exception as error:
                    raise journal.not_understood(error) from error
        if self.today.venue.phases:
            self.today.sequencer.apply(ending)


def check(journal: Journal, end: int) -> Iterator[int]:
    """Verify the records before `end`, one for each offset given. Raises JournalError."""
    offset = FIRST_OFFSET
    while offset < end:
        offset += RECORD_HEADER_BYTES + len(journal.record_at(offset))
        yield offset


def describe(error: Divergence) -> str:
    """The first message that differs, as it was sent and as it would be now."""
    pairs = zip_longest(_messages(error.sent), _messages(error.replayed))
    for number, (sent, replayed) in enumerate(pairs, error.first):
        if sent != replayed and error.stream != FINISHED_ORDERS:
            difference = f"was sent as {_show(sent)}, but would now be {_show(replayed)}"
            return f"{error.place}, message {number} of {error.stream} {difference}"
    return str(error)


def refusal(divergence: str) -> JournalError:
    return JournalError(
        f"{divergence}. A psxsim with other rules wrote it, and did not stop cleanly. Start that "
        "one and stop it, or end the day with --new-day, which keeps its history but not its orders"
    )


def _messages(run: bytes) -> list[bytes]:
    if run.startswith(b"8=FIX"):
        return [frame.replace(b"\x01", b"|") for frame in _FRAME_END.split(run) if frame]
    framer = Framer()
    framer.feed(run)
    return [payload for _, payload in iter(framer.next_packet, None)]


def _show(message: bytes | None) -> str:
    return "nothing" if message is None else repr(message[:_MAX_SHOWN_BYTES])[1:]
