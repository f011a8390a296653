"""A case's steps that end a connection, and that have the client log in again."""

import asyncio
from functools import partial

from gateways.fix.codec import tags
from gateways.ports.notices import INFO
from psxsim.certification.endings import Failed, LoginFailed, Unexplained, Unmet, Unresponsive
from psxsim.certification.operators.operator import Instruction
from psxsim.certification.playing import in_flight
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.requests import text
from psxsim.certification.playing.session_steps import number_of, send_test_request
from psxsim.certification.venue.tap import Connection, fields_of

_LOGINS_TO_AGREE = 3
_REMINDER_SECONDS = 0.25
_SETTLING_SECONDS = 1.0  # For a client to learn that a login of its own was accepted.
_SLOW_SECONDS = 0.3  # QuickFIX waits two seconds for the answer to its Logout.
_NEW_PASSWORD = "Cert4Psx"
_LOGIN_CLAUSE = "FIX session: Logon. SoupBinTCP: Login Request."


async def log_in(player: CasePlayer) -> None:
    """Before every case. One login spans them, so mostly there is nothing to do."""
    session, tap = player.session, player.tap
    tap.is_barred, tap.barred_tcp_port, tap.holds_after_login = False, 0, False
    if tap.current is None or not tap.current.is_open:
        try:
            await _connect(player)
        except Failed as failed:
            fault, (cause, remedy) = failed.failure, tap.last_warning()
            if isinstance(failed, LoginFailed) and not remedy:
                remedy = "Check the address, the login and the password."
            raise Unresponsive(
                *(f"{fault.message} {cause}".strip(), fault.expected, fault.received),
                *(remedy or fault.remedy, fault.clause or _LOGIN_CLAUSE),
            ) from None
    session.connection, player.monitor.may_leave = tap.current, False


async def reconnect_holding(player: CasePlayer) -> None:
    """All that the client sends after its login is held, such as the requests that it repeats."""
    player.tap.holds_after_login = True
    await reconnect(player)


async def reconnect(player: CasePlayer, is_told: bool = True) -> None:
    """Unless it `is_told`, the client must come back by itself."""
    session, old = player.session, player.session.connection
    player.monitor.may_leave = True
    if old is not None and not await player.monitor.until(lambda: not old.is_open):
        raise Unexplained("The connection has not ended.", "a disconnect", "it is open")
    player.tap.is_barred, received = False, session.account.received
    try:
        new = await (_connect(player) if is_told else _await_return(player))
    except LoginFailed as failed:
        cause, remedy = player.tap.last_warning()
        message = f"{failed.failure.message} {cause}".strip()
        kind = Failed if cause else Unexplained  # If the venue refused it, the venue has said why.
        raise kind(message, "a login", failed.failure.received, remedy) from None
    session.connection, player.monitor.may_leave = new, False
    if old is not None:
        _check_resumption(player, old, new)
    elif not session.dialect.is_fix:
        _check_start_of_day(new)
    await in_flight.await_resends(player, received)


def connect_instruction(player: CasePlayer) -> Instruction:
    """A key for a capability is there only if the profile has that capability."""
    session, plan = player.session, player.session.plan
    is_fix, supports = session.dialect.is_fix, session.profile.supports
    instruction: Instruction = {
        "type": "connect",
        "protocol": session.protocol,
        "host": session.host,
        "port": session.tcp_port,
        "login": session.name,
        "password": session.port.password or "",
        "mpid": session.port.mpid,
        "target_comp_id": session.comp_id if is_fix else None,
        "heartbeat_seconds": session.profile.heartbeat_seconds if is_fix else 1,
        "new_day": session.connection is None,
    }
    drop = plan.drop_port
    optional = {
        "dialect": session.wire_dialect == "psx" and session.wire_dialect,
        "tls_certificate": session.tls_certificate,
        "state_folder": "restart" in supports and str(session.state_folder),
        "auto_reconnect": "auto-reconnect" in supports,
        "backup_port": "failover" in supports and session.backup_tcp_port,
        "drop_port": drop and session.fix_tcp_port,
        "drop_login": drop and drop.name,
        "drop_password": drop and drop.password,
        "drop_target_comp_id": drop and (drop.comp_id or plan.settings.venue.comp_id),
    }
    return instruction | {key: value for key, value in optional.items() if value}


async def _connect(player: CasePlayer) -> Connection:
    session, tap, instruction = player.session, player.tap, connect_instruction(player)
    is_new_day, tried = instruction["new_day"], tap.connections_tried
    await player.tell(instruction, _sentence(player, instruction))
    was_ready = _is_logged_in(player)

    def has_tried() -> bool:
        return tap.connections_tried > tried or _is_logged_in(player)

    if not is_new_day and not player.operator.is_person:
        # A client that has yet to notice the end of its connection takes this for done.
        for _ in range(round(player.operator.patience_seconds / _REMINDER_SECONDS)):
            if await player.monitor.until(has_tried, _REMINDER_SECONDS):
                break
            await player.operator.tell(instruction, "")
            was_ready = _is_logged_in(player)
    for _ in range(_LOGINS_TO_AGREE):
        await _await_login(player, player.operator.patience_seconds)
        if not (is_new_day and session.port.adopt_sequence_numbers) or await _stays(player):
            break
    if not was_ready and not player.operator.is_person:
        await asyncio.sleep(_SETTLING_SECONDS)
    return _logged_in(player)


async def _await_return(player: CasePlayer) -> Connection:
    player.operator.inform("Do nothing. The client should log in again by itself.")
    await _await_login(player, player.monitor.timeout_seconds)
    await asyncio.sleep(_SETTLING_SECONDS)
    return _logged_in(player)


def _sentence(player: CasePlayer, instruction: Instruction) -> str:
    session = player.session
    if not instruction["new_day"]:
        return "Log in again, and carry on the same session."
    target = f", to TargetCompID {session.comp_id}" if session.dialect.is_fix else ""
    tls = ", over TLS" if session.tls_certificate else ""
    sentence = f"Log in at {session.host}:{session.tcp_port} as {session.name}{target}{tls}."
    if "backup_port" in instruction:
        sentence += f" The backup address is {session.host}:{session.backup_tcp_port}."
    return sentence


def _is_logged_in(player: CasePlayer) -> bool:
    return player.tap.current is not None and player.tap.current.is_open


async def _await_login(player: CasePlayer, seconds: float) -> None:
    tap, shown = player.tap, None

    def has_logged_in() -> bool:
        nonlocal shown
        if tap.warning is not None and tap.warning is not shown:
            shown = tap.warning
            player.operator.inform(f"{shown.cause} {shown.remedy}")
        return _is_logged_in(player)

    if not await player.monitor.until(has_logged_in, seconds):
        raise LoginFailed(f"The client did not log in within {seconds:g} s.", "a login", "none")


def _logged_in(player: CasePlayer) -> Connection:
    connection = player.tap.current
    assert connection is not None
    if early := connection.sent_before_login:
        message = f"The client began a connection with a {early}, and only then logged in."
        remedy = "Send the login first, and start the heartbeat timer once it is accepted."
        raise Failed(message, "a login", early, remedy, _LOGIN_CLAUSE)
    wanted = f"{player.session.name} is accepted"
    player.observed("Login", wanted, f"accepted from {connection.link.peer}")
    return connection


async def _stays(player: CasePlayer) -> bool:
    """A FIX client with a past may log out once, to say which number it expects."""
    connection, since = player.connection, len(player.tap.messages)
    send_test_request(player)

    answers = partial(player.monitor.from_client, "Heartbeat", "ResendRequest", since=since)
    await player.monitor.until(lambda: answers() or not connection.is_open)
    return connection.is_open


def _check_start_of_day(new: Connection) -> None:
    assert new.login is not None
    if (asked := int(text(new.login, "sequence") or 0)) > 1:
        message = f"The client begins a new day by asking for message {asked:,}."
        remedy = "Ask for message 1, or the day's first messages may be skipped."
        raise Failed(message, "sequence number 1", str(asked), remedy)


def _check_resumption(player: CasePlayer, old: Connection, new: Connection) -> None:
    assert new.login is not None
    if player.session.dialect.is_fix:
        wanted = "a Logon that carries on the numbers"
        if new.login.get(tags.RESET_SEQ_NUM_FLAG) == "Y" or number_of(new.login) == 1:
            message = "The client resets its sequence numbers on a reconnect, and so loses reports."
            remedy = "Keep both numbers for the day, and send 141=Y only to begin one."
            raise Failed(message, wanted, fields_of(new.login), remedy)
        player.observed("Resumption", wanted, f"34={number_of(new.login)}")
        return
    unread = old.next_number
    asked = int(text(new.login, "sequence"))
    wanted = f"a sequence number from 1 to {unread}"
    if not 1 <= asked <= unread:
        message = "The client does not ask for the messages that it missed while it was away."
        remedy = "Count Sequenced Data packets, and log in again with the next number."
        raise Failed(message, wanted, str(asked), remedy)
    if asked > 1 and not text(new.login, "session"):
        message = "The client asks for a message by its number, but leaves the session blank."
        remedy = (
            "Name the session that Login Accepted gave, or a new day's messages could be skipped."
        )
        raise Failed(message, "the session's name", "a blank session", remedy)
    player.observed("Resumption", wanted, str(asked))


async def drop(player: CasePlayer) -> None:
    """As a network does, without a word. What is being held is lost with the connection."""
    connection, cause = player.connection, "The venue cut the connection, as the case asks."
    connection.was_dropped = True
    connection.link.conversation.notices.overrule_ending(INFO, cause, "")
    connection.link.withheld = []  # TLS goes on reading while it closes.
    connection.link.close()
    in_flight.note_losses(player)
    await leave(player)


async def log_out(player: CasePlayer) -> None:
    player.monitor.may_leave = player.tap.is_barred = True
    since = len(player.tap.messages)
    await player.tell({"type": "logout"}, "Log out.")
    name = "Logout" if player.session.dialect.is_fix else "Logout Request"
    await _await_logout(player, name, since, player.operator.patience_seconds)


async def log_out_slowly(player: CasePlayer) -> None:
    """The venue gets the client's Logout only after a moment, in which the client must stay."""
    await in_flight.hold(player)
    connection, monitor = player.connection, player.monitor

    async def deliver_late() -> bool:
        await monitor.until(lambda: monitor.from_client("Logout") or not connection.is_open)
        if has_stayed := not await monitor.until(lambda: not connection.is_open, _SLOW_SECONDS):
            in_flight.feed(player, in_flight.take_input(player))
        return has_stayed

    delivering = asyncio.create_task(deliver_late())
    try:
        await log_out(player)
    finally:
        has_stayed = await delivering
    if not has_stayed:
        message = "The client closed the connection before its Logout was answered."
        raise Unmet(message, "it waits for the venue's Logout", "a disconnect")


async def venue_logs_out(player: CasePlayer) -> None:
    player.monitor.may_leave = player.tap.is_barred = True
    since = len(player.tap.messages)
    await player.control.post(f"/v1/ports/{player.session.name}/disconnect")
    await _await_logout(player, "Logout", since)


async def end_day(player: CasePlayer, has_new_password: bool = False) -> None:
    """The orders' lives end with the day, so no later step can have an outcome for them."""
    player.monitor.may_leave = player.tap.is_barred = True
    connection = player.connection
    is_ours_to_choose = player.session.plan.is_demo  # A firm's client may have a fixed one.
    await player.session.begin_day(_NEW_PASSWORD if has_new_password and is_ours_to_choose else "")
    player.client_orders.clear()
    player.opening_positions.clear()
    await player.monitor.until(lambda: not connection.is_open)
    await player.tell({"type": "logout"}, "The day has ended. Make the client ready for a new one.")
    await player.operator.await_ready()


async def _await_logout(player: CasePlayer, name: str, since: int, seconds: float = 0) -> None:
    connection = player.connection
    await player.monitor.until(lambda: not connection.is_open, seconds)
    if not player.monitor.from_client(name, since=since):
        raise Unexplained(f"The client sent no {name}.", name, "nothing")
    player.observed("Leaving", name, name)
    await leave(player)


async def leave(player: CasePlayer) -> None:
    player.monitor.may_leave = player.tap.is_barred = True
    await player.monitor.until(lambda: not player.session.account.conversations)


async def expect_disconnect(player: CasePlayer) -> None:
    player.monitor.may_leave, connection = True, player.connection
    if not await player.monitor.until(lambda: not connection.is_open):
        raise Unmet("The client stayed connected.", "a disconnect", "it carried on")
    player.observed("Leaving", "a disconnect", "a disconnect")
