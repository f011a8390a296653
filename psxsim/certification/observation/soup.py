"""The checks on a connection that runs on SoupBinTCP."""

from typing import Any

from psxsim.certification.observation.checker import ConnectionChecker, terms_of
from psxsim.certification.observation.checks import Check
from psxsim.certification.observation.facts import Refusal
from psxsim.dialects.common.reports import ReportKind
from psxsim.records.transcript import Line

_EXERCISES = {
    "Replace Order": "replace",
    "Cancel Order": "cancel",
    "Modify Order": "modify",
    "Client Heartbeat": "heartbeat",
    "Logout Request": "logout",
    "Rejected": "reject",
    "AIQ Canceled": "self-match",
    "Priority Update": "reprice",
    "Restated": "reprice",
    "Broken Trade": "bust",
    "End of Session": "end of day",
    "Account Query": "account query",
    "Mass Cancel": "mass cancel",
}
_NAMED_TIFS = (0, 99_998, 99_999)  # Any other is a number of seconds.
_PACKET_HEADER_BYTES = 3
_OWN_IDS = ("token", "new_token", "user_ref", "cl_ord_id")
_LOGIN_REJECTS = {"A": "not authorized", "S": "the session is not available"}


class SoupChecker(ConnectionChecker):
    """Follows each order's open shares, since these reports give only the changes."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._resumes_at = 0  # The sequence number of its Login Request.
        self._last_user_refs: dict[int, int] = {}  # By UserRefIdx.

    def on_hole(self) -> None:
        super().on_hole()
        self.record.has_lost_count = True

    def _on_received(self, line: Line) -> None:
        name, ids, values = line.decoded.name, line.decoded.client_ids, _values(line)
        if name == "Login Request":
            self._resumes_at = values["sequence"]
        elif name == "Logout Request":
            self.has_logged_out = True
        elif name.startswith("Enter Order") or name == "Replace Order":
            if self._is_retransmission(ids[-1], line):
                self.record.exercise("retransmission")
                return
            self._request(line, values)
        elif name in ("Cancel Order", "Modify Order"):
            self._change(ids[0], line, terms_of(line, _OWN_IDS))
        elif not line.is_session:
            self._check_query_repeats(line, terms_of(line, ("user_ref",)))
        if name in _EXERCISES:
            self.record.exercise(_EXERCISES[name])

    def _is_retransmission(self, token: str, line: Line) -> bool:
        """After reconnecting, a client may send again whatever it has had no answer to."""
        entry = self.record.ids.get(token)
        if entry is None or entry.connection == self._connection or entry.request != hash(line.raw):
            return False
        return not entry.answer or 1 < self._resumes_at <= entry.answer

    def _request(self, line: Line, values: dict[str, Any]) -> None:
        ids, fault = line.decoded.client_ids, ""
        if "user_ref" in values:
            channel = values.get("user_ref_idx", 0)
            last = self._last_user_refs.get(channel, 0)
            if values["user_ref"] <= last:
                fault = f"UserRefNum {values['user_ref']} is not above {last}, so it is ignored."
        if len(ids) == 1:
            self._new_order(_attributes(values))
        else:
            self._change(ids[0], line, terms_of(line, _OWN_IDS))
            if (old := self.record.ids.get(ids[0])) is not None:
                old.is_being_replaced, old.price = True, str(values["price"])
        self._new_id(ids[-1], line, fault)
        if len(ids) == 1:
            self._check_order_repeats(ids[0], line, terms_of(line, _OWN_IDS))

    def _on_sent(self, line: Line) -> None:
        name, record, values = line.decoded.name, self.record, _values(line)
        if name == "Login Accepted":
            self._log_in(1, values["sequence"], values["session"])
            if record.has_lost_count:  # A replay could not be told from news.
                record.ids.clear()
                record.next_unsent, record.has_lost_count = 0, False
            self._next, unsent = values["sequence"], record.next_unsent
            if unsent:
                fault = f"It logged in at message {self._next}, and had not been sent {unsent}."
                self._judge(Check.RECOVERY, self._next > unsent and fault)
            record.is_day_whole &= self._next <= max(unsent, 2)
            record.next_unsent = max(unsent, self._next)
        elif name == "Login Rejected" and not self._venue.is_live:
            code = str(values.get("reason", ""))[:1]
            self.on_ended_by_venue(
                f"The login was rejected: {_LOGIN_REJECTS.get(code, ascii(code))}."
            )
        elif name == "End of Session":
            self._is_dismissed = True
        elif not line.is_session:
            self._next += 1
            if self._next <= record.next_unsent:
                record.exercise("replayed message")
                return
            record.next_unsent = self._next
            if line.decoded.client_ids:
                self._on_report(line, values)
        if name in _EXERCISES:
            record.exercise(_EXERCISES[name])

    def _on_report(self, line: Line, values: dict[str, Any]) -> None:
        ids, report = line.decoded.client_ids, self._dialect.read(line.raw[_PACKET_HEADER_BYTES:])
        token, *previous = ids if "new_token" in values else ids[::-1]
        if "user_ref" in values:
            channel, last = values.get("user_ref_idx", 0), self._last_user_refs
            last[channel] = max(last.get(channel, 0), values["user_ref"])
        entry = self.record.recall(token)
        if report is None:
            return
        self._check_self_trade(report, token, entry)
        if report.kind in (ReportKind.ACCEPTED, ReportKind.REPLACED):
            self._accepted()
            for old in previous:
                self._end(self.record.recall(old))
                entry.firm = self.record.recall(old).firm
            entry.is_buy, entry.firm = values["side"] == "B", values.get("firm") or entry.firm
            entry.answer, entry.ended = self._next - 1, None
        elif report.kind is ReportKind.REJECTED:
            entry.answer = self._next - 1
            self._refused(Refusal(token, entry.price, line.decoded.reason))
        elif not entry.answer:  # Its beginning was before our time, or is forgotten.
            return
        self._on_news(report, token, entry)
        if report.was_requested and entry.is_being_replaced:
            # An invalid replace cancels the order, and no more.
            self._refused(Refusal(token, entry.price, None))


def _values(line: Line) -> dict[str, Any]:
    return {field.name: field.value for field in line.decoded.fields}


def _attributes(values: dict[str, Any]) -> dict[str, object]:
    """A RASH number that is not all digits is decoded as text."""
    tif, shown, shares = values.get("tif", ""), values.get("max_floor"), values["shares"]
    return {
        "side": values["side"],
        "time in force": str(tif) if isinstance(tif, str) or tif in _NAMED_TIFS else "in seconds",
        "display": values.get("display"),
        "sweep": values.get("iso") in ("Y", "y"),
        "minimum quantity": bool(values.get("min_qty")),
        "reserve": isinstance(shown, int) and isinstance(shares, int) and 0 < shown < shares,
        "peg": values.get("peg", values.get("price_type", "N")) not in ("N", "L", ""),
        "route": values.get("route"),
    }
