"""What a case does to the session. The venue provokes each event, and the client must react."""

from functools import partial

from gateways.fix.codec import tags
from psxsim.certification.endings import Failed, Unresponsive
from psxsim.certification.operators.operator import Instruction
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.requests import text
from psxsim.certification.venue.tap import Connection, fields_of
from psxsim.records.transcript import Line

_JUMP = 5
_LOGINS_TO_AGREE = 3
_INTERVALS_ALLOWED = 3  # A FIX peer gives up after 2.4.
_LOGIN_CLAUSE = "FIX session: Logon. SoupBinTCP: Login Request."


async def log_in(player: CasePlayer) -> None:
    """Before every case. One login spans them, so mostly there is nothing to do."""
    session, tap = player.session, player.tap
    tap.is_barred = False
    if tap.current is None or not tap.current.is_open:
        try:
            await _connect(player)
        except Failed as failed:
            fault, warning = failed.failure, tap.warning
            remedy = fault.remedy or "Check the address, the login and the password."
            raise Unresponsive(
                f"{fault.message} {warning.cause}" if warning else fault.message,
                *(fault.expected, fault.received),
                warning.remedy if warning and warning.remedy else remedy,
                fault.clause or _LOGIN_CLAUSE,
            ) from None
    session.connection, player.monitor.may_leave = tap.current, False


async def reconnect(player: CasePlayer) -> None:
    session, old = player.session, player.session.connection
    player.monitor.may_leave = True
    if old is not None and not await player.monitor.until(lambda: not old.is_open):
        raise Failed("The connection has not ended.", "a disconnect", "it is open")
    player.tap.is_barred = False
    try:
        new = await _connect(player)
    except Failed as failed:
        if player.tap.warning:
            failed.failure.message += f" {player.tap.warning.cause}"
        raise Failed(failed.failure.message, "a login", failed.failure.received) from None
    session.connection, player.monitor.may_leave = new, False
    if old is not None:
        _check_resumption(player, old, new)


async def _connect(player: CasePlayer) -> Connection:
    session, tap, seconds = player.session, player.tap, player.operator.patience_seconds
    is_new_day = session.connection is None
    instruction: Instruction = {
        "type": "connect",
        "protocol": session.protocol,
        "host": session.host,
        "port": session.tcp_port,
        "login": session.name,
        "password": session.port.password or "",
        "target_comp_id": session.comp_id if session.dialect.is_fix else None,
        "heartbeat_seconds": player.heartbeat_seconds if session.dialect.is_fix else 1,
        "new_day": is_new_day,
    }
    if session.wire_dialect == "psx":
        instruction["dialect"] = session.wire_dialect
    if session.tls_certificate:
        instruction["tls_certificate"] = session.tls_certificate
    sentence = "Log in again, and carry on the same session."
    if is_new_day:
        target = f", to TargetCompID {session.comp_id}" if session.dialect.is_fix else ""
        tls = ", over TLS" if session.tls_certificate else ""
        sentence = f"Log in at {session.host}:{session.tcp_port} as {session.name}{target}{tls}."
    await player.tell(instruction, sentence)
    warning = None

    def has_logged_in() -> bool:
        nonlocal warning
        if tap.warning is not None and tap.warning is not warning:
            warning = tap.warning
            player.operator.inform(f"{warning.cause} {warning.remedy}")
        return tap.current is not None and tap.current.is_open

    for _ in range(_LOGINS_TO_AGREE):
        if not await player.monitor.until(has_logged_in, seconds):
            raise Failed(f"The client did not log in within {seconds:g} s.", "a login", "none")
        if not (is_new_day and session.port.adopt_sequence_numbers) or await _stays(player):
            break
    assert tap.current is not None
    peer = tap.current.link.peer
    player.observed("Login", f"{session.name} is accepted", f"accepted from {peer}")
    return tap.current


async def _stays(player: CasePlayer) -> bool:
    """A FIX client with a past may log out once, to say which number it expects."""
    connection, since = _connection(player), len(player.tap.messages)
    _send_test_request(player)

    answers = partial(player.monitor.from_client, "Heartbeat", "ResendRequest", since=since)
    await player.monitor.until(lambda: answers() or not connection.is_open)
    return connection.is_open


def _check_resumption(player: CasePlayer, old: Connection, new: Connection) -> None:
    assert new.login is not None
    if player.session.dialect.is_fix:
        wanted = "a Logon that carries on the numbers"
        if new.login.get(tags.RESET_SEQ_NUM_FLAG) == "Y" or _number(new.login) == 1:
            message = "The client resets its sequence numbers on a reconnect, and so loses reports."
            remedy = "Keep both numbers for the day, and send 141=Y only to begin one."
            raise Failed(message, wanted, fields_of(new.login), remedy)
        player.observed("Resumption", wanted, f"34={_number(new.login)}")
        return
    unread = old.next_number
    asked = int(text(new.login, "sequence"))
    wanted = f"a sequence number from 1 to {unread}"
    if not 1 <= asked <= unread:
        message = "The client does not ask for the messages that it missed while it was away."
        remedy = "Count Sequenced Data packets, and log in again with the next number."
        raise Failed(message, wanted, str(asked), remedy)
    player.observed("Resumption", wanted, str(asked))


async def drop(player: CasePlayer) -> None:
    """As a network does, without a word. The client is kept out until `reconnect`."""
    _connection(player).link.close()
    await _leave(player)


async def log_out(player: CasePlayer) -> None:
    player.monitor.may_leave = player.tap.is_barred = True
    since = len(player.tap.messages)
    await player.tell({"type": "logout"}, "Log out.")
    name = "Logout" if player.session.dialect.is_fix else "Logout Request"
    await _await_logout(player, name, since, player.operator.patience_seconds)


async def venue_logs_out(player: CasePlayer) -> None:
    player.monitor.may_leave = player.tap.is_barred = True
    since = len(player.tap.messages)
    await player.control.post(f"/v1/ports/{player.session.name}/disconnect")
    await _await_logout(player, "Logout", since)


async def end_day(player: CasePlayer) -> None:
    """The orders' lives end with the day, so no later step can have an outcome for them."""
    player.monitor.may_leave = player.tap.is_barred = True
    connection = _connection(player)
    await player.session.begin_day()
    for order in player.orders.values():
        order.number = 0
    await player.monitor.until(lambda: not connection.is_open)
    await player.tell({"type": "logout"}, "The day has ended. Make the client ready for a new one.")
    await player.operator.await_ready()


async def _await_logout(player: CasePlayer, name: str, since: int, seconds: float = 0) -> None:
    connection = _connection(player)
    await player.monitor.until(lambda: not connection.is_open, seconds)
    if not player.monitor.from_client(name, since=since):
        raise Failed(f"The client sent no {name}.", name, "nothing")
    player.observed("Leaving", name, name)
    await _leave(player)


async def _leave(player: CasePlayer) -> None:
    player.monitor.may_leave = player.tap.is_barred = True
    await player.monitor.until(lambda: not player.session.account.conversations)


async def expect_disconnect(player: CasePlayer) -> None:
    player.monitor.may_leave, connection = True, _connection(player)
    if not await player.monitor.until(lambda: not connection.is_open):
        raise Failed("The client stayed connected.", "a disconnect", "it carried on")
    player.observed("Leaving", "a disconnect", "a disconnect")


async def expect_heartbeat(player: CasePlayer) -> None:
    name = "Heartbeat" if player.session.dialect.is_fix else "Client Heartbeat"
    await _await_timer(player, name)


async def expect_test_request(player: CasePlayer) -> None:
    await _await_timer(player, "TestRequest")


async def _await_timer(player: CasePlayer, name: str) -> None:
    login, since = _connection(player).login, len(player.tap.messages)
    interval = int(text(login, tags.HEART_BT_INT) or 1) if login else 1
    if not interval:
        remedy = "Log on with a HeartBtInt, such as 30."
        raise Failed("The client has turned heartbeats off.", "108 above 0", "108=0", remedy)
    seconds = _INTERVALS_ALLOWED * min(interval, 300)
    player.operator.inform(f"Send nothing. We wait up to {seconds} s for a {name}.")

    def has_come() -> bool:  # A Heartbeat that answers a TestRequest shows no timer.
        lines = player.monitor.from_client(name, since=since)
        return any(name != "Heartbeat" or line.get(tags.TEST_REQ_ID) is None for line in lines)

    wanted = f"a {name} of its own accord, at an interval of {interval} s"
    if not await player.monitor.until(has_come, seconds):
        raise Failed(f"The client sent no {name} in {seconds} s.", wanted, "nothing")
    player.observed("Timer", wanted, name)


async def expect_resend_request(player: CasePlayer) -> None:
    monitor = player.monitor
    if not await monitor.until(lambda: monitor.from_client("ResendRequest")):
        raise Failed("The client did not ask for what it missed.", "a ResendRequest", "nothing")
    line = monitor.from_client("ResendRequest")[0]
    first, last = text(line, tags.BEGIN_SEQ_NO), text(line, tags.END_SEQ_NO)
    player.observed("Gap", "a ResendRequest", f"7={first} 16={last}")


async def test_request(player: CasePlayer) -> None:
    since, test_id = len(player.tap.messages), _send_test_request(player)

    def answers() -> list[str]:
        heartbeats = player.monitor.from_client("Heartbeat", since=since)
        return [text(line, tags.TEST_REQ_ID) for line in heartbeats]

    wanted = f"a Heartbeat with 112={test_id}"
    if not await player.monitor.until(lambda: test_id in answers()):
        got = f"a Heartbeat with 112={answers()[0] or 'absent'}" if answers() else "nothing"
        raise Failed("The client did not answer the TestRequest with its TestReqID.", wanted, got)
    player.observed("TestRequest", wanted, wanted)


async def resend_request(player: CasePlayer) -> None:
    """The venue loses count from the client's latest order, and so finds a gap."""
    sent = [line for line in player.tap.messages if line.is_inbound and not line.is_session]
    session = player.session
    was_next = session.next_inbound
    first = _number(sent[-1]) if sent else was_next - 1
    await session.set_sequence(next_inbound=first)
    _send_test_request(player)
    wanted = f"messages from {first} on again, with 43=Y, or a gap fill"
    if not await player.monitor.until(lambda: session.next_inbound > was_next):
        got = f"message {session.next_inbound} is still missing"
        raise Failed("The client did not fill the venue's gap.", wanted, got)
    player.observed("ResendRequest", wanted, "the gap is filled")


async def sequence_jump(player: CasePlayer) -> None:
    """Numbers that no message had, which the venue will gap-fill."""
    await player.session.set_sequence(next_outbound=player.session.next_outbound + _JUMP)
    player.session.send_fix(tags.HEARTBEAT, b"")


async def sequence_reset(player: CasePlayer) -> None:
    number = player.session.next_outbound + _JUMP
    player.session.send_fix(tags.SEQUENCE_RESET, b"36=%d\x01" % number, then_skip_to=number)


def _send_test_request(player: CasePlayer) -> str:
    test_id = f"CERT{player.session.next_outbound}"
    player.session.send_fix(tags.TEST_REQUEST, b"112=%b\x01" % test_id.encode())
    return test_id


def _connection(player: CasePlayer) -> Connection:
    """The one that the case is about, even if the client has already made another by itself."""
    connection = player.session.connection or player.tap.current
    assert connection is not None, "every case begins with a login"
    return connection


def _number(line: Line) -> int:
    return int(text(line, tags.MSG_SEQ_NUM))
