"""The log: for people on a terminal, and JSON anywhere else."""

import contextlib
import logging
import os
import select
import sys
from typing import TextIO, cast

import structlog


class _Patient:
    """Standard error, which must never stop the venue: on a full disk, or a pipe nobody reads."""

    def __init__(self) -> None:
        self._dropped = 0
        self._unsent = b""  # At most the rest of one line.

    def write(self, line: str) -> None:
        self._dropped += 1
        with contextlib.suppress(OSError, ValueError):
            if self._write_unsent():
                if self._dropped > 1:
                    line = f'{{"event": "{self._dropped - 1} lines went unread."}}\n{line}'
                self._unsent, self._dropped = line.encode(errors="backslashreplace"), 0
                self._write_unsent()

    def _write_unsent(self) -> bool:
        """Whether all is out. A pipe that is ready promises room for only PIPE_BUF bytes."""
        while self._unsent and select.select([], [sys.stderr], [], 0)[1]:
            written = os.write(sys.stderr.fileno(), self._unsent[: select.PIPE_BUF])
            self._unsent = self._unsent[written:]
        return not self._unsent

    def flush(self) -> None:
        pass


def configure() -> None:
    renderers: list[structlog.typing.Processor] = [
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer(),
    ]
    if sys.stderr.isatty():
        renderers = [
            structlog.dev.ConsoleRenderer(
                colors=not os.environ.get("NO_COLOR"),
                exception_formatter=structlog.dev.plain_traceback,
            )
        ]
    structlog.configure(
        [structlog.processors.add_log_level, structlog.processors.TimeStamper("iso"), *renderers],
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
        logger_factory=structlog.WriteLoggerFactory(cast(TextIO, _Patient())),
        cache_logger_on_first_use=True,
    )
