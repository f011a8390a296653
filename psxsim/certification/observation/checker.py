"""The checks on a connection that do not depend on its protocol."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Collection

from psxsim.certification.observation import logins
from psxsim.certification.observation.checks import Check
from psxsim.certification.observation.clocks import Clock
from psxsim.certification.observation.facts import Facts, Refusal
from psxsim.certification.observation.logins import MAX_ID_LENGTH, ClientIdRecord, LoginRecord
from psxsim.certification.observation.repeats import Finding, Moment
from psxsim.certification.observation.self_trades import Fill, SelfTradeFinder
from psxsim.dialects.common.registry import DIALECTS
from psxsim.dialects.common.reports import Report, ReportKind
from psxsim.records.transcript import GARBLED, Line

# A request that comes sooner than this after the news of its order's end may have crossed it.
RACE_SECONDS = 0.5
HEARTBEAT_SLACK_SECONDS = 0.5
_TRANSCRIPT_LINES = 12


class ConnectionChecker(ABC):
    """Reads one connection's messages, and counts its faults in its login's record."""

    def __init__(
        self, record: LoginRecord, venue: Facts, clock: Clock, self_trades: SelfTradeFinder
    ) -> None:
        record.connections += 1
        self.record = record
        self.is_logged_in = False
        self.has_logged_out = False
        self._self_trades = self_trades
        self._venue = venue
        self._dialect = DIALECTS[venue.protocol]
        self._clock = clock
        self._connection = record.connections
        self._transcript: deque[logins.TimedLine] = deque(maxlen=_TRANSCRIPT_LINES)
        self._heartbeat_seconds = 0.0  # 0 while none is owed.
        self._last_received = clock.now()
        self._ending: str | None = None  # If the venue ended it: the client's fault, or empty.
        self._is_dismissed = False  # The venue has sent a Logout or End of Session.
        self._next = 0  # The number of the venue's next message.

    def on_line(self, line: Line) -> None:
        self._transcript.append(logins.TimedLine(self._clock.epoch_seconds(), line))
        if not line.is_inbound:
            if self._last_received == math.inf:
                self._last_received = self._clock.now()
            self._on_sent(line)
            return
        self._check_silence()
        is_unreadable = line.decoded.name == GARBLED or line.decoded.type == "?"
        fault = line.get("reason") or "no message has that type and length"
        self._judge(Check.WELL_FORMED, is_unreadable and f"A message cannot be read: {fault}.")
        if not is_unreadable:
            self._on_received(line)

    def on_ended_by_venue(self, fault: str) -> None:
        """`fault` is empty unless the client is known to have brought that about."""
        self._ending = self._ending or fault

    def on_hole(self) -> None:
        """A file lacks some messages here, so nothing that they could explain is a fault."""
        self.excuse_silence()
        self.record.is_day_whole = False
        self.record.repeats.forget()

    def excuse_silence(self) -> None:
        """The silence is timed afresh from the next message, since the hole lasts until then."""
        self._last_received = math.inf

    def join(self, heartbeat_seconds: float) -> None:
        """A file does not have the venue's answer to the login."""
        self.is_logged_in, self._heartbeat_seconds = True, heartbeat_seconds
        self.on_hole()

    def finish(self, has_closed: bool) -> None:
        """Once: when the socket has closed, or the observation ends."""
        self._check_silence()
        fault = self._ending
        if not self.is_logged_in:
            if fault:
                self._judge(Check.LOGIN, fault)
            return
        if fault or self._venue.is_live or (self.has_logged_out and fault is None):
            self._judge(Check.NOT_DROPPED, fault)
        is_ended_by_venue = fault is not None or self._is_dismissed or self._venue.was_cut()
        if self.has_logged_out:
            self._judge(Check.LOGOUT, None)
        # A client is right to drop a venue that has stalled.
        elif has_closed and not (is_ended_by_venue or self._clock.is_catching_up()):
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
                example = logins.FaultExample(
                    self._clock.epoch_seconds(), str(fault), tuple(self._transcript)
                )
                counts.examples.append(example)

    def _log_in(self, heartbeat_seconds: float, first_number: int, session: str = "") -> None:
        self.is_logged_in, self._heartbeat_seconds = True, heartbeat_seconds
        self._last_received = self._clock.now()
        self._judge(Check.LOGIN, None)
        is_at_start = first_number <= 2  # Message 1 only says that the day has begun.
        self.record.enter_session(self._venue.session(session), is_at_start)
        self.record.exercise("reconnect" if self.record.exercised["login"] else "login")

    def _seconds_since(self, start: float) -> float:
        """The least that the client can have taken to send what is being read."""
        return self._clock.earliest() - start

    def _moment(self) -> Moment:
        return Moment(self._clock.now(), self._clock.earliest(), self._connection)

    def _check_silence(self) -> None:
        interval, silence = self._heartbeat_seconds, self._seconds_since(self._last_received)
        self._last_received = self._clock.now()
        is_owed = interval and not (
            self.has_logged_out or self._is_dismissed or self._venue.was_cut()
        )
        if is_owed and silence >= interval / 2:
            is_late = silence > interval + max(interval / 5, HEARTBEAT_SLACK_SECONDS)
            fault = f"It was silent for {silence:.1f} s, and the interval is {interval:g} s."
            self._judge(Check.HEARTBEATS, is_late and fault)

    def _new_id(self, client_id: str, line: Line, fault: str = "") -> None:
        """The venue knows the day's ids, and we those that it may not have come to yet."""
        entry = self.record.ids.get(client_id)
        is_on_its_way = entry and not entry.answer and entry.connection == self._connection
        if is_on_its_way or self._venue.has_order(client_id):
            fault = f"{client_id!a} had been used already."
        elif len(client_id) <= MAX_ID_LENGTH:
            is_answered = entry is not None and entry.answer and not entry.request
            entry = entry if entry is not None and is_answered else ClientIdRecord()
            entry.request, entry.connection = hash(line.raw), self._connection
            if requested := line.decoded.requested:
                entry.price = requested.price[:MAX_ID_LENGTH]
            self.record.remember(client_id, entry)
        self._judge(Check.UNIQUE_IDS, fault)

    def _check_order_repeats(self, client_id: str, line: Line, terms: int) -> None:
        """After `_new_id`. An id that was used already is a fault of another kind."""
        entry, asked = self.record.ids.get(client_id), line.decoded.requested
        if entry is None or asked is None or entry.terms or not self._venue.shows_answers:
            return
        entry.terms = terms
        price = asked.price and f"at {asked.price}"
        what = " ".join(filter(None, (asked.side, asked.shares, asked.symbol, price)))[:80]
        findings = self.record.repeats.on_order(terms, client_id, what, self._moment())
        self._judge_repeats(findings, Check.RESENT_ORDERS)
        if entry.answer:  # The files are out of order here.
            self.record.repeats.on_answer(terms, client_id, entry.was_rejected, self._moment())

    def _check_query_repeats(self, line: Line, terms: int) -> None:
        self._judge_repeats(self.record.repeats.on_query(terms, line.decoded.name, self._moment()))

    def _judge_repeats(self, findings: list[Finding], *others: Check) -> None:
        faults = dict(findings)
        for check in (Check.RUNAWAY_REPEATS, Check.REPEATED_REQUESTS, *others):
            self._judge(check, faults.get(check))

    def _new_order(self, attributes: dict[str, object]) -> None:
        self.record.orders += 1
        for name, value in attributes.items():
            if value is True:
                self.record.exercise(name)
            elif value not in (None, False, ""):
                self.record.exercise(f"{name} {str(value)[:16]}")

    def _change(self, client_id: str, line: Line, terms: int) -> None:
        """A cancel, replace or modify names this order."""
        entry, repeats, shown = (
            self.record.ids.get(client_id),
            self.record.repeats,
            client_id[:MAX_ID_LENGTH],
        )
        self._judge_repeats(repeats.on_change(terms, shown, line.decoded.name, self._moment()))
        is_known = entry is not None or self._venue.has_order(client_id)
        if is_known or self._venue.knows_every_order():
            self._judge(Check.KNOWN_ORDERS, not is_known and f"No order has had {shown!a}.")
        if entry is None:
            return
        repeats.on_progress(entry.terms)
        if not self._venue.shows_answers:
            return
        age = 0.0 if entry.ended is None else self._seconds_since(entry.ended)
        fault = f"It was told {age:.1f} s earlier that {client_id!a} had finished or been replaced."
        self._judge(Check.LIVE_ORDERS, age > RACE_SECONDS and fault)
        if entry.ended is not None and age <= RACE_SECONDS:
            self.record.exercise("cancel or replace that lost a race")

    def _end(self, entry: ClientIdRecord) -> None:
        if entry.ended is None:
            entry.ended = self._clock.now()

    def _on_news(self, report: Report, client_id: str, entry: ClientIdRecord) -> None:
        """What any report on an order that we are following may show."""
        entry.open_shares = report.open_shares_after(entry.open_shares)
        if not entry.open_shares:
            self._end(entry)
        kind, repeats = report.kind, self.record.repeats
        if kind in (ReportKind.ACCEPTED, ReportKind.REJECTED):
            entry.was_rejected = kind is ReportKind.REJECTED
            repeats.on_answer(entry.terms, client_id, entry.was_rejected, self._moment())
        elif kind is ReportKind.EXECUTED:
            self.record.exercise("partial fill" if entry.open_shares else "fill")
            if not report.took_liquidity:
                repeats.on_progress(entry.terms)
        elif kind is ReportKind.CANCELED and not report.was_requested:
            self.record.exercise("cancel by the venue")
        elif kind in (ReportKind.CANCELED, ReportKind.MODIFIED, ReportKind.REPLACED):
            repeats.on_progress(entry.terms)
            repeats.on_progress(client_id)

    def _check_self_trade(self, report: Report, client_id: str, entry: ClientIdRecord) -> None:
        if report.kind is ReportKind.EXECUTED and report.match not in ("", "0"):  # 0: routed.
            whose = (self.record.login, entry.firm or self._venue.firm(), client_id)
            fill = Fill(*whose, entry.is_buy, report.shares, report.price)
            fault = self._self_trades.on_fill(report.match[:MAX_ID_LENGTH], fill)
            self._judge(Check.SELF_TRADES, fault)

    def _accepted(self) -> None:
        for check in (Check.ON_TICK, Check.VALID_ORDERS):
            self._judge(check, None)
        if self._venue.has_risk_limits():
            self._judge(Check.RISK_LIMITS, None)

    def _refused(self, refusal: Refusal) -> None:
        if (explanation := self._venue.explain(refusal)) is None:
            return
        check, words = explanation
        if check is Check.RISK_LIMITS and self._clock.is_catching_up():
            return  # Orders that piled up while we stalled can break a limit on their rate.
        is_shown = len(self.record.counts[check].examples) < logins.MAX_EXAMPLES
        self._judge(check, f"Order {refusal.client_id!a}. {words() if is_shown else ''}")


def terms_of(line: Line, left_out: Collection[str | int]) -> int:
    """A hash of all that a request says, but for the fields with these names or tags."""
    kept = [field for field in line.decoded.fields if (field.tag or field.name) not in left_out]
    return hash((line.decoded.type, *kept))
