"""Reads a text file as people really save it: any line ends, with a BOM or not, or in UTF-16."""

import codecs
from pathlib import Path

from gateways.parsing.user_input import InputError

MAX_FILE_BYTES = 32 * 1024 * 1024
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path) -> str:
    """Lines end in "\\n". Raises InputError, which names the file."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is larger than {MAX_FILE_BYTES >> 20} MB")

    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # All that has meaning in our files is ASCII, so this can misread only a comment.
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise InputError(f"{path}: not a text file; save it as UTF-8")
    # Text pasted from a web page has no-break spaces.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
