"""Judging a connection that speaks FIX 4.2, FIX 4.4 or FLITE."""

from collections.abc import Callable
from typing import NamedTuple

from gateways.fix.codec import order_tags as tag
from gateways.fix.codec import tags
from gateways.protocols import ProtocolName
from gateways.transport.link import Link
from psxsim.observation.checks import Check
from psxsim.observation.dossier import Dossier
from psxsim.observation.watcher import Watcher
from psxsim.records.transcript import GARBLED, Line

ANSWER_SECONDS = 2.0
_EXEC_TRANS_TYPE, _CXL_REJ_REASON, _ORD_REJ_REASON, _EXEC_TYPE, _LEAVES_QTY = 20, 102, 103, 150, 151
_RESTATEMENT_REASON = 378
_BUST, _STATUS = "1", "3"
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
    54: "side",
    40: "order type",
    59: "time in force",
    18: "instruction",
    9140: "display",
}
_FLAGS = {110: "minimum quantity", 111: "reserve", 389: "discretion"}


class _Owed(NamedTuple):
    since: float
    what: str


class FixWatcher(Watcher):
    def __init__(
        self, link: Link, dossier: Dossier, protocol: ProtocolName, clock: Callable[[], float]
    ) -> None:
        super().__init__(link, dossier, protocol, clock)
        self._owed: dict[Check, _Owed] = {}
        self._test_id = ""
        self._next = 0  # The number of the venue's next message.
        self._has_ordered = False

    def finish(self, has_closed: bool) -> None:
        for check, (since, what) in self._owed.items():
            if self._clock() - since > ANSWER_SECONDS:  # Else it was given no time.
                self._judge(check, f"{what} got no answer.")
        super().finish(has_closed)

    def _owe(self, check: Check, what: str) -> None:
        self._owed.setdefault(check, _Owed(self._clock(), what))

    def _settle(self, check: Check) -> None:
        if owed := self._owed.pop(check, None):
            seconds = self._clock() - owed.since
            fault = f"{owed.what} got its answer only after {seconds:.1f} s."
            self._judge(check, seconds > ANSWER_SECONDS and fault)

    def _on_received(self, line: Line) -> None:
        type, values = line.decoded.type, _values(line)
        if type == "4" or values.get(tags.POSS_DUP_FLAG) == "Y":
            self._settle(Check.RESEND_REQUESTS)
        if type == "0" and values.get(tags.TEST_REQ_ID) == self._test_id:
            self._settle(Check.TEST_REQUESTS)
        elif type == "2":
            self._settle(Check.RECOVERY)
        elif type == "5":
            self.has_logged_out = True
        elif "Y" in (values.get(tags.POSS_DUP_FLAG), values.get(tags.POSS_RESEND)) and type != "4":
            self.dossier.exercise("retransmission")
            if type in ("D", "G") and (client_id := values.get(tag.CL_ORD_ID, "")[:64]):
                self.dossier.recall(client_id)
            return
        elif type in ("D", "F", "G"):
            self._on_request(type, values, line)
        if type in _REQUESTS:
            self.dossier.exercise(_REQUESTS[type])

    def _on_request(self, type: str, values: dict[int, str], line: Line) -> None:
        if type == "D":
            named: dict[str, object] = {name: values.get(key) for key, name in _ATTRIBUTES.items()}
            self._new_order(named | {n: values.get(key, "0") != "0" for key, n in _FLAGS.items()})
        elif tag.ORIG_CL_ORD_ID in values:
            self._change(values[tag.ORIG_CL_ORD_ID])
        if tag.CL_ORD_ID in values and (type, self._protocol) != ("F", ProtocolName.FLITE):
            self._new_id(values[tag.CL_ORD_ID], line)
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
                self._owe(Check.RECOVERY, f"The gap before the venue's message {number}")
            self._next = number + 1
        if type == "A":
            self._log_in(int(values[tags.HEART_BT_INT]))
        elif type == "1":
            self._test_id = values[tags.TEST_REQ_ID]
            self._owe(Check.TEST_REQUESTS, "A TestRequest")
        elif type == "2":
            first = values[tags.BEGIN_SEQ_NO]
            self._owe(Check.RESEND_REQUESTS, f"The ResendRequest from {first}")
            is_natural = self._connection > 1 and not self._has_ordered
            self._judge(Check.SEQUENCE_NUMBERS, not is_natural and f"Message {first} never came.")
        elif type == "5":
            self._is_dismissed = True
            if values.get(tags.TEXT) == "End of day":
                self.dossier.exercise("end of day")
        elif type in ("3", "j"):
            self._on_reject(values)
        elif type in ("8", "9"):
            self._on_report(type, values, number)

    def _on_reject(self, values: dict[int, str]) -> None:
        place = f", tag {values[tags.REF_TAG_ID]}" if tags.REF_TAG_ID in values else ""
        what = f"Message {values.get(tags.REF_SEQ_NUM)}{place}"
        self._judge(Check.WELL_FORMED, f"{what} was rejected: {values.get(tags.TEXT)}.")

    def _on_report(self, type: str, values: dict[int, str], number: int) -> None:
        client_id, previous = values.get(tag.CL_ORD_ID, ""), values.get(tag.ORIG_CL_ORD_ID)
        known, exec_type = self.dossier.recall(client_id), values.get(_EXEC_TYPE)
        is_first, known.answer = not known.answer, known.answer or number
        if values.get(tags.POSS_DUP_FLAG) == "Y" and not is_first:
            self.dossier.exercise("replayed message")
            return
        if type == "9":
            self.dossier.exercise("cancel reject")
            if values.get(_CXL_REJ_REASON) not in ("0", "1", "6") and previous:
                self._refused(previous)
            return
        if exec_type == "I" or values.get(_EXEC_TRANS_TYPE) == _STATUS:
            return
        if exec_type == "8" and values.get(_ORD_REJ_REASON) == "6":
            return  # A duplicate's. The order that first had the ClOrdID lives on.
        is_open = values.get(_LEAVES_QTY) != "0"
        if not is_open:
            self._end(known)
        if previous not in (None, client_id):
            self._end(self.dossier.recall(previous or ""))
        if exec_type == "H" or values.get(_EXEC_TRANS_TYPE) == _BUST:
            self.dossier.exercise("bust")
        elif exec_type in ("1", "2", "F"):
            self.dossier.exercise("partial fill" if is_open else "fill")
        elif exec_type == "8":
            self.dossier.exercise("reject")
            self._refused(client_id)
        elif exec_type in ("0", "5") and is_first:
            self._accepted()
        elif exec_type in ("4", "C") and values.get(tags.TEXT, "U") != "U":
            self.dossier.exercise("cancel by the venue")
        elif exec_type == "5" or values.get(_RESTATEMENT_REASON) == "3":
            self.dossier.exercise("reprice")


def _values(line: Line) -> dict[int, str]:
    return {field.tag or 0: str(field.value) for field in reversed(line.decoded.fields)}
