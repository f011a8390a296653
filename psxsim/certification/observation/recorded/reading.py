"""Tells captures from message logs by their content, and audits them."""

from collections.abc import Sequence
from pathlib import Path

from gateways.parsing.user_input import InputError
from psxsim.captures import files, frames
from psxsim.certification.observation.recorded.audit import Audit
from psxsim.certification.observation.recorded.from_captures import audit_captures
from psxsim.certification.observation.recorded.from_logs import audit_logs

MAX_FILES = 100


def read_files(paths: Sequence[Path], audit: Audit) -> None:
    """Raises InputError, which names the file and the place in it."""
    if len(paths) > MAX_FILES:
        raise InputError(f"{len(paths):,} files are given, and the limit is {MAX_FILES}")
    # QuickFIX makes a log for each session, and for none, whether or not it has anything to say.
    paths = [path for path in paths if not _is_empty(path)] or paths
    captures = [path for path in paths if _is_capture(path)]
    logs = [path for path in paths if path not in captures]
    if captures and logs:
        raise InputError(
            f"{captures[0]} is a capture and {logs[0]} is not: observe one kind of file at a time"
        )
    (audit_captures if captures else audit_logs)(paths, audit)


def _is_empty(path: Path) -> bool:
    try:
        if not path.is_file() and path.stat():
            raise InputError(
                f"{path}: this is a folder or a pipe: give a file, which is read twice"
            )
        return not path.stat().st_size
    except OSError as error:
        raise files.unreadable(error, str(path)) from None


def _is_capture(path: Path) -> bool:
    with files.opened(path) as file:
        return frames.is_capture(file.peek(12))
