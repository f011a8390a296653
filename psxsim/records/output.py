"""Where an export goes: standard output, or a file that appears only once it is whole."""

import gzip
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO, cast

from psxsim.records.reading import RecordsError


@contextmanager
def binary(path: Path | None) -> Iterator[BinaryIO]:
    """A name that ends in .gz is compressed."""
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if path.suffix == ".journal":
        raise RecordsError(f"{path}: an export never takes a journal's name: choose another")
    with ExitStack() as exits:
        is_device = path.exists() and not path.is_file()  # Such as a pipe, which must stay one.
        out = exits.enter_context(path.open("wb") if is_device else _whole_file(path))
        if path.suffix.lower() == ".gz":
            packed = gzip.GzipFile("", "wb", compresslevel=6, fileobj=out, mtime=0)
            out = cast(BinaryIO, exits.enter_context(packed))
        yield out


@contextmanager
def text(path: Path | None) -> Iterator[TextIO]:
    """UTF-8, whatever the locale."""
    with binary(path) as out:
        wrapper = io.TextIOWrapper(out, "utf-8", newline="")
        try:
            yield wrapper
        finally:
            wrapper.detach()


@contextmanager
def _whole_file(path: Path) -> Iterator[BinaryIO]:
    target = path.resolve()
    draft = target.with_name(f".psxsim-export.{os.getpid()}")
    try:
        out = draft.open("wb")
    except OSError as error:
        raise RecordsError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        with out:
            yield out
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
