"""Judging a connection that speaks OUCH 4.2, OUCH 5.0 or RASH."""

from collections.abc import Callable
from typing import Any

from gateways.protocols import ProtocolName
from gateways.transport.link import Link
from psxsim.observation.checks import Check
from psxsim.observation.dossier import Dossier, Known
from psxsim.observation.watcher import Watcher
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
_LONG_TIFS = (0, 99_998, 99_999)


class SoupWatcher(Watcher):
    def __init__(
        self, link: Link, dossier: Dossier, protocol: ProtocolName, clock: Callable[[], float]
    ) -> None:
        super().__init__(link, dossier, protocol, clock)
        self._resumes_at = 0  # The sequence number of its Login Request.
        self._next = 0  # The number of the venue's next message.
        self._last_user_refs: dict[int, int] = {}  # By UserRefIdx.

    def _on_received(self, line: Line) -> None:
        name, ids, values = line.decoded.name, line.decoded.client_ids, _values(line)
        if name == "Login Request":
            self._resumes_at = values["sequence"]
        elif name == "Logout Request":
            self.has_logged_out = True
        elif name.startswith("Enter Order") or name == "Replace Order":
            if self._is_retransmission(ids[-1], line):
                self.dossier.exercise("retransmission")
                return
            self._request(line, values)
        elif name in ("Cancel Order", "Modify Order"):
            self._change(ids[0])
        if name in _EXERCISES:
            self.dossier.exercise(_EXERCISES[name])

    def _is_retransmission(self, token: str, line: Line) -> bool:
        """After reconnecting, a client may send again whatever it has had no answer to."""
        known = self.dossier.ids.get(token)
        if known is None or known.connection == self._connection or known.request != hash(line.raw):
            return False
        return not known.answer or 1 < self._resumes_at <= known.answer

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
            self._change(ids[0])
            if (old := self.dossier.ids.get(ids[0])) is not None:
                old.is_being_replaced = True
        self._new_id(ids[-1], line, fault)

    def _on_sent(self, line: Line) -> None:
        name, dossier, values = line.decoded.name, self.dossier, _values(line)
        if name == "Login Accepted":
            self._log_in(1)
            self._next, untold = values["sequence"], dossier.next_untold
            if untold:
                fault = f"It logged in at message {self._next}, and had not been sent {untold}."
                self._judge(Check.RECOVERY, self._next > untold and fault)
            dossier.next_untold = max(untold, self._next)
        elif name == "End of Session":
            self._is_dismissed = True
        elif not line.is_session:
            self._next += 1
            if self._next <= dossier.next_untold:
                dossier.exercise("replayed message")
                return
            dossier.next_untold = self._next
            if line.decoded.client_ids:
                self._on_report(name, line.decoded.client_ids, values)
        if name in _EXERCISES:
            dossier.exercise(_EXERCISES[name])

    def _on_report(self, name: str, ids: tuple[str, ...], values: dict[str, Any]) -> None:
        token, *previous = ids if "new_token" in values else ids[::-1]
        if "user_ref" in values:
            channel, last = values.get("user_ref_idx", 0), self._last_user_refs
            last[channel] = max(last.get(channel, 0), values["user_ref"])
        known = self.dossier.recall(token)
        is_followed = bool(known.answer)  # Else its beginning was before our time, or is forgotten.
        if name.startswith("Accepted") or name == "Replaced":
            self._accepted()
            for old in previous:
                self._end(self.dossier.recall(old))
            shares = values.get("open_shares", values.get("shares", 0))
            known.answer, known.ended = self._next - 1, None
            known.open_shares = 0 if values.get("state") == "D" else shares
        elif name == "Rejected":
            known.answer = self._next - 1
            self._refused(token)
        elif not is_followed:
            return
        else:
            self._on_news(name, token, known, values)
        if not known.open_shares:
            self._end(known)

    def _on_news(self, name: str, token: str, known: Known, values: dict[str, Any]) -> None:
        if name == "Executed":
            known.open_shares -= values["shares"]
            self.dossier.exercise("partial fill" if known.open_shares else "fill")
        elif name == "Order Modified":
            known.open_shares = values["open_shares"]
        elif "decrement" in values:
            known.open_shares -= values["decrement"]
            if values["reason"] != "U":
                self.dossier.exercise("cancel by the venue")
            elif known.is_being_replaced:  # An invalid replace cancels the order, and no more.
                self._refused(token)


def _values(line: Line) -> dict[str, Any]:
    return {field.name: field.value for field in line.decoded.fields}


def _attributes(values: dict[str, Any]) -> dict[str, object]:
    """A RASH number that is not all digits is decoded as text."""
    tif, shown, shares = values["tif"], values.get("max_floor"), values["shares"]
    return {
        "side": values["side"],
        "time in force": str(tif) if isinstance(tif, str) or tif in _LONG_TIFS else "in seconds",
        "display": values["display"],
        "sweep": values.get("iso") in ("Y", "y"),
        "minimum quantity": bool(values.get("min_qty")),
        "reserve": isinstance(shown, int) and isinstance(shares, int) and 0 < shown < shares,
        "peg": values.get("peg", values.get("price_type", "N")) not in ("N", "L", ""),
        "route": values.get("route"),
    }
