"""What a venue keeps for its consoles. None of it is journaled, or can change the venue."""

import asyncio
import contextlib
import secrets
import time
from functools import lru_cache

from exchange.messages.commands import Clock
from gateways.console.certification import Certification
from gateways.console.panels.chart import Samples
from gateways.console.panels.events import EventLists
from gateways.console.panels.messages import MessageLists
from gateways.console.panels.turns import RecordedTurn
from gateways.day.trading_day import TradingDay
from gateways.transport.turns import TurnScheduler

_SAMPLE_MS = 250
_REMEMBERED_TURNS = 4
# Past this, indexing the journal as fast as it grows would slow the venue's clients noticeably.
_BUSY_BYTES_PER_SECOND = 2_000_000
_PAGE_PATIENCE_SECONDS = 5  # An open page asks more often than this.


class WatchedDay:
    """One day. A page that sees another `epoch` forgets what it holds."""

    def __init__(self, today: TradingDay) -> None:
        self.today = today
        self.epoch = secrets.token_hex(4)
        self.samples = Samples()
        journal = today.sequencer.journal
        self.turn_at = lru_cache(_REMEMBERED_TURNS)(lambda at: RecordedTurn(journal.record_at(at)))
        self.events = EventLists(today, self.turn_at)
        self.messages = MessageLists(today, self.turn_at, self.events)
        self.is_busy = False
        self._last_growth = (time.monotonic(), journal.end)

    def note_growth(self) -> None:
        (then, size), now = self._last_growth, time.monotonic()
        end = self.today.sequencer.journal.end
        self.is_busy = end - size > _BUSY_BYTES_PER_SECOND * max(now - then, _SAMPLE_MS / 1000)
        self._last_growth = (now, end)


class Console:
    """One for each venue, shared by every page that is open on it."""

    def __init__(self) -> None:
        self.certification: Certification | None = None
        self.report_taken = asyncio.Event()
        self.last_viewed_at = float("-inf")
        self._watched: WatchedDay | None = None
        self._next_sample_ms = 0

    def watch(self, today: TradingDay) -> WatchedDay:
        if self._watched is None or self._watched.today is not today:
            self._watched = WatchedDay(today)
        return self._watched

    def tick(self, today: TradingDay, turns: TurnScheduler) -> None:
        """Sample the markets, so that a page opens on a chart with a past."""
        monotonic_ms = turns.context.monotonic_ns // 1_000_000
        if monotonic_ms >= self._next_sample_ms:
            self._next_sample_ms = monotonic_ms + _SAMPLE_MS
            self.watch(today).samples.take(today.venue, market_ms(turns))
            self.watch(today).note_growth()

    async def hand_over_report(self) -> None:
        """A certification's venue stops when the run ends, so an open page gets the result now."""
        if time.monotonic() - self.last_viewed_at < _PAGE_PATIENCE_SECONDS:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self.report_taken.wait(), _PAGE_PATIENCE_SECONDS)


def market_ms(turns: TurnScheduler) -> int:
    day = turns.context.sequencer.venue
    now_ns = day.now_ns if day.clock is Clock.MANUAL else max(day.now_ns, turns.real_ns())
    return now_ns // 1_000_000
