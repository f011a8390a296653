"""What a venue keeps for its consoles. None of it is journaled, or can change the venue."""

import secrets
from collections.abc import Callable

from msgspec import Struct

from exchange.messages.commands import Clock
from gateways.console.chart import Samples
from gateways.console.journal_tail import JournalTail
from gateways.day.trading_day import TradingDay
from gateways.transport.turns import TurnScheduler

_SAMPLE_MS = 250


class CaseProgress(Struct):
    """One case of a certification run."""

    name: str
    title: str
    mandatory: bool
    verdict: str  # As in the report, or "running".
    note: str  # Why it failed or was skipped.


class Progress(Struct):
    """Of a certification run."""

    heading: str
    step: str  # Of the case being played.
    cases: list[CaseProgress]


class WatchedDay:
    """One day. A page that sees another `epoch` forgets what it holds."""

    def __init__(self, today: TradingDay) -> None:
        self.today = today
        self.epoch = secrets.token_hex(4)
        self.tail = JournalTail(today)
        self.samples = Samples()


class Console:
    """One for each venue, shared by every page that is open on it."""

    def __init__(self) -> None:
        self.progress: Callable[[], Progress] | None = None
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


def market_ms(turns: TurnScheduler) -> int:
    day = turns.context.sequencer.venue
    now_ns = day.now_ns if day.clock is Clock.MANUAL else max(day.now_ns, turns.real_ns())
    return now_ns // 1_000_000
