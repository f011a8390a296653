"""What holds of every message from a FIX client: its form, its times, and its resends."""

import re
from itertools import dropwhile

from gateways.fix.codec import order_tags, tags
from gateways.fix.codec.timestamps import parse_timestamp
from psxsim.certification.endings import Failed
from psxsim.certification.playing.requests import text
from psxsim.certification.venue.tap import fields_of
from psxsim.records.transcript import Line

_CLAUSE = "FIX session: ResendRequest, PossDupFlag, SequenceReset as a gap fill."
_TOLERANCE_NS = 2 * 10**9  # A time may be in whole seconds, and read twice for one message.
_MOST_REPEATS = 6
_NUMBER = re.compile("[0-9]{1,18}")
_MAY_CHANGE = (
    *(tags.BODY_LENGTH, tags.CHECK_SUM, tags.POSS_DUP_FLAG, tags.POSS_RESEND),
    *(tags.SENDING_TIME, tags.ORIG_SENDING_TIME, order_tags.TRANSACT_TIME),
    369,  # LastMsgSeqNumProcessed
)


def check_form(line: Line) -> None:
    """By the FIX standard, which is stricter than our venue."""
    if not _NUMBER.fullmatch(text(line, tags.MSG_SEQ_NUM)):
        message = f"The client's {line.decoded.name} has no valid MsgSeqNum (34)."
        raise Failed(message, "a number", fields_of(line), "Number every message.")
    found = [each.tag for each in line.decoded.fields]
    after_header = dropwhile(lambda key: key in tags.HEADER_TAGS, found)
    if late := [key for key in after_header if key in tags.HEADER_TAGS]:
        message = f"The client's {line.decoded.name} has header tag {late[0]} in its body."
        remedy = "Write all the header's fields first, those of a resend too."
        raise Failed(message, "the header first", fields_of(line), remedy, "FIX: message format.")
    if order_tags.TRANSACT_TIME in found:
        _time(line, order_tags.TRANSACT_TIME)


def check_resend_requests(requests: list[Line]) -> None:
    """A client may repeat one on a timer, but not for each message that shows it the gap."""
    first = text(requests[-1], tags.BEGIN_SEQ_NO)
    if (count := sum(text(each, tags.BEGIN_SEQ_NO) == first for each in requests)) > _MOST_REPEATS:
        message = f"The client asks {count} times for the gap that begins at {first}."
        remedy = "Ask once for each gap. In QuickFIX, leave SendRedundantResendRequests off."
        raise Failed(message, "one ResendRequest", str(count), remedy, _CLAUSE)


def check_time(line: Line, previous: Line) -> None:
    """A venue rejects a message that is two minutes old, and no case lasts so long."""
    if _time(previous, tags.SENDING_TIME) - _time(line, tags.SENDING_TIME) > _TOLERANCE_NS:
        message = f"The client's SendingTime (52) goes back, in a {line.decoded.name}."
        wanted, got = (text(each, tags.SENDING_TIME) for each in (previous, line))
        remedy = "Stamp each message as it is written, a resent one too."
        raise Failed(message, f"{wanted} or later", got, remedy, "FIX session: SendingTime.")


def reuse_of_number(line: Line, earlier: Line) -> Failed:
    """The venue ends the connection, and a client that then tries the next number gets in."""
    number, name = text(line, tags.MSG_SEQ_NUM), line.decoded.name
    message = (
        f"The client's {name} has the number of its earlier {earlier.decoded.name}, without 43=Y."
    )
    remedy = "Give every message a new number, and mark a resent one with 43=Y."
    return Failed(message, "a new MsgSeqNum", f"34={number}", remedy, "FIX session: MsgSeqNum.")


def check_sequence_reset(line: Line) -> None:
    """Here a client has no cause to send one, but to answer a ResendRequest."""
    if line.get(tags.GAP_FILL_FLAG) != "Y":
        message = "The client resets the sequence numbers where a gap fill is called for."
        raise Failed(message, "123=Y", fields_of(line), "Send GapFillFlag (123=Y).", _CLAUSE)
    if line.get(tags.POSS_DUP_FLAG) != "Y":
        message = "The client sent a gap fill without PossDupFlag (43)."
        remedy = "Mark a gap fill with 43=Y, or the venue may find its number too low."
        raise Failed(message, "43=Y", fields_of(line), remedy, _CLAUSE)


def check_resent(line: Line, original: Line | None) -> None:
    """`original` is what the client first sent under that number, if the venue has seen it."""
    if line.is_session and line.decoded.name != "Reject":
        message = f"The client resent a {line.decoded.name}."
        remedy = "Send a gap fill in place of a message of the session layer."
        raise Failed(message, "a gap fill", fields_of(line), remedy, _CLAUSE)
    remedy = "On a resend, put the first SendingTime in 122 and the present one in 52."
    if not line.get(tags.ORIG_SENDING_TIME):
        message = "The client resent a message without OrigSendingTime (122)."
        raise Failed(message, "43=Y and 122", fields_of(line), remedy, _CLAUSE)
    if original is None:
        return
    if changed := sorted({key for key, _ in _lasting_fields(line) ^ _lasting_fields(original)}):
        message = f"The client resent a message with another value in tag {changed[0]}."
        remedy = "Resend every field of the stored message under its own number, PSX's tags too."
        raise Failed(message, fields_of(original), fields_of(line), remedy, _CLAUSE)
    first_time = _time(original, tags.SENDING_TIME)
    if abs(_time(line, tags.ORIG_SENDING_TIME) - first_time) > _TOLERANCE_NS:
        message = "The client resent a message with the wrong OrigSendingTime (122)."
        wanted, got = text(original, tags.SENDING_TIME), text(line, tags.ORIG_SENDING_TIME)
        raise Failed(message, wanted, got, remedy, _CLAUSE)


def _lasting_fields(line: Line) -> set[tuple[int, object]]:
    fields = line.decoded.fields
    return {(each.tag, each.value) for each in fields if each.tag and each.tag not in _MAY_CHANGE}


def _time(line: Line, key: int) -> int:
    if (time_ns := parse_timestamp(text(line, key).encode())) is None:
        message = f"The client's {line.decoded.name} has no valid time in tag {key}."
        remedy = "Write the UTC time as YYYYMMDD-HH:MM:SS.sss."
        raise Failed(message, "a UTC time", text(line, key) or "none", remedy)
    return time_ns
