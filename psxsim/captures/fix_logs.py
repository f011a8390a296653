"""The messages in a FIX engine's log, such as those of QuickFIX, QuickFIX/J and QuickFIX/Go."""

import codecs
import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from gateways.fix.codec import framing, tags
from gateways.parsing.user_input import InputError, quote
from psxsim.captures import files

MAX_LINE_CHARACTERS = 1024 * 1024

_SECOND_NS = 10**9
_START = re.compile(rb"8=(FIXT?\.\d\.\d)(\x01| ?\| ?|\^A|\\x01|\\001|\\u0001|<SOH>)9=\d+\2")
_TIME = re.compile(
    rb"(\d{4})[-/]?(\d\d)[-/]?(\d\d)[-T ](\d\d):(\d\d):(\d\d)(?:[.,](\d{1,9})\d*)?"
    rb"(?:([-+]\d\d):?(\d\d))?"
)
_FIELD = re.compile(rb"(?:^|\x01)(\d{1,9})=([^\x01]*)")
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_CUT_SHORT = "A message in the log is cut short, and was not read"
_EDITED = (
    "A message in the log has a wrong BodyLength or CheckSum, which was taken for an edit to the "
    "log and not for a fault"
)


class LogTime(NamedTuple):
    """A time, and the worth of its last digit."""

    ns: int
    precision_ns: int


class LoggedMessage(NamedTuple):
    """One message, as it was on the wire. `frame` is empty if the log has only a part of it."""

    frame: bytes
    values: dict[int, bytes]  # Each tag's first value.
    time: LogTime
    is_stamped: bool  # The time is the log's own, and not the sender's SendingTime.
    place: str


def read_log(path: Path, omissions: files.Omissions) -> Iterator[LoggedMessage]:
    """Lines with no message are passed over. Raises InputError, which names the line."""
    time = None
    for number, prefix, text in _message_texts(path):
        place = f"{path}, line {number}"
        frame = _restore(text, place, omissions)
        values = {int(tag): value for tag, value in reversed(_FIELD.findall(frame))}
        stamp = _parse_time(prefix, place)
        time = stamp or _parse_time(values.get(tags.SENDING_TIME, b""), place) or time
        if time is None and frame:
            raise InputError(f"{place}: there is no time before the message, nor in its tag 52")
        yield LoggedMessage(frame, values, time or LogTime(0, 1), stamp is not None, place)
    if time is None:
        raise InputError(
            f"{path}: this is not a pcap or pcapng capture, and no line of it has a whole FIX "
            "message whose fields are separated by SOH, | or ^A"
        )


def _lines(path: Path) -> Iterator[tuple[int, bytes]]:
    number = 1
    with files.opened(path) as file:
        # Latin-1 keeps every byte as it is, and a UTF-8 mark is only more of the line's prefix.
        is_wide = file.peek(2).startswith(_WIDE_MARKS)
        text = io.TextIOWrapper(file, "utf-16" if is_wide else "latin-1", "replace", newline="")
        try:
            while line := text.readline(MAX_LINE_CHARACTERS):
                if len(line) == MAX_LINE_CHARACTERS:
                    raise InputError(f"{path}, line {number}: the line is longer than 1 MB")
                yield number, line.encode("utf-8" if is_wide else "latin-1")
                number += 1
        except files.UNREADABLE as error:
            raise files.unreadable(error, f"{path}, line {number}") from None


def _message_texts(path: Path) -> Iterator[tuple[int, bytes, bytes]]:
    """Each message's line number, what precedes it, and all that follows up to the next.

    That may be several lines, since a field's value can hold a line break.
    """
    number, prefix, text = 0, b"", bytearray()
    for line_number, line in _lines(path):
        starts = [found.start() for found in _START.finditer(line)]
        if not starts and text and len(text) < 4 * framing.MAX_FRAME_BYTES:
            text += line
        for start, end in zip(starts, [*starts[1:], len(line)], strict=False):
            if text:
                yield number, prefix, bytes(text)
            number, prefix = line_number, line[: min(starts[0], 200)]
            text = bytearray(line[start:end])
    if text:
        yield number, prefix, bytes(text)


def _restore(text: bytes, place: str, omissions: files.Omissions) -> bytes:
    """The frame with SOH between its fields; empty if it has no end."""
    head = _START.match(text)
    assert head is not None
    separator = re.escape(head[2])
    trailer = re.compile(separator + rb"10=(\d{3})").search(text, head.end())
    if trailer is None:
        omissions.add(_CUT_SHORT, place)
        return b""
    # A separator that no tag follows is part of a value.
    body = re.sub(separator + rb"(?=\d+=)", tags.SOH, text[head.end() : trailer.start()])
    frame = framing.encode(head[1], body + tags.SOH)
    if len(frame) > framing.MAX_FRAME_BYTES:
        raise InputError(f"{place}: the message is longer than 64 KB")
    if frame[-4:-1] != trailer[1]:
        omissions.add(_EDITED, place)
    return frame


def _parse_time(text: bytes, place: str) -> LogTime | None:
    """A time that names no zone is taken as UTC."""
    found = _TIME.search(text)
    if found is None:
        return None
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    fraction, zone_hours, zone_minutes = found.groups(b"")[6:]
    try:
        seconds = int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()) + second
    except ValueError:
        seconds = -1
    if zone_hours:
        seconds -= int(zone_hours) * 3600 + int(zone_hours[:1] + zone_minutes) * 60
    ns = seconds * _SECOND_NS + int(fraction.ljust(9, b"0"))
    if second > 60 or not 0 <= ns < files.LAST_TIME_NS:
        raise InputError(f"{place}: {quote(found[0].decode())} is not a time from 1970 to 2242")
    return LogTime(ns, 10 ** (9 - len(fraction)))
