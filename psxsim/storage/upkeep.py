"""What a running venue does for its data folder between turns."""

import contextlib
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import structlog

from gateways.day.trading_day import TradingDay
from psxsim.settings.venue_file import Storage
from psxsim.storage import retention, snapshots
from psxsim.storage.chores import Chore

# A restart repeats the work since the last snapshot, so that is what is measured.
SNAPSHOT_AFTER_CPU_SECONDS = 1.5
# A snapshot slows the venue, and takes time to load, in proportion to what it holds. So the wait
# grows by as much again for each so many open orders. A symbol counts as ten.
_ORDERS_PER_WAIT = 50_000
_ORDERS_PER_SYMBOL = 10
TEMPORARY_MEGABYTES = 1_000
_RETENTION_EVERY_SECONDS = 60
_CHECK_SECONDS_PER_TICK = 0.005

_log = structlog.get_logger()


class Upkeep:
    """A temporary folder is never resumed, so it gets no snapshots; and it is always capped."""

    def __init__(
        self, folder: Path, settings: Storage, is_temporary: bool, unchecked: Iterator[int]
    ) -> None:
        self._folder = folder
        self._settings = settings
        self._is_temporary = is_temporary
        self._unchecked = unchecked
        self._today: TradingDay | None = None
        self._background: snapshots.Background | None = None
        # One at a time, and no snapshot meanwhile, so that no two ever touch the same file.
        self._chore: Chore | None = None
        # What the chore has to tell. It logs nothing itself, since the log has one writer.
        self._removed: list[str] = []
        self._snapshot_failed = False
        self._saved_end = 0
        self._saved_cpu_seconds = time.process_time()
        self._retention_due = 0.0

    def tick(self, today: TradingDay) -> None:
        """Raises JournalError if it finds the journal damaged."""
        try:
            if today is not self._today and self._today is not None:
                self._unchecked = iter(())
            self._check_some()
            if self._chore is not None and self._chore.is_running():
                return
            self._end_chore()
            if today is not self._today:
                self._begin(today)
            elif time.monotonic() >= self._retention_due:
                self._chore = Chore(partial(self._remove_old_days, today.sequencer.journal.path))
                self._retention_due = time.monotonic() + _RETENTION_EVERY_SECONDS
            else:
                self._keep_snapshot_fresh(today)
        except OSError as error:
            _log.warning(f"Could not tend the data folder: {error}.")

    def save(self, today: TradingDay) -> None:
        """Take a snapshot now, so that a restart replays nothing from before."""
        self.close()
        if self._is_temporary:
            return
        try:
            snapshots.write(today.sequencer)
        except OSError as error:
            _log.warning(f"Wrote no snapshot, so the next start replays more: {error.strerror}.")

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._end_chore()
        if (background := self._stop_background()) is not None:
            with contextlib.suppress(OSError):
                background.finish()

    def _end_chore(self) -> None:
        chore, self._chore = self._chore, None
        if chore is not None:
            chore.wait()
        while self._removed:
            _log.info("Removed an old day, as [storage] says to.", journal=self._removed.pop(0))
        if self._snapshot_failed:
            self._snapshot_failed = False
            _log.warning("A snapshot could not be written.", remedy="Check the free space.")

    def _stop_background(self) -> snapshots.Background | None:
        background, self._background = self._background, None
        if background is not None:
            background.stop()
        return background

    def _begin(self, today: TradingDay) -> None:
        self._today, self._saved_end = today, 0
        self._retention_due = time.monotonic() + _RETENTION_EVERY_SECONDS
        if today.sequencer.replayed_inputs:  # Or each crash would add to what the next replays.
            self._saved_cpu_seconds -= _seconds_between_snapshots(today)
        journal = today.sequencer.journal.path
        self._chore = Chore(partial(self._clear_up, journal, self._stop_background()))

    def _clear_up(self, journal: Path, background: snapshots.Background | None) -> None:
        """A chore: what earlier days have left."""
        if background is not None:
            background.finish()
        self._remove_old_days(journal)
        snapshots.remove_all_but(self._folder, journal)

    def _check_some(self) -> None:
        until = time.monotonic() + _CHECK_SECONDS_PER_TICK
        for _ in self._unchecked:
            if time.monotonic() >= until:
                return

    def _remove_old_days(self, journal: Path) -> None:
        """A chore."""
        megabytes = self._settings.keep_megabytes
        if megabytes is None and self._is_temporary:
            megabytes = TEMPORARY_MEGABYTES
        self._removed += retention.remove_old_days(journal, self._settings.keep_days, megabytes)

    def _put_in_place(self, background: snapshots.Background) -> None:
        """A chore, since it frees the space of the snapshot before."""
        background.finish()
        self._snapshot_failed = not background.is_written()

    def _keep_snapshot_fresh(self, today: TradingDay) -> None:
        if (background := self._background) is not None:
            if background.has_ended():
                self._background = None
                self._chore = Chore(partial(self._put_in_place, background))
            return
        end, cpu_seconds = today.sequencer.journal.end, time.process_time()
        if self._is_temporary or end == self._saved_end:
            self._saved_cpu_seconds = cpu_seconds
        elif cpu_seconds - self._saved_cpu_seconds >= _seconds_between_snapshots(today):
            self._saved_end, self._saved_cpu_seconds = end, cpu_seconds
            self._background = snapshots.Background(today.sequencer)


def _seconds_between_snapshots(today: TradingDay) -> float:
    size = today.open_orders() + _ORDERS_PER_SYMBOL * len(today.venue.listed())
    return SNAPSHOT_AFTER_CPU_SECONDS * (1 + size / _ORDERS_PER_WAIT)
