"""A case's steps in which the venue sends a ResendRequest, and checks the client's answer."""

from itertools import islice

from gateways.fix.codec import tags
from psxsim.certification.endings import Failed, Unmet
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.requests import text
from psxsim.certification.playing.session_steps import number_of, round_trip, send_test_request
from psxsim.records.transcript import Line
from psxsim.scenario.playing.outcomes import Mismatch

_LATEST = 20  # Of the client's messages, among which is the one with the highest number.
_LONGEST_RANGE = 150
_ENDLESS = 0
_MOST_DIGITS = 18


async def resend_request(player: CasePlayer) -> None:
    """The venue loses count from the client's latest order, and so finds a gap."""
    sent = [line for line in player.tap.messages if line.is_inbound and not line.is_session]
    session = player.session
    was_next = session.next_inbound
    first = number_of(sent[-1]) if sent else was_next - 1
    await session.set_sequence(next_inbound=first)
    send_test_request(player)
    wanted = f"messages from {first} on again, with 43=Y, or a gap fill"
    if not await player.monitor.until(lambda: session.next_inbound > was_next):
        got = f"message {session.next_inbound} is still missing"
        raise Unmet("The client did not fill the venue's gap.", wanted, got)
    await check_gap_is_closed(player)
    player.observed("ResendRequest", wanted, "the gap is filled")


async def check_gap_is_closed(player: CasePlayer) -> None:
    """A wrong gap fill leaves the venue waiting for a number, or opens another gap."""
    session, tap, monitor = player.session, player.tap, player.monitor
    remedy = "Give a gap fill the first number that it covers, and use up no new number for it."

    def is_whole() -> bool:
        numbers = (line.get(tags.MSG_SEQ_NUM) for line in reversed(tap.messages) if line.is_inbound)
        return all(session.next_inbound > int(str(n or 0)) for n in islice(numbers, _LATEST))

    if not await monitor.until(is_whole):
        message = "The client's answer to a ResendRequest leaves part of the gap open."
        raise Failed(message, "the whole range", f"no message {session.next_inbound}", remedy)
    since, expected = len(tap.messages), session.next_inbound
    send_test_request(player)
    await monitor.until(lambda: session.next_inbound > expected)
    asked = (line for line in tap.messages[since:] if line.decoded.name == "ResendRequest")
    if any(not line.is_inbound for line in asked):
        message = "The client skipped a sequence number after it had answered a ResendRequest."
        raise Failed(message, f"message {expected}", "a later one", remedy)


async def ask_for_ranges(player: CasePlayer) -> None:
    """The venue asks for messages that it has, so a wrong answer shows only on the wire."""
    login = player.connection.login
    assert login is not None
    sent = [line for line in player.tap.messages if line.is_inbound and not line.is_session]
    if len(sent) < 2 or number_of(sent[-1]) == _latest_number(player):
        raise Mismatch("the client must first send two order messages, and then a Heartbeat")
    first, last = number_of(sent[0]), number_of(sent[-1])
    oldest = max(number_of(login), last - _LONGEST_RANGE)
    ranges = [(first, _ENDLESS), (first, last - 1), (first + 1, last), (first, first)]
    for begin, end in [*ranges, (last + 1, last + 1), (oldest, _ENDLESS)]:
        await _ask_for(player, begin, end)
    await check_gap_is_closed(player)


async def _ask_for(player: CasePlayer, begin: int, end: int) -> None:
    session, tap = player.session, player.tap
    since, last = len(tap.messages), end or _latest_number(player)
    session.send_fix(tags.RESEND_REQUEST, b"7=%d\x0116=%d\x01" % (begin, end))

    def answer() -> list[Line]:
        lines = (line for line in tap.messages[since:] if line.is_inbound)
        return [line for line in lines if line.get(tags.POSS_DUP_FLAG) == "Y"]

    await player.monitor.until(lambda: answer() and _number_after(answer()[-1]) > last)
    await round_trip(player)  # So the answer is whole.
    asked, expected = f"7={begin} 16={end}", begin
    got = ", ".join(map(_describe, answer()[-_LATEST:])) or "nothing"
    wanted = f"each number from {begin} to {last} once, in order"
    for line in answer():
        if number_of(line) != expected:
            message = (
                f"Asked for {asked}, the client sent {_describe(line)} where {expected} was due."
            )
            remedy = "Give a gap fill the first number that it covers, and in 36 the next after."
            raise Failed(message, wanted, got, remedy)
        expected = _number_after(line)
        highest = end or _latest_number(player)
        is_strict = (
            not end or session.profile.has_strict_recovery
        )  # Our venue's ranges are endless.
        if is_strict and line.is_session and expected > highest + 1:
            message = f"Asked for {asked}, the client's gap fill passes over message {highest + 1}."
            raise Failed(message, wanted, got, "End a gap fill where the range ends.")
    if expected <= last:
        raise Unmet(f"Asked for {asked}, the client left out message {expected}.", wanted, got)
    player.observed("ResendRequest", wanted, got)


def _latest_number(player: CasePlayer) -> int:
    """From the wire, since the venue may have yet to read that message."""
    lines = (line for line in reversed(player.tap.messages) if line.is_inbound)
    return next(number_of(line) for line in lines if line.get(tags.POSS_DUP_FLAG) != "Y")


def _number_after(line: Line) -> int:
    new_number = text(line, tags.NEW_SEQ_NO)[:_MOST_DIGITS]
    return int(new_number) if new_number.isdecimal() else number_of(line) + 1


def _describe(line: Line) -> str:
    if line.get(tags.NEW_SEQ_NO) is None:
        return f"message {number_of(line)}"
    return f"a gap fill from {number_of(line)} to {_number_after(line)}"
