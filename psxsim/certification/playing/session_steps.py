"""What a case does within a session. The venue provokes each event, and the client must react."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

from msgspec.structs import replace

from exchange.orders.terms import Side, TimeInForce
from gateways.fix.codec import tags
from gateways.transport.soup import packets
from psxsim.certification.endings import Failed, Unexplained, Unmet
from psxsim.certification.playing.case_order import CaseOrder
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.requests import text
from psxsim.dialects.common.orders import Order
from psxsim.records.transcript import Line

_JUMP = 5
_INTERVALS_ALLOWED = 3  # A FIX peer gives up after 2.4.
_INTERVALS_TO_GIVE_UP = 5
_SOUP_SECONDS_TO_GIVE_UP = 20  # SoupBinTCP suggests 15.
_BUSY_SECONDS = 0.2
_DEBUG_TEXT = b"Ignore this text. "
AWKWARD_TEXT = " a=b 10=000 8=FIX.4.2 9=5 35=5"  # Only a SOH ends a value.


async def expect_heartbeat(player: CasePlayer) -> None:
    name = "Heartbeat" if player.session.dialect.is_fix else "Client Heartbeat"
    await _await_timer(player, name)


async def expect_heartbeat_while_busy(player: CasePlayer, order: CaseOrder) -> None:
    """The client hears from the venue all the while, which is no reason to keep silent."""
    async with _filling(player, order):
        await expect_heartbeat(player)


async def outlast_test_request(player: CasePlayer, order: CaseOrder) -> None:
    """The client's TestRequest gets no answer but the order's fills, and it must stay."""
    async with _filling(player, order):
        connection, player.monitor.may_leave = player.connection, True
        seconds = _INTERVALS_ALLOWED * _interval(player)
        if await player.monitor.until(lambda: not connection.is_open, seconds):
            message = "The client disconnected while reports were coming."
            raise Unmet(message, "it stays connected", "a disconnect")
        player.monitor.may_leave = False


@contextlib.asynccontextmanager
async def _filling(player: CasePlayer, order: CaseOrder) -> AsyncIterator[None]:
    """The order fills a share at a time."""
    side = Side.SELL if order.sign > 0 else Side.BUY
    one_share = Order(symbol=order.terms.symbol, side=side, shares=1, price=order.price)

    is_filling = True

    async def keep_filling() -> None:
        while is_filling:
            await player.enter_for_house(replace(one_share, time_in_force=TimeInForce.IOC))
            await asyncio.sleep(_BUSY_SECONDS)

    filling = asyncio.create_task(keep_filling())
    try:
        yield
    finally:
        is_filling = False
        await filling


async def expect_test_request(player: CasePlayer) -> None:
    try:
        await _await_timer(player, "TestRequest")
    except Unexplained:  # It has disconnected.
        if player.monitor.from_client("Logout"):  # And has said why.
            raise
        message = "The client disconnected from a silent venue, and had sent no TestRequest."
        raise Unmet(message, "a TestRequest", "a disconnect") from None


async def expect_timeout(player: CasePlayer) -> None:
    """The venue has gone silent, and the client must give the connection up."""
    is_fix, connection = player.session.dialect.is_fix, player.connection
    seconds = _INTERVALS_TO_GIVE_UP * _interval(player) if is_fix else _SOUP_SECONDS_TO_GIVE_UP
    player.operator.inform(f"Send nothing. We wait up to {seconds} s for the client to disconnect.")
    player.monitor.may_leave = player.tap.is_barred = True
    if not await player.monitor.until(lambda: not connection.is_open, seconds):
        message = f"The client stayed connected through {seconds} s of silence."
        raise Unmet(message, "a disconnect", "it carried on")
    player.observed("Silence", "a disconnect", "a disconnect")


def _interval(player: CasePlayer) -> int:
    """Between heartbeats, in seconds."""
    login = player.connection.login
    interval = int(text(login, tags.HEART_BT_INT) or 1) if login else 1
    if not interval:
        remedy = "Log on with a HeartBtInt, such as 30."
        raise Failed("The client has turned heartbeats off.", "108 above 0", "108=0", remedy)
    return min(interval, 300)


async def _await_timer(player: CasePlayer, name: str) -> None:
    interval, since = _interval(player), len(player.tap.messages)
    seconds = _INTERVALS_ALLOWED * interval
    player.operator.inform(f"Send nothing. We wait up to {seconds} s for a {name}.")

    def has_come() -> bool:  # A Heartbeat that answers a TestRequest shows no timer.
        lines = player.monitor.from_client(name, since=since)
        return any(name != "Heartbeat" or line.get(tags.TEST_REQ_ID) is None for line in lines)

    wanted = f"a {name} of its own accord, at an interval of {interval} s"
    if not await player.monitor.until(has_come, seconds):
        raise Unmet(f"The client sent no {name} in {seconds} s.", wanted, "nothing")
    player.observed("Timer", wanted, name)


async def expect_resend_request(player: CasePlayer) -> None:
    monitor = player.monitor
    if not await monitor.until(lambda: monitor.from_client("ResendRequest")):
        raise Unmet("The client did not ask for what it missed.", "a ResendRequest", "nothing")
    line = monitor.from_client("ResendRequest")[0]
    first, last = text(line, tags.BEGIN_SEQ_NO), text(line, tags.END_SEQ_NO)
    player.observed("Gap", "a ResendRequest", f"7={first} 16={last}")


async def round_trip(player: CasePlayer, suffix: str = "") -> None:
    """The venue sends a TestRequest, and the client must echo its TestReqID.

    A client that has a gap may never see it, so there is a new one after each of our gap fills.
    """
    monitor, since = player.monitor, len(player.tap.messages)
    test_ids = [send_test_request(player, suffix)]

    def answers() -> list[str]:
        heartbeats = monitor.from_client("Heartbeat", since=since)
        return [text(line, tags.TEST_REQ_ID) for line in heartbeats]

    def is_answered() -> bool:
        lines = (line for line in player.tap.messages[since:] if not line.is_inbound)
        if len(test_ids) <= sum(line.decoded.name == "SequenceReset" for line in lines):
            test_ids.append(send_test_request(player, suffix))
        return not set(test_ids).isdisjoint(answers())

    wanted = f"a Heartbeat with 112={test_ids[0]}"
    if not await monitor.until(is_answered):
        got = f"a Heartbeat with 112={answers()[0] or 'absent'}" if answers() else "nothing"
        message = "The client did not answer the TestRequest with its TestReqID."
        raise Unexplained(message, wanted, got)
    player.observed("TestRequest", wanted, wanted)


async def sequence_jump(player: CasePlayer) -> None:
    """Numbers that no message had, which the venue will gap-fill."""
    await player.session.set_sequence(next_outbound=player.session.next_outbound + _JUMP)
    player.session.send_fix(tags.HEARTBEAT, b"")


async def sequence_reset(player: CasePlayer) -> None:
    number = player.session.next_outbound + _JUMP
    player.session.send_fix(tags.SEQUENCE_RESET, b"36=%d\x01" % number, then_skip_to=number)


async def heartbeat(player: CasePlayer) -> None:
    """It shows the client any gap at once."""
    player.session.send_fix(tags.HEARTBEAT, b"")


async def debug_packet(player: CasePlayer) -> None:
    """The length of the second needs both of its bytes, and the top bit of the lower."""
    for count in (1, 25):
        player.connection.link.send(packets.packet(packets.TYPE_DEBUG, _DEBUG_TEXT * count))


def send_test_request(player: CasePlayer, suffix: str = "") -> str:
    test_id = f"CERT{player.session.next_outbound}{suffix}"
    player.session.send_fix(tags.TEST_REQUEST, b"112=%b\x01" % test_id.encode())
    return test_id


def number_of(line: Line) -> int:
    return int(text(line, tags.MSG_SEQ_NUM))
