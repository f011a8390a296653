"""The log: for people on a terminal, and JSON anywhere else."""

import contextlib
import logging
import select
import sys
from typing import TextIO, cast

import structlog


class _Patient:
    """Standard error, which must never stop the venue: on a full disk, or a pipe nobody reads."""

    def __init__(self) -> None:
        self._dropped = 0

    def write(self, line: str) -> None:
        self._dropped += 1
        with contextlib.suppress(OSError, ValueError):
            if select.select([], [sys.stderr], [], 0)[1]:
                if self._dropped > 1:
                    line = f'{{"event": "{self._dropped - 1} lines went unread."}}\n{line}'
                sys.stderr.write(line)
                sys.stderr.flush()
                self._dropped = 0

    def flush(self) -> None:
        pass


def configure() -> None:
    renderers: list[structlog.typing.Processor] = [
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer(),
    ]
    if sys.stderr.isatty():
        renderers = [
            structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)
        ]
    structlog.configure(
        [structlog.processors.add_log_level, structlog.processors.TimeStamper("iso"), *renderers],
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
        logger_factory=structlog.WriteLoggerFactory(cast(TextIO, _Patient())),
        cache_logger_on_first_use=True,
    )
