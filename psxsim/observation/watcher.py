"""Judging one connection: what does not depend on its protocol."""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from exchange.history.explain import explain
from gateways.ports.account import Account
from gateways.ports.notices import WARNING, Notice
from gateways.protocols import ProtocolName
from gateways.transport.link import Link
from psxsim.observation import checks
from psxsim.observation.checks import Check
from psxsim.observation.dossier import MAX_EXAMPLES, Dossier, Example, Heard, Known
from psxsim.records.transcript import GARBLED, Line

# A request that comes sooner than this after the news of its order's end may have crossed it.
RACE_SECONDS = 0.5
HEARTBEAT_SLACK_SECONDS = 0.5
_TRANSCRIPT_LINES = 12
_MAX_ID_LENGTH = 64  # The venue takes none longer.


class Watcher(ABC):
    def __init__(
        self, link: Link, dossier: Dossier, protocol: ProtocolName, clock: Callable[[], float]
    ) -> None:
        dossier.connections += 1
        self.dossier = dossier
        self.is_logged_in = False
        self.has_logged_out = False
        self._link = link
        self._protocol = protocol
        self._clock = clock
        self._connection = dossier.connections
        self._transcript: deque[Heard] = deque(maxlen=_TRANSCRIPT_LINES)
        self._heartbeat_seconds = 0.0  # 0 while none is owed.
        self._last_heard = clock()
        self._ending: Notice | None = None  # Why the venue ended the connection, if it did.
        self._is_dismissed = False  # The venue has said goodbye.

    def hear(self, line: Line) -> None:
        self._transcript.append(Heard(time.time(), line))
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
        tally = self.dossier.tallies[check]
        tally.chances += 1
        if fault:
            tally.faults += 1
            if len(tally.examples) < MAX_EXAMPLES:
                tally.examples.append(Example(time.time(), str(fault), tuple(self._transcript)))

    def _log_in(self, heartbeat_seconds: float) -> None:
        self.is_logged_in, self._heartbeat_seconds = True, heartbeat_seconds
        self._last_heard = self._clock()
        self._judge(Check.LOGIN, None)
        self.dossier.enter_session(self._link.context.sequencer.venue.session)
        self.dossier.exercise("reconnect" if self.dossier.exercised["login"] else "login")

    def _check_silence(self) -> None:
        now, interval = self._clock(), self._heartbeat_seconds
        silence, self._last_heard = now - self._last_heard, now
        is_owed = interval and not (self.has_logged_out or self._is_dismissed or self._link.was_cut)
        if is_owed and silence >= interval / 2:
            is_late = silence > interval + max(interval / 5, HEARTBEAT_SLACK_SECONDS)
            fault = f"It was silent for {silence:.1f} s, and the interval is {interval:g} s."
            self._judge(Check.HEARTBEATS, is_late and fault)

    def _account(self) -> Account | None:
        return self._link.context.directory.find(self._protocol, self.dossier.login)

    def _order_of(self, client_id: str) -> int:
        account = self._account()
        return 0 if account is None else account.find(client_id)

    def _new_id(self, client_id: str, line: Line, fault: str = "") -> None:
        """The venue knows the day's ids, and we those that it may not have come to yet."""
        known = self.dossier.ids.get(client_id)
        is_on_its_way = known and not known.answer and known.connection == self._connection
        if is_on_its_way or self._order_of(client_id):
            fault = f"{client_id!a} had been used already."
        elif len(client_id) <= _MAX_ID_LENGTH:
            self.dossier.remember(client_id, Known(hash(line.raw), self._connection))
        self._judge(Check.UNIQUE_IDS, fault)

    def _new_order(self, attributes: dict[str, object]) -> None:
        self.dossier.orders += 1
        for name, value in attributes.items():
            if value is True:
                self.dossier.exercise(name)
            elif value not in (None, False, ""):
                self.dossier.exercise(f"{name} {str(value)[:16]}")

    def _change(self, client_id: str) -> None:
        """A cancel, replace or modify names this order."""
        known = self.dossier.ids.get(client_id)
        is_unknown = known is None and not self._order_of(client_id)
        self._judge(Check.KNOWN_ORDERS, is_unknown and f"No order has had {client_id[:64]!a}.")
        if known is None:
            return
        age = 0.0 if known.ended is None else self._clock() - known.ended
        fault = f"It was told {age:.1f} s earlier that {client_id!a} had finished or been replaced."
        self._judge(Check.LIVE_ORDERS, age > RACE_SECONDS and fault)
        if known.ended is not None and age <= RACE_SECONDS:
            self.dossier.exercise("cancel or replace that lost a race")

    def _end(self, known: Known) -> None:
        if known.ended is None:
            known.ended = self._clock()

    def _accepted(self) -> None:
        for check in (Check.ON_TICK, Check.VALID_ORDERS):
            self._judge(check, None)
        account = self._account()
        if account is not None and account.venue.has_risk_limits(account.name):
            self._judge(Check.RISK_LIMITS, None)

    def _refused(self, client_id: str) -> None:
        """The wire has only a letter, so the cause comes from the order's history."""
        life = self._link.context.sequencer.history.life(self._order_of(client_id))
        refusals = [
            i for i, each in enumerate(life) if each.type in ("rejected", "replace-refused")
        ]
        if refusals and (check := checks.failed_by(life[refusals[-1]].cause)):
            is_shown = len(self.dossier.tallies[check].examples) < MAX_EXAMPLES
            why = explain(life)[refusals[-1]].why if is_shown else ""
            self._judge(check, f"Order {client_id!a}. {why}")
