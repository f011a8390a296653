"""The checks on a connection that runs on a FIX session."""

import re
from typing import Any, NamedTuple

from gateways.fix.codec import order_tags as tag
from gateways.fix.codec import tags
from psxsim.certification.observation.checker import ConnectionChecker, terms_of
from psxsim.certification.observation.checks import Check
from psxsim.certification.observation.facts import Refusal
from psxsim.certification.observation.logins import MAX_ID_LENGTH
from psxsim.dialects.common.fix import EXEC_TRANS_TYPE, EXEC_TYPE
from psxsim.dialects.common.orders import Request
from psxsim.dialects.common.reports import ReportKind
from psxsim.records.transcript import GARBLED, Line

ANSWER_SECONDS = 2.0
_CXL_REJ_REASON, _ORD_REJ_REASON = 102, 103
_DUPLICATE, _UNKNOWN_ORDER = "6", "1"
_CLIENT_ID = 109  # The firm's MPID.
# The session's tags, then ClOrdID, Text, TransactTime and SecondaryClOrdID.
_NOT_TERMS = frozenset((9, 10, 34, 43, 52, 97, 122, 369, 11, 58, 60, 526))
_ORDER_ID = re.compile(rb"\x0137=[^\x01]*")
# A Logout may be for any reason, but one with these words names a fault of the client's.
_BLAME = re.compile(r"too low|CompID|SendingTime|BeginString|MsgSeqNum", re.IGNORECASE)
_MISORDER_SECONDS = 1.0
_ABOUT_THE_ID = ("0", "1", _DUPLICATE)  # Too late, or unknown. Other checks cover these.
_REQUESTS = {
    "0": "heartbeat",
    "1": "test request",
    "2": "resend request",
    "4": "gap fill",
    "5": "logout",
    "F": "cancel",
    "G": "replace",
    "H": "status request",
    "V": "market data",
    "PQ": "mass cancel",
}
_ATTRIBUTES = {
    tag.SIDE: "side",
    tag.ORD_TYPE: "order type",
    tag.TIME_IN_FORCE: "time in force",
    tag.EXEC_INST: "instruction",
    tag.DISPLAY: "display",
}
_FLAGS = {
    tag.MIN_QTY: "minimum quantity",
    tag.MAX_FLOOR: "reserve",
    tag.DISCRETION_OFFSET: "discretion",
}


class _PendingAnswer(NamedTuple):
    """Something that the client has yet to answer, and when it was asked."""

    since: float
    what: str


class FixChecker(ConnectionChecker):
    """Also follows what the session layer has asked of the client, and whether it answered."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._pending: dict[Check, _PendingAnswer] = {}
        self._test_id = ""
        self._has_ordered = False
        self._answered_unasked: dict[Check, float] = {}

    def on_hole(self) -> None:
        super().on_hole()
        self._pending.clear()
        self._next = 0

    def finish(self, has_closed: bool) -> None:
        for check, (since, what) in self._pending.items():
            if self._seconds_since(since) > ANSWER_SECONDS:  # Else it was given no time.
                self._judge(check, f"{what} got no answer.")
        super().finish(has_closed)

    def _expect_answer(self, check: Check, what: str) -> None:
        now, answered = self._clock.now(), self._answered_unasked.pop(check, None)
        if answered is not None and now - answered <= _MISORDER_SECONDS:
            self._judge(check, None)
        else:
            self._pending.setdefault(check, _PendingAnswer(now, what))

    def _on_answer(self, check: Check) -> None:
        if pending := self._pending.pop(check, None):
            seconds = self._seconds_since(pending.since)
            fault = f"{pending.what} got its answer only after {seconds:.1f} s."
            self._judge(check, seconds > ANSWER_SECONDS and fault)
        elif self._venue.may_be_misordered:
            self._answered_unasked[check] = self._clock.now()

    def _on_received(self, line: Line) -> None:
        type, values = line.decoded.type, _values(line)
        if type == "4" or values.get(tags.POSS_DUP_FLAG) == "Y":
            self._on_answer(Check.RESEND_REQUESTS)
        test_id = values.get(tags.TEST_REQ_ID)
        is_unasked = test_id is not None and Check.TEST_REQUESTS not in self._pending
        if type == "0" and (test_id == self._test_id or is_unasked):
            self._on_answer(Check.TEST_REQUESTS)
        elif type == "2":
            self._on_answer(Check.RECOVERY)
        elif type == "5":
            self.has_logged_out = True
        elif "Y" in (values.get(tags.POSS_DUP_FLAG), values.get(tags.POSS_RESEND)) and type != "4":
            self.record.exercise("retransmission")
            if type in ("D", "G") and (client_id := values.get(tag.CL_ORD_ID, "")[:MAX_ID_LENGTH]):
                self.record.recall(client_id)
            return
        elif type in ("D", "F", "G"):
            self._on_request(type, values, line)
        elif not line.is_session:
            self._check_query_repeats(line, terms_of(line, _NOT_TERMS))
        if type in _REQUESTS:
            self.record.exercise(_REQUESTS[type])

    def _on_request(self, type: str, values: dict[int, str], line: Line) -> None:
        if type == "D":
            named: dict[str, object] = {name: values.get(key) for key, name in _ATTRIBUTES.items()}
            self._new_order(named | {n: values.get(key, "0") != "0" for key, n in _FLAGS.items()})
        elif tag.ORIG_CL_ORD_ID in values:
            self._change(values[tag.ORIG_CL_ORD_ID], line, terms_of(line, _NOT_TERMS))
        has_new_id = type != "F" or Request.CANCEL in self._dialect.requests_with_new_id
        if tag.CL_ORD_ID in values and has_new_id:
            self._new_id(values[tag.CL_ORD_ID], line)
            if type == "D":
                self._check_order_repeats(values[tag.CL_ORD_ID], line, terms_of(line, _NOT_TERMS))
        if not self._has_ordered:
            self._has_ordered = True
            self._judge(Check.SEQUENCE_NUMBERS, None)

    def _on_sent(self, line: Line) -> None:
        if line.decoded.name == GARBLED:
            return  # By a fault. The next message shows the gap.
        type, values = line.decoded.type, _values(line)
        number = int(values[tags.MSG_SEQ_NUM])
        if values.get(tags.POSS_DUP_FLAG) != "Y":
            if type != "A" and 0 < self._next < number:
                self._expect_answer(Check.RECOVERY, f"The gap before the venue's message {number}")
            self._next = number + 1
        if type == "4":
            self._next = max(self._next, int(values[tags.NEW_SEQ_NO]))
        elif type == "A":
            self._log_in(int(values[tags.HEART_BT_INT][:9]), number)
        elif type == "1":
            self._test_id = values[tags.TEST_REQ_ID]
            self._expect_answer(Check.TEST_REQUESTS, "A TestRequest")
        elif type == "2":
            first = values[tags.BEGIN_SEQ_NO]
            self._expect_answer(Check.RESEND_REQUESTS, f"The ResendRequest from {first}")
            is_joined = not (self._venue.is_live or self.record.is_day_whole)
            is_natural = (self._connection > 1 or is_joined) and not self._has_ordered
            self._judge(Check.SEQUENCE_NUMBERS, not is_natural and f"Message {first} never came.")
        elif type == "5":
            self._is_dismissed = True
            if not (self._venue.is_live or self.has_logged_out):
                self._on_recorded_logout(values.get(tags.TEXT, "")[:200])
            if values.get(tags.TEXT) == "End of day":
                self.record.exercise("end of day")
        elif type in ("3", "j"):
            self._on_reject(values)
        elif type in ("8", "9"):
            self._on_report(line, values, number)

    def _on_recorded_logout(self, text: str) -> None:
        if not self.is_logged_in:
            self.on_ended_by_venue(f"The venue answered the Logon with a Logout: {text!a}.")
        else:
            is_fault = _BLAME.search(text)
            self.on_ended_by_venue(f"The venue logged it out: {text!a}." if is_fault else "")

    def _on_reject(self, values: dict[int, str]) -> None:
        place = f", tag {values[tags.REF_TAG_ID]}" if tags.REF_TAG_ID in values else ""
        what = f"Message {values.get(tags.REF_SEQ_NUM)}{place}"
        self._judge(Check.WELL_FORMED, f"{what} was rejected: {values.get(tags.TEXT)}.")

    def _on_report(self, line: Line, values: dict[int, str], number: int) -> None:
        client_id, previous = values.get(tag.CL_ORD_ID, ""), values.get(tag.ORIG_CL_ORD_ID)
        client_id = client_id[:MAX_ID_LENGTH]
        if line.decoded.type == "9" and values.get(_CXL_REJ_REASON) == _UNKNOWN_ORDER:
            self._on_unknown_order((previous or "")[:MAX_ID_LENGTH])
        entry = self.record.recall(client_id)
        is_first, entry.answer = not entry.answer, entry.answer or number
        if values.get(tags.POSS_DUP_FLAG) == "Y" and not is_first:
            self.record.exercise("replayed message")
            return
        is_status = values.get(EXEC_TYPE) == "I" or values.get(EXEC_TRANS_TYPE) == "3"
        # After a duplicate's reject, the order that first had the ClOrdID lives on.
        is_duplicate = values.get(_ORD_REJ_REASON) == _DUPLICATE
        # The dialect wants a number in OrderID, but in a log it may be any text.
        frame = _ORDER_ID.sub(b"\x0137=0", line.raw)
        if is_status or is_duplicate or (report := self._dialect.read(frame)) is None:
            return
        kind, code = report.kind, values.get(tags.TEXT, "")[:200]
        if kind is ReportKind.REFUSED:
            self.record.exercise("cancel reject")
            if previous and values.get(_CXL_REJ_REASON) not in _ABOUT_THE_ID:
                self._refused(Refusal(previous, entry.price, code))
            return
        entry.is_buy = values[tag.SIDE] == "1" if tag.SIDE in values else entry.is_buy
        entry.firm = values.get(_CLIENT_ID, entry.firm)[:MAX_ID_LENGTH]
        self._check_self_trade(report, client_id, entry)
        self._on_news(report, client_id, entry)
        if previous not in (None, client_id):
            self._end(self.record.recall((previous or "")[:MAX_ID_LENGTH]))
        if kind is ReportKind.BROKEN:
            self.record.exercise("bust")
        elif kind is ReportKind.REJECTED:
            self.record.exercise("reject")
            self._refused(Refusal(client_id, entry.price, code, values.get(_ORD_REJ_REASON, "")))
        elif kind in (ReportKind.ACCEPTED, ReportKind.REPLACED) and is_first:
            self._accepted()
        elif kind in (ReportKind.REPRICED, ReportKind.RESTATED, ReportKind.REPLACED):
            self.record.exercise("reprice")

    def _on_unknown_order(self, client_id: str) -> None:
        """A file cannot show that a FIX session began the day, so the venue's word is needed."""
        record = self.record
        is_whole = record.is_day_whole and not record.has_forgotten_ids
        if not self._venue.is_live and is_whole and client_id not in record.ids:
            self._judge(Check.KNOWN_ORDERS, f"No order has had {client_id!a}.")


def _values(line: Line) -> dict[int, str]:
    return {field.tag or 0: str(field.value) for field in reversed(line.decoded.fields)}
