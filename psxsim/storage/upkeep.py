"""What a running venue does for its data folder between turns."""

import time
from collections.abc import Iterator
from pathlib import Path

import structlog

from gateways.day.trading_day import TradingDay
from psxsim.settings.venue_file import Storage
from psxsim.storage import retention, snapshots

# A restart repeats the work since the last snapshot, so that is what is measured.
SNAPSHOT_AFTER_CPU_SECONDS = 1.5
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
        self._saved_end = 0
        self._saved_cpu_seconds = time.process_time()
        self._retention_due = 0.0

    def tick(self, today: TradingDay) -> None:
        """Raises JournalError if it finds the journal damaged."""
        try:
            if today is not self._today:
                self._begin(today)
            self._check_some()
            if time.monotonic() >= self._retention_due:
                self._remove_old_days()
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
        if self._background is not None:
            self._background.abandon()
            self._background = None

    def _begin(self, today: TradingDay) -> None:
        self.close()
        if self._today is not None:
            self._unchecked = iter(())
        self._today, self._saved_end, self._retention_due = today, 0, 0.0
        if today.sequencer.replayed_inputs:  # Or each crash would add to what the next replays.
            self._saved_cpu_seconds -= SNAPSHOT_AFTER_CPU_SECONDS
        snapshots.remove_all_but(self._folder, today.sequencer.journal.path)

    def _check_some(self) -> None:
        until = time.monotonic() + _CHECK_SECONDS_PER_TICK
        for _ in self._unchecked:
            if time.monotonic() >= until:
                return

    def _remove_old_days(self) -> None:
        self._retention_due = time.monotonic() + _RETENTION_EVERY_SECONDS
        megabytes = self._settings.keep_megabytes
        if megabytes is None and self._is_temporary:
            megabytes = TEMPORARY_MEGABYTES
        retention.remove_old_days(self._folder, self._settings.keep_days, megabytes)

    def _keep_snapshot_fresh(self, today: TradingDay) -> None:
        if (background := self._background) is not None:
            self._background = None  # Should `poll` raise, the child is gone and its pid free.
            is_written = background.poll()
            if is_written is None:
                self._background = background
                return
            if not is_written:
                _log.warning("A snapshot could not be written.", remedy="Check the free space.")
        end, cpu_seconds = today.sequencer.journal.end, time.process_time()
        if self._is_temporary or end == self._saved_end:
            self._saved_cpu_seconds = cpu_seconds
        elif cpu_seconds - self._saved_cpu_seconds >= SNAPSHOT_AFTER_CPU_SECONDS:
            self._saved_end, self._saved_cpu_seconds = end, cpu_seconds
            self._background = snapshots.Background(today.sequencer)
