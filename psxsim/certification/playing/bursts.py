"""A case's steps that send many orders at once."""

import asyncio
import contextlib
import time
from collections.abc import Iterator

from msgspec.structs import replace

from psxsim.certification.endings import Unmet
from psxsim.certification.playing import requests
from psxsim.certification.playing.case_order import CaseOrder
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.sentences import describe
from psxsim.dialects.common.orders import Order, Request

_LONGEST_PAUSE_SECONDS = 0.5  # A client may block on a full socket, or wait for each answer.


async def by_the_house(player: CasePlayer, count: int, terms: Order) -> None:
    for _ in range(count):
        await player.enter_for_house(terms)


async def by_the_client(player: CasePlayer, count: int, terms: Order) -> None:
    """The orders are checked as they are sent, and then left to rest."""
    session, terms = player.session, replace(terms, symbol=player.symbol)
    player.monitor.check_idle()
    player.monitor.repeats.clear()
    received, began, to_come = session.account.received, time.monotonic(), 0
    with _not_reading(player):
        for _ in range(count):
            player.burst_orders += 1
            label = f"N{player.burst_orders}"
            sentence = describe(Request.ENTER, label, terms)
            answer = await player.instruct(Request.ENTER, label, terms, sentence)
            to_come += not (answer.get("blocked") and player.orders_per_second)
    for number in range(1, to_come + 1):
        line = await player.next_request(Request.ENTER)
        requests.check(session, line, Request.ENTER, terms, CaseOrder(terms))
        _check_rate(player, number, time.monotonic() - began)
    if to_come < min(count, player.orders_per_second):
        message = "The client's throttle blocked orders that were within its rate."
        raise Unmet(message, f"{player.orders_per_second} orders or more", str(to_come))
    await player.monitor.until(lambda: session.account.received >= received + to_come)
    player.observed("A burst", f"{count:,} orders", f"{to_come:,} were sent")


@contextlib.contextmanager
def _not_reading(player: CasePlayer) -> Iterator[None]:
    """The venue shares our loop, and its work on each order would slow the instructions down."""
    transport = player.connection.link.transport

    def resume() -> None:
        if not transport.is_closing():
            transport.resume_reading()

    transport.pause_reading()
    timer = asyncio.get_running_loop().call_later(_LONGEST_PAUSE_SECONDS, resume)
    try:
        yield
    finally:
        timer.cancel()
        resume()


def _check_rate(player: CasePlayer, orders: int, seconds: float) -> None:
    """Our own delays only make it seem slower. Windows that follow the clock can send two
    seconds' worth at once, so that much is allowed."""
    if (rate := player.orders_per_second) and orders > rate * (seconds + 2):
        message = f"The client sent {orders} orders in {seconds:.1f} s."
        raise Unmet(message, f"at most {rate} a second", f"{orders / seconds:.0f} a second")
