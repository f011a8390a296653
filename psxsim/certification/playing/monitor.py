"""Waits on the client's wire, and meanwhile checks what holds in every case."""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import Callable

from gateways.fix.codec.tags import MSG_SEQ_NUM, POSS_DUP_FLAG, POSS_RESEND, REF_TAG_ID, TEXT
from psxsim.certification.endings import Failed, Unexplained
from psxsim.certification.operators.operator import Operator
from psxsim.certification.playing import fix_messages, requests
from psxsim.certification.venue.client_session import ClientSession
from psxsim.certification.venue.tap import MAX_MESSAGES, fields_of
from psxsim.records.transcript import GARBLED, Line

_POLL_SECONDS = 0.02  # For what does not show on the wire.
_HARMLESS = ("OrderStatusRequest", "MarketDataRequest", "Account Query")
_CANCELS = ("Cancel Order", "OrderCancelRequest", "Mass Cancel", "PurgeRequest")
_REJECTS = ("Reject", "BusinessMessageReject")
STAGED_REJECT = "Rejected as the case asks, though 38=OrderQty is valid"  # Its Text.


class ClientMonitor:
    """Reads the client's messages during one attempt, and queues those that are requests."""

    def __init__(self, session: ClientSession, operator: Operator, timeout_seconds: float) -> None:
        self.timeout_seconds = timeout_seconds  # For what a client does by itself.
        self.requests: deque[Line] = deque()  # Order messages that no step has taken yet.
        self.repeats: list[Line] = []  # Since the last instruction.
        self.may_leave = True  # Until it has logged in, and while a case has it away.
        self.may_cancel = False  # Without being told which orders, or how.
        self.excuse_requests: Callable[[], None] | None = None  # Takes some out of `requests`.
        self._session = session
        self._tap = session.tap
        self._is_fix = session.dialect.is_fix
        self._operator = operator
        self._read = 0
        self._previous: Line | None = None  # The client's last message, on FIX.
        self._changing = ""  # The id of the order that a change is awaited for.
        self._asked: list[Line] = []  # The requests of this round.

    async def until(self, is_done: Callable[[], object], seconds: float = 0) -> bool:
        """False if the time runs out. Raises Failed if the client does wrong meanwhile."""
        deadline = time.monotonic() + (seconds or self.timeout_seconds)
        while True:
            self._tap.changed.clear()
            self._read_on()
            if is_done():
                return True
            self._check_connection()
            self._operator.check()
            if time.monotonic() >= deadline:
                return False
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_POLL_SECONDS):
                    await self._tap.changed.wait()

    def check_idle(self) -> None:
        """The client is connected, and has sent nothing that it was not asked for."""
        self._read_on()
        self._check_connection()
        if self.requests and self.excuse_requests is not None:
            self.excuse_requests()
        if self.requests:
            line = self.requests[0]
            message = f"The client sent a message that it was not asked for: {line.decoded.name}."
            diagnosis = requests.of_unasked(self._session.dialect, line, self._asked)
            raise Failed(message, "no order message", fields_of(line)).explain(diagnosis)

    def await_change(self, client_id: str) -> None:
        """A change without a token of its own may be asked for twice, and then is no repeat."""
        self._changing = client_id

    def from_client(self, *names: str, since: int = 0) -> list[Line]:
        messages = self._tap.messages[since:]
        return [line for line in messages if line.is_inbound and line.decoded.name in names]

    def _check_connection(self) -> None:
        connection = self._session.connection
        if connection and not (self.may_leave or connection.is_open or connection.link.was_cut):
            logouts = [requests.text(line, TEXT) for line in self.from_client("Logout")]
            cause, remedy = self._tap.last_warning()
            message = f"The connection ended. {cause or ''.join(logouts[-1:])}".strip()
            # If the venue ended it, the venue has said why.
            kind = Failed if connection.was_ended_by_venue else Unexplained
            raise kind(message, "it stays open", "a disconnect", remedy)

    def _read_on(self) -> None:
        messages = self._tap.messages
        if self._tap.messages_left <= 0:
            message = f"The client floods the venue: {MAX_MESSAGES:,} messages in one case."
            raise Failed(message, remedy="Look for a loop that answers every message with another.")
        while self._read < len(messages):
            self._read += 1
            self._on_line(messages[self._read - 1])
        if self._tap.reuse and not self._session.port.adopt_sequence_numbers:
            raise fix_messages.reuse_of_number(*self._tap.reuse)

    def _on_line(self, line: Line) -> None:
        name = line.decoded.name
        if name in _REJECTS and (line.is_inbound or line.get(TEXT) != STAGED_REJECT):
            why = requests.text(line, TEXT) or "no reason is given"
            tag = requests.text(line, REF_TAG_ID)
            why += tag and f", tag {tag}"
            if line.is_inbound:
                message = f"The client rejected a valid message: {why}."
                remedy = "Check the client's dictionary and validation against that message."
            else:
                message = f"The venue rejected the client's message: {why}."
                remedy = "Correct the field that the Reject names."
            raise Failed(message, f"no {name}", fields_of(line), remedy, "FIX session: Reject.")
        if not line.is_inbound or name in _HARMLESS:
            return
        if name in (GARBLED, "Unknown"):
            remedy = "Check each message's type, length and, on FIX, checksum."
            message = "The client sent a malformed message."
            raise Failed(message, "a valid message", fields_of(line), remedy, "Message formats.")
        if self._is_fix:
            self._check_fix(line)
        if line.is_session:
            return
        if self._is_repeat(line):
            self.repeats.append(line)
            return
        self._session.sent.add(self._identity(line))
        self._changing = ""
        if self.may_cancel and name in _CANCELS:
            return
        self._asked.append(line)
        self.requests.append(line)

    def _check_fix(self, line: Line) -> None:
        fix_messages.check_form(line)
        fix_messages.check_time(line, self._previous or line)
        self._previous = line
        if line.decoded.name == "ResendRequest" and self._session.profile.has_strict_recovery:
            fix_messages.check_resend_requests(self.from_client("ResendRequest"))
        if line.decoded.name == "SequenceReset":
            fix_messages.check_sequence_reset(line)
        elif line.get(POSS_DUP_FLAG) == "Y":
            fix_messages.check_resent(line, self._tap.originals.get(line.get(MSG_SEQ_NUM)))

    def _is_repeat(self, line: Line) -> bool:
        """On SoupBinTCP any message may be sent again as it was. FIX wants a repeat marked."""
        is_marked = "Y" in (line.get(POSS_DUP_FLAG), line.get(POSS_RESEND))
        is_asked = self._changing in line.decoded.client_ids and not is_marked
        if is_asked and not requests.new_id(self._session.dialect, line):
            return False
        return (is_marked or not self._is_fix) and self._identity(line) in self._session.sent

    def _identity(self, line: Line) -> bytes:
        type, client_ids = line.decoded.type, line.decoded.client_ids
        return repr((type, client_ids)).encode() if self._is_fix else line.raw
