"""What a case does to the session. The venue provokes each event, and the client must react."""

from gateways.fix.codec import tags
from gateways.fix.session_account import SessionAccount
from psxsim.certification.endings import Failed, Unresponsive
from psxsim.certification.exam import Exam
from psxsim.certification.operator import Instruction
from psxsim.certification.requests import text
from psxsim.certification.wire import Connection, fields_of
from psxsim.records.transcript import Line

_JUMP = 5
_LOGINS_TO_AGREE = 3
_INTERVALS_ALLOWED = 3  # A FIX peer gives up after 2.4.
_LOGIN_CLAUSE = "FIX session: Logon. SoupBinTCP: Login Request."


async def log_in(exam: Exam) -> None:
    """Before every case. One login spans them, so mostly there is nothing to do."""
    seat, wire = exam.seat, exam.wire
    wire.is_barred = False
    if wire.current is None or not wire.current.is_open:
        try:
            await _connect(exam)
        except Failed as failed:
            fault, warning = failed.failure, wire.warning
            remedy = fault.remedy or "Check the address, the login and the password."
            raise Unresponsive(
                f"{fault.message} {warning.cause}" if warning else fault.message,
                *(fault.expected, fault.received),
                warning.remedy if warning and warning.remedy else remedy,
                fault.clause or _LOGIN_CLAUSE,
            ) from None
    seat.connection, exam.watch.may_leave = wire.current, False


async def reconnect(exam: Exam) -> None:
    seat, old = exam.seat, exam.seat.connection
    exam.watch.may_leave = True
    if old is not None and not await exam.watch.until(
        lambda: not old.is_open, exam.timeout_seconds
    ):
        raise Failed("The connection has not ended.", "a disconnect", "it is open")
    exam.wire.is_barred = False
    try:
        new = await _connect(exam)
    except Failed as failed:
        if exam.wire.warning:
            failed.failure.message += f" {exam.wire.warning.cause}"
        raise Failed(failed.failure.message, "a login", failed.failure.received) from None
    seat.connection, exam.watch.may_leave = new, False
    if old is not None:
        _check_resumption(exam, old, new)


async def _connect(exam: Exam) -> Connection:
    seat, wire, seconds = exam.seat, exam.wire, exam.operator.patience_seconds
    is_new_day = seat.connection is None
    instruction: Instruction = {
        "type": "connect",
        "protocol": seat.protocol,
        "host": seat.host,
        "port": seat.tcp_port,
        "login": seat.name,
        "password": seat.port.password or "",
        "target_comp_id": seat.comp_id if seat.protocol.is_fix else None,
        "heartbeat_seconds": exam.heartbeat_seconds if seat.protocol.is_fix else 1,
        "new_day": is_new_day,
    }
    sentence = "Log in again, and carry on the same session."
    if is_new_day:
        target = f", to TargetCompID {seat.comp_id}" if seat.protocol.is_fix else ""
        sentence = f"Log in at {seat.host}:{seat.tcp_port} as {seat.name}{target}."
    await exam.tell(instruction, sentence)
    warning = None

    def has_logged_in() -> bool:
        nonlocal warning
        if wire.warning is not None and wire.warning is not warning:
            warning = wire.warning
            exam.operator.inform(f"{warning.cause} {warning.remedy}")
        return wire.current is not None and wire.current.is_open

    for _ in range(_LOGINS_TO_AGREE):
        if not await exam.watch.until(has_logged_in, seconds):
            raise Failed(f"The client did not log in within {seconds:g} s.", "a login", "none")
        if not (is_new_day and seat.port.adopt_sequence_numbers) or await _stays(exam):
            break
    assert wire.current is not None
    exam.observed("Login", f"{seat.name} is accepted", f"accepted from {wire.current.link.peer}")
    return wire.current


async def _stays(exam: Exam) -> bool:
    """A FIX client with a past may log out once, to say which number it expects."""
    connection, since = _connection(exam), len(exam.wire.heard)
    _send_test_request(exam)

    def has_answered() -> bool:
        return any(exam.watch.from_client(name, since) for name in ("Heartbeat", "ResendRequest"))

    await exam.watch.until(lambda: has_answered() or not connection.is_open, exam.timeout_seconds)
    return connection.is_open


def _check_resumption(exam: Exam, old: Connection, new: Connection) -> None:
    assert new.login is not None
    if exam.seat.protocol.is_fix:
        wanted = "a Logon that carries on the numbers"
        if new.login.get(tags.RESET_SEQ_NUM_FLAG) == "Y" or _number(new.login) == 1:
            message = "The client resets its sequence numbers on a reconnect, and so loses reports."
            remedy = "Keep both numbers for the day, and send 141=Y only to begin one."
            raise Failed(message, wanted, fields_of(new.login), remedy)
        exam.observed("Resumption", wanted, f"34={_number(new.login)}")
        return
    unread = old.next_number
    asked = int(text(new.login, "sequence"))
    wanted = f"a sequence number from 1 to {unread}"
    if not 1 <= asked <= unread:
        message = "The client does not ask for the messages that it missed while it was away."
        remedy = "Count Sequenced Data packets, and log in again with the next number."
        raise Failed(message, wanted, str(asked), remedy)
    exam.observed("Resumption", wanted, str(asked))


async def drop(exam: Exam) -> None:
    """As a network does, without a word. The client is kept out until `reconnect`."""
    _connection(exam).link.close()
    await _leave(exam)


async def log_out(exam: Exam) -> None:
    exam.watch.may_leave = exam.wire.is_barred = True
    since = len(exam.wire.heard)
    await exam.tell({"type": "logout"}, "Log out.")
    name = "Logout" if exam.seat.protocol.is_fix else "Logout Request"
    await _await_farewell(exam, name, since, exam.operator.patience_seconds)


async def venue_logs_out(exam: Exam) -> None:
    exam.watch.may_leave = exam.wire.is_barred = True
    since = len(exam.wire.heard)
    await exam.control.post(f"/v1/ports/{exam.seat.name}/disconnect")
    await _await_farewell(exam, "Logout", since, exam.timeout_seconds)


async def end_day(exam: Exam) -> None:
    """The orders' lives end with the day, so no later step can have an outcome for them."""
    exam.watch.may_leave = exam.wire.is_barred = True
    connection = _connection(exam)
    await exam.seat.begin_day()
    for order in exam.orders.values():
        order.number = 0
    await exam.watch.until(lambda: not connection.is_open, exam.timeout_seconds)
    await exam.tell({"type": "logout"}, "The day has ended. Make the client ready for a new one.")
    await exam.operator.await_ready()


async def _await_farewell(exam: Exam, name: str, since: int, seconds: float) -> None:
    connection = _connection(exam)
    await exam.watch.until(lambda: not connection.is_open, seconds)
    if not exam.watch.from_client(name, since):
        raise Failed(f"The client sent no {name}.", name, "nothing")
    exam.observed("Leaving", name, name)
    await _leave(exam)


async def _leave(exam: Exam) -> None:
    exam.watch.may_leave = exam.wire.is_barred = True
    await exam.watch.until(lambda: not exam.seat.account.conversations, exam.timeout_seconds)


async def expect_disconnect(exam: Exam) -> None:
    exam.watch.may_leave, connection = True, _connection(exam)
    if not await exam.watch.until(lambda: not connection.is_open, exam.timeout_seconds):
        raise Failed("The client stayed connected.", "a disconnect", "it carried on")
    exam.observed("Leaving", "a disconnect", "a disconnect")


async def expect_heartbeat(exam: Exam) -> None:
    name = "Heartbeat" if exam.seat.protocol.is_fix else "Client Heartbeat"
    await _await_timer(exam, name)


async def expect_test_request(exam: Exam) -> None:
    await _await_timer(exam, "TestRequest")


async def _await_timer(exam: Exam, name: str) -> None:
    login, since = _connection(exam).login, len(exam.wire.heard)
    interval = int(text(login, tags.HEART_BT_INT) or 1) if login else 1
    if not interval:
        remedy = "Log on with a HeartBtInt, such as 30."
        raise Failed("The client has turned heartbeats off.", "108 above 0", "108=0", remedy)
    seconds = _INTERVALS_ALLOWED * min(interval, 300)
    exam.operator.inform(f"Send nothing. We wait up to {seconds} s for a {name}.")

    def has_come() -> bool:  # A Heartbeat that answers a TestRequest shows no timer.
        lines = exam.watch.from_client(name, since)
        return any(name != "Heartbeat" or line.get(tags.TEST_REQ_ID) is None for line in lines)

    wanted = f"a {name} of its own accord, at an interval of {interval} s"
    if not await exam.watch.until(has_come, seconds):
        raise Failed(f"The client sent no {name} in {seconds} s.", wanted, "nothing")
    exam.observed("Timer", wanted, name)


async def expect_resend_request(exam: Exam) -> None:
    watch = exam.watch
    if not await watch.until(lambda: watch.from_client("ResendRequest"), exam.timeout_seconds):
        raise Failed("The client did not ask for what it missed.", "a ResendRequest", "nothing")
    line = watch.from_client("ResendRequest")[0]
    exam.observed("Gap", "a ResendRequest", f"7={text(line, 7)} 16={text(line, 16)}")


async def test_request(exam: Exam) -> None:
    since, test_id = len(exam.wire.heard), _send_test_request(exam)

    def answers() -> list[str]:
        return [text(line, tags.TEST_REQ_ID) for line in exam.watch.from_client("Heartbeat", since)]

    wanted = f"a Heartbeat with 112={test_id}"
    if not await exam.watch.until(lambda: test_id in answers(), exam.timeout_seconds):
        got = f"a Heartbeat with 112={answers()[0] or 'absent'}" if answers() else "nothing"
        raise Failed("The client did not answer the TestRequest with its TestReqID.", wanted, got)
    exam.observed("TestRequest", wanted, wanted)


async def resend_request(exam: Exam) -> None:
    """The venue loses count from the client's latest order, and so finds a gap."""
    sent = [line for line in exam.wire.heard if line.is_inbound and not line.is_session]
    store = _account(exam).store
    was_next = store.next_inbound
    first = _number(sent[-1]) if sent else was_next - 1
    await exam.control.post(f"/v1/ports/{exam.seat.name}/sequence", {"next_inbound": first})
    _send_test_request(exam)
    wanted = f"messages from {first} on again, with 43=Y, or a gap fill"
    if not await exam.watch.until(lambda: store.next_inbound > was_next, exam.timeout_seconds):
        got = f"message {store.next_inbound} is still missing"
        raise Failed("The client did not fill the venue's gap.", wanted, got)
    exam.observed("ResendRequest", wanted, "the gap is filled")


async def sequence_jump(exam: Exam) -> None:
    """Numbers that no message had, which the venue will gap-fill."""
    number = _account(exam).store.next_outbound + _JUMP
    await exam.control.post(f"/v1/ports/{exam.seat.name}/sequence", {"next_outbound": number})
    _send(exam, tags.HEARTBEAT, b"")


async def sequence_reset(exam: Exam) -> None:
    account = _account(exam)
    number = account.store.next_outbound + _JUMP
    _send(exam, tags.SEQUENCE_RESET, b"36=%d\x01" % number)
    with exam.seat.service.days.turns.turn():
        account.session.skip_to(number)


def _send_test_request(exam: Exam) -> str:
    test_id = f"CERT{_account(exam).store.next_outbound}"
    _send(exam, tags.TEST_REQUEST, b"112=%b\x01" % test_id.encode())
    return test_id


def _send(exam: Exam, msg_type: bytes, body: bytes) -> None:
    account = _account(exam)
    with exam.seat.service.days.turns.turn():
        account.session.send_own(msg_type, body)
        for conversation in account.conversations:
            conversation.wake()


def _account(exam: Exam) -> SessionAccount:
    account = exam.seat.account
    assert isinstance(account, SessionAccount)
    return account


def _connection(exam: Exam) -> Connection:
    """The one that the case is about, even if the client has already made another by itself."""
    connection = exam.seat.connection or exam.wire.current
    assert connection is not None, "every case begins with a login"
    return connection


def _number(line: Line) -> int:
    return int(text(line, tags.MSG_SEQ_NUM))
