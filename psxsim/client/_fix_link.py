"""The initiator's end of a FIX session over one socket: numbers, recovery and timers."""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import Iterable

from gateways.fix.codec import checks, tags
from gateways.fix.codec.framing import MAX_FRAME_BYTES, Framer, GarbledError
from gateways.fix.codec.message import Message
from gateways.fix.codec.rejects import SessionReject, encode_text
from gateways.fix.codec.timestamps import format_for_version
from gateways.fix.session.gaps import EarlyMessages, endless_range
from gateways.fix.session.logon import describe_too_low
from psxsim.client import _fix_codec
from psxsim.client._common import _Socket

_LOGON_TIMEOUT_S = 10.0
# In heartbeat intervals of silence, as in QuickFIX.
_TEST_REQUEST_AFTER = 1.2
_GIVE_UP_AFTER = 2.4

_Fields = Iterable[tuple[int, bytes | None]]


class LogonRejected(ConnectionError):
    """The server refused the logon. `text` is its Logout's, and empty if it gave no reason."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.text = text

    def __str__(self) -> str:
        reason = self.text or "the server closed the connection without a word; its log says why"
        return f"logon rejected: {reason}"


class _FixLink(_Socket):
    """Acts on each message as it arrives, and keeps those meant for the caller in `inbox`.

    Reading never pauses, since a TestRequest may lie behind any number of reports.
    """

    def __init__(
        self, version: bytes, sender: bytes, target: bytes, numbers: tuple[int, int]
    ) -> None:
        super().__init__()
        self.next_outbound, self.next_inbound = numbers
        self.skips_the_past = False  # Then it counts from whatever the server's Logon has.
        self.inbox: deque[tuple[int, Message]] = deque()  # With each message's number.
        self.ended_in_order = False
        self.last_frame = b""  # The last that was sent.
        self._version = version
        self._sender = sender
        self._target = target
        self._framer = Framer()
        self._early = EarlyMessages()
        self._logged_on = False
        self._logging_out = False
        self._ending: str | None = None  # Why the session ended.
        self._refusal: str | None = None  # The text of a Logout that answered our Logon.
        # TestReqID -> the number of the Heartbeat that answered it, or None until one has.
        self._probes: dict[bytes, int | None] = {}
        self._heartbeat_s = 0
        self._last_heard_s = self._loop.time()
        self._test_request_sent = False

    # What the client calls.

    async def log_on(self, heartbeat_s: int, fields: _Fields) -> None:
        if self._ending is None:
            self._write(tags.LOGON, fields)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LOGON_TIMEOUT_S):
                while not self._logged_on and self._ending is None:
                    await self.wait()
        if self._refusal is not None:
            raise LogonRejected(self._refusal) from self._error
        if not self._logged_on:
            raise ConnectionError(self._ending or f"no Logon came within {_LOGON_TIMEOUT_S:g} s")
        if heartbeat_s:
            self._heartbeat_s = heartbeat_s
            self._keep_alive()

    def send(self, msg_type: bytes, fields: _Fields) -> None:
        if not self._is_open():
            raise ConnectionError(self._ending or "the connection is closed")
        self._write(msg_type, fields)

    def timestamp(self, time_ns: int) -> bytes:
        return format_for_version(time_ns, self._version)

    async def wait(self) -> None:
        """Until something has arrived or the session ends. Raises if it has ended already."""
        if self._ending is not None:
            raise ConnectionError(self._ending) from self._error
        self._changed.clear()
        await self._changed.wait()

    async def round_trip(self) -> int:
        """The number of the Heartbeat that answers a new TestRequest, once all before it is in."""
        test_id = b"SYNC%d" % self.next_outbound
        self.send(tags.TEST_REQUEST, [(tags.TEST_REQ_ID, test_id)])
        self._probes[test_id] = None
        try:
            while (number := self._probes[test_id]) is None or number >= self.next_inbound:
                await self.wait()
            return number
        finally:
            del self._probes[test_id]

    async def log_out(self) -> None:
        if self._is_open():
            self._write(tags.LOGOUT, [])
            self._logging_out = True
        self.ended_in_order = True
        await self._let_server_close()

    # What asyncio calls.

    def data_received(self, data: bytes) -> None:
        self._framer.feed(data)
        self._changed.set()
        while self._ending is None:
            try:
                frame = self._framer.next_frame()
                if frame is None:
                    return
                self._on_message(_fix_codec.read(frame))
            except GarbledError as error:
                # Once logged on, the next message shows the gap.
                if not self._logged_on:
                    self._end(f"the answer to the Logon is not FIX: {error.reason}")
            except SessionReject as fault:
                self._give_up(f"the server sent a malformed message: {fault}", str(fault))

    def connection_lost(self, error: Exception | None) -> None:
        if self._ending is None and not self._logged_on:
            self._refusal = ""
        super().connection_lost(error)
        if self._logging_out:
            self._end("the connection is closed")
        else:
            self._end("the server closed the connection; its log says why")

    # Receiving.

    def _on_message(self, message: Message) -> None:
        self._last_heard_s = self._loop.time()
        self._test_request_sent = False
        number = checks.required_number(message, tags.MSG_SEQ_NUM)
        if message.type == tags.LOGOUT:
            self._on_logout(message, number)
        elif not self._logged_on and message.type != tags.LOGON:
            self._end(f"the server answered the Logon with a message of type {message.type!r}")
        elif message.type == tags.SEQUENCE_RESET and message.get(tags.GAP_FILL_FLAG) != b"Y":
            self._skip_to(message)
        elif number >= self.next_inbound:
            self._on_new(message, number)
        elif message.get(tags.POSS_DUP_FLAG) != b"Y":
            text = describe_too_low(self.next_inbound, number)
            self._give_up(f"the server's {text}; connect without `resume` to start afresh", text)
        while self.next_inbound in self._early.by_number:
            self._on_expected(self._early.pop(self.next_inbound))

    def _on_new(self, message: Message, number: int) -> None:
        # These do not wait for their turn: if they are early, a gap fill may pass over them.
        test_id = message.get(tags.TEST_REQ_ID)
        if message.type == tags.LOGON:
            if self.skips_the_past and not self._logged_on:
                self.next_inbound = number
            self._logged_on = True
        elif message.type == tags.RESEND_REQUEST:
            self._fill_gap(message)
        elif message.type == tags.TEST_REQUEST:
            self._send_if_open(tags.HEARTBEAT, [(tags.TEST_REQ_ID, test_id)])
        elif message.type == tags.HEARTBEAT and test_id and test_id in self._probes:
            self._probes[test_id] = number

        if number == self.next_inbound:
            self._on_expected(message)
            return
        if self._early.opens_gap(self.next_inbound, number):
            wanted = endless_range(self.next_inbound, self._version)
            self._send_if_open(tags.RESEND_REQUEST, wanted)
        self._early.add(number, message)

    def _on_expected(self, message: Message) -> None:
        if message.type not in tags.SESSION_TYPES or message.type == tags.REJECT:
            self.inbox.append((self.next_inbound, message))
        self.next_inbound += 1
        if message.type == tags.SEQUENCE_RESET:
            self._skip_to(message)

    def _skip_to(self, sequence_reset: Message) -> None:
        new_number = checks.required_number(sequence_reset, tags.NEW_SEQ_NO)
        self.next_inbound = max(self.next_inbound, new_number)
        self._early.discard_below(self.next_inbound)

    def _fill_gap(self, request: Message) -> None:
        """Never resend: an order that comes late is worse than one that is lost."""
        first = checks.required_number(request, tags.BEGIN_SEQ_NO)
        last = checks.required_number(request, tags.END_SEQ_NO)
        after_last = min(last + 1, self.next_outbound) if last else self.next_outbound
        if not 0 < first < after_last or self._transport.is_closing():
            return
        now_ns = time.time_ns()
        gap_fill = [
            (tags.POSS_DUP_FLAG, b"Y"),
            (tags.ORIG_SENDING_TIME, self.timestamp(now_ns)),
            (tags.NEW_SEQ_NO, b"%d" % after_last),
            (tags.GAP_FILL_FLAG, b"Y"),
        ]
        self._transport.write(self._frame(tags.SEQUENCE_RESET, first, now_ns, gap_fill))
        # The gap fill may have covered a TestRequest whose answer somebody is waiting for.
        for test_id, answer in self._probes.items():
            if answer is None:
                self._send_if_open(tags.TEST_REQUEST, [(tags.TEST_REQ_ID, test_id)])

    def _on_logout(self, message: Message, number: int) -> None:
        text = (message.get(tags.TEXT) or b"").decode(errors="replace")
        if not self._logged_on:
            self._refusal = text or "the server's Logout gives no reason; its log says why"
            self._end(self._refusal)
            return
        if number == self.next_inbound:
            self.next_inbound += 1
        self._send_if_open(tags.LOGOUT, [])
        self.ended_in_order = True
        if self._logging_out:
            self._end("the connection is closed")
        else:
            self._end(f"the server logged us out: {text or 'its log says why'}")

    # Sending.

    def _is_open(self) -> bool:
        return not self._logging_out and not self._transport.is_closing()

    def _send_if_open(self, msg_type: bytes, fields: _Fields) -> None:
        if self._is_open():
            self._write(msg_type, fields)

    def _write(self, msg_type: bytes, fields: _Fields) -> None:
        frame = self._frame(msg_type, self.next_outbound, time.time_ns(), fields)
        if len(frame) > MAX_FRAME_BYTES:
            raise ValueError(f"the message is longer than {MAX_FRAME_BYTES} bytes")
        self._transport.write(frame)
        self.last_frame = frame
        self.next_outbound += 1
        self._last_sent_s = self._loop.time()

    def _frame(self, msg_type: bytes, number: int, now_ns: int, fields: _Fields) -> bytes:
        header = [
            (tags.MSG_SEQ_NUM, b"%d" % number),
            (tags.SENDER_COMP_ID, self._sender),
            (tags.SENDING_TIME, self.timestamp(now_ns)),
            (tags.TARGET_COMP_ID, self._target),
        ]
        return _fix_codec.write(self._version, msg_type, [*header, *fields])

    # Timers and ending.

    def _keep_alive(self) -> None:
        if not self._is_open():
            return
        now_s = self._loop.time()
        silent_s = now_s - self._last_heard_s
        if silent_s >= _GIVE_UP_AFTER * self._heartbeat_s:
            self._end(f"the server sent nothing for {silent_s:.0f} s")
            self.abort()
            return
        if silent_s >= _TEST_REQUEST_AFTER * self._heartbeat_s and not self._test_request_sent:
            self._test_request_sent = True
            self._write(tags.TEST_REQUEST, [(tags.TEST_REQ_ID, b"TEST")])
        elif now_s - self._last_sent_s >= self._heartbeat_s:
            self._write(tags.HEARTBEAT, [])
        patience = _GIVE_UP_AFTER if self._test_request_sent else _TEST_REQUEST_AFTER
        due_s = min(
            self._last_sent_s + self._heartbeat_s, self._last_heard_s + patience * self._heartbeat_s
        )
        self._timer = self._loop.call_at(due_s, self._keep_alive)

    def _give_up(self, reason: str, text: str) -> None:
        self._send_if_open(tags.LOGOUT, [(tags.TEXT, encode_text(text))])
        self._end(reason)

    def _end(self, reason: str) -> None:
        if self._ending is None:
            self._ending = reason
        if self._timer is not None:
            self._timer.cancel()
        self._transport.close()
        self._changed.set()
