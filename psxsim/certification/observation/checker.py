"""The checks on a connection that do not depend on its protocol."""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from gateways.ports.notices import WARNING, Notice
from psxsim.certification.observation import checks, logins
from psxsim.certification.observation.checks import Check
from psxsim.certification.observation.logins import MAX_ID_LENGTH, ClientIdRecord, LoginRecord
from psxsim.certification.observation.venue_facts import VenueFacts
from psxsim.dialects.common.registry import DIALECTS
from psxsim.dialects.common.reports import Report, ReportKind
from psxsim.records.transcript import GARBLED, Line

# A request that comes sooner than this after the news of its order's end may have crossed it.
RACE_SECONDS = 0.5
HEARTBEAT_SLACK_SECONDS = 0.5
_TRANSCRIPT_LINES = 12


class ConnectionChecker(ABC):
    """Reads one connection's messages, and counts its faults in its login's record."""

    def __init__(self, record: LoginRecord, venue: VenueFacts, clock: Callable[[], float]) -> None:
        record.connections += 1
        self.record = record
        self.is_logged_in = False
        self.has_logged_out = False
        self._link = venue.link
        self._venue = venue
        self._dialect = DIALECTS[venue.protocol]
        self._clock = clock
        self._connection = record.connections
        self._transcript: deque[logins.TimedLine] = deque(maxlen=_TRANSCRIPT_LINES)
        self._heartbeat_seconds = 0.0  # 0 while none is owed.
        self._last_received = clock()
        self._ending: Notice | None = None  # Why the venue ended the connection, if it did.
        self._is_dismissed = False  # The venue has sent a Logout or End of Session.
        self._next = 0  # The number of the venue's next message.

    def on_line(self, line: Line) -> None:
        self._transcript.append(logins.TimedLine(time.time(), line))
        if not line.is_inbound:
            self._on_sent(line)
            return
        self._check_silence()
        is_unreadable = line.decoded.name == GARBLED or line.decoded.type == "?"
        fault = line.get("reason") or "no message has that type and length"
        self._judge(Check.WELL_FORMED, is_unreadable and f"A message cannot be read: {fault}.")
        if not is_unreadable:
            self._on_received(line)

    def on_notice(self, notice: Notice) -> None:
        if self._link.conversation.is_closed() and not self._link.was_cut:
            self._ending = notice

    def finish(self, has_closed: bool) -> None:
        """Once: when the socket has closed, or the observation ends."""
        self._check_silence()
        ending = self._ending
        fault = ending and ending.level == WARNING and f"{ending.cause} {ending.remedy}"
        if not self.is_logged_in:
            if fault:
                self._judge(Check.LOGIN, fault)
            return
        self._judge(Check.NOT_DROPPED, fault)
        if self.has_logged_out:
            self._judge(Check.LOGOUT, None)
        elif has_closed and not (ending or self._is_dismissed or self._link.was_cut):
            self._judge(Check.LOGOUT, "It disconnected without logging out.")

    @abstractmethod
    def _on_received(self, line: Line) -> None: ...

    @abstractmethod
    def _on_sent(self, line: Line) -> None: ...

    def _judge(self, check: Check, fault: object) -> None:
        """One chance to fail the check, which a `fault` that is not empty took."""
        counts = self.record.counts[check]
        counts.chances += 1
        if fault:
            counts.faults += 1
            if len(counts.examples) < logins.MAX_EXAMPLES:
                example = logins.FaultExample(time.time(), str(fault), tuple(self._transcript))
                counts.examples.append(example)

    def _log_in(self, heartbeat_seconds: float) -> None:
        self.is_logged_in, self._heartbeat_seconds = True, heartbeat_seconds
        self._last_received = self._clock()
        self._judge(Check.LOGIN, None)
        self.record.enter_session(self._venue.session())
        self.record.exercise("reconnect" if self.record.exercised["login"] else "login")

    def _check_silence(self) -> None:
        now, interval = self._clock(), self._heartbeat_seconds
        silence, self._last_received = now - self._last_received, now
        is_owed = interval and not (self.has_logged_out or self._is_dismissed or self._link.was_cut)
        if is_owed and silence >= interval / 2:
            is_late = silence > interval + max(interval / 5, HEARTBEAT_SLACK_SECONDS)
            fault = f"It was silent for {silence:.1f} s, and the interval is {interval:g} s."
            self._judge(Check.HEARTBEATS, is_late and fault)

    def _new_id(self, client_id: str, line: Line, fault: str = "") -> None:
        """The venue knows the day's ids, and we those that it may not have come to yet."""
        entry = self.record.ids.get(client_id)
        is_on_its_way = entry and not entry.answer and entry.connection == self._connection
        if is_on_its_way or self._venue.order_of(client_id):
            fault = f"{client_id!a} had been used already."
        elif len(client_id) <= MAX_ID_LENGTH:
            self.record.remember(client_id, ClientIdRecord(hash(line.raw), self._connection))
        self._judge(Check.UNIQUE_IDS, fault)

    def _new_order(self, attributes: dict[str, object]) -> None:
        self.record.orders += 1
        for name, value in attributes.items():
            if value is True:
                self.record.exercise(name)
            elif value not in (None, False, ""):
                self.record.exercise(f"{name} {str(value)[:16]}")

    def _change(self, client_id: str) -> None:
        """A cancel, replace or modify names this order."""
        entry = self.record.ids.get(client_id)
        is_unknown = entry is None and not self._venue.order_of(client_id)
        fault = f"No order has had {client_id[:MAX_ID_LENGTH]!a}."
        self._judge(Check.KNOWN_ORDERS, is_unknown and fault)
        if entry is None:
            return
        age = 0.0 if entry.ended is None else self._clock() - entry.ended
        fault = f"It was told {age:.1f} s earlier that {client_id!a} had finished or been replaced."
        self._judge(Check.LIVE_ORDERS, age > RACE_SECONDS and fault)
        if entry.ended is not None and age <= RACE_SECONDS:
            self.record.exercise("cancel or replace that lost a race")

    def _end(self, entry: ClientIdRecord) -> None:
        if entry.ended is None:
            entry.ended = self._clock()

    def _on_news(self, report: Report, entry: ClientIdRecord) -> None:
        """What any report on an order that we are following may show."""
        entry.open_shares = report.open_shares_after(entry.open_shares)
        if not entry.open_shares:
            self._end(entry)
        if report.kind is ReportKind.EXECUTED:
            self.record.exercise("partial fill" if entry.open_shares else "fill")
        elif report.kind is ReportKind.CANCELED and not report.was_requested:
            self.record.exercise("cancel by the venue")

    def _accepted(self) -> None:
        for check in (Check.ON_TICK, Check.VALID_ORDERS):
            self._judge(check, None)
        if self._venue.has_risk_limits():
            self._judge(Check.RISK_LIMITS, None)

    def _refused(self, client_id: str) -> None:
        """The wire has only a letter, so the cause comes from the order's history."""
        refusal = self._venue.last_refusal(client_id)
        if refusal and (check := checks.failed_by(refusal[0])):
            is_shown = len(self.record.counts[check].examples) < logins.MAX_EXAMPLES
            self._judge(check, f"Order {client_id!a}. {refusal[1]() if is_shown else ''}")
