"""A case's steps for requests that are on their way: held, lost or delivered.

The venue really does not get a request that is held or lost, so no replay can answer it.
"""

import asyncio
from functools import partial

from gateways.fix.codec import tags
from psxsim.certification.endings import Failed, NotSent, Unmet
from psxsim.certification.playing import requests
from psxsim.certification.playing.case_order import CaseOrder, Fate, SentRequest
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.resends import check_gap_is_closed
from psxsim.certification.playing.sentences import describe
from psxsim.dialects.common.orders import Request
from psxsim.scenario.playing.outcomes import Mismatch, Outcome

_RESEND_SECONDS = 0.6  # The case waits so long for what was lost. It may still come later.
_SECOND_ROUND_SECONDS = 0.5


async def hold(player: CasePlayer) -> None:
    link = player.connection.link
    link.withheld = link.withheld or []


async def linger(player: CasePlayer, seconds: float) -> None:
    """Real time passes. A client's timers are the same on either side, so only once in full."""
    seconds = min(seconds, _SECOND_ROUND_SECONDS) if player.is_second_round else seconds
    await player.monitor.until(lambda: player.monitor.requests, seconds)
    player.monitor.check_idle()


async def deliver(player: CasePlayer, holds_on: bool = False) -> list[Outcome]:
    """If it `holds_on`, what the client sends from now on is held in turn."""
    held, received = held_requests(player), player.session.account.received
    feed(player, take_input(player))
    if holds_on:
        await hold(player)
    for count, (_, request) in enumerate(held):
        await player.await_venue(received + count, request.line)
    return await player.conclude([order for order, _ in held])


async def lose(player: CasePlayer) -> None:
    """Only FIX can go on after that, since the next message shows the venue a gap."""
    received, session = player.session.account.received, player.session
    take_input(player)
    note_losses(player)
    expected = session.next_inbound
    session.send_fix(tags.TEST_REQUEST, b"112=GAP\x01")
    await player.monitor.until(lambda: session.next_inbound > expected)
    await await_resends(player, received)
    await check_gap_is_closed(player)


def note_losses(player: CasePlayer) -> None:
    for _, request in held_requests(player):
        request.fate = Fate.LOST
    if player.session.dialect.is_fix:
        player.monitor.excuse_requests = partial(_accept_fresh_requests, player)


async def await_resends(player: CasePlayer, received: int) -> None:
    """The client may send a lost request again, or give it up. `received` is from before."""
    session, monitor = player.session, player.monitor
    lost = _requests_that_are(player, Fate.LOST)
    await monitor.until(lambda: session.account.received >= received + len(lost), _RESEND_SECONDS)
    for _, request in lost if session.dialect.is_fix else ():
        _check_resent_terms(player, request)
    if monitor.excuse_requests is not None:
        monitor.excuse_requests()
    await player.follow_lost_requests()


def _check_resent_terms(player: CasePlayer, lost: SentRequest) -> None:
    """The venue acts on the copy, which must therefore be the same request."""
    dialect = player.session.dialect
    for line in player.monitor.repeats:
        if requests.new_id(dialect, line) == lost.client_id:
            for key in dialect.expected(lost.kind, lost.terms):
                first, again = (requests.text(each, key) for each in (lost.line, line))
                if first != again:
                    message = f"The client resent a request with another value in tag {key}."
                    remedy = "Resend every field of the stored message, PSX's own tags too."
                    raise Failed(message, first or "none", again or "none", remedy)


def _accept_fresh_requests(player: CasePlayer) -> None:
    """A FIX client knows from the ResendRequest what was lost, so it may ask afresh at any time."""
    for order, request in _requests_that_are(player, Fate.LOST):
        _accept_in_its_place(player, order, request)


def _accept_in_its_place(player: CasePlayer, order: CaseOrder, lost: SentRequest) -> None:
    session, unasked = player.session, player.monitor.requests
    line = next((each for each in unasked if requests.is_like(each, lost.line)), None)
    if line is None:
        return
    if requests.new_id(session.dialect, line) != lost.client_id:
        if lost.line.get(tags.MSG_SEQ_NUM) in _numbers_resent(player):
            return  # It sent both, and the second is one that nobody asked for.
        lost.client_id = requests.check(session, line, lost.kind, lost.terms, order)
    unasked.remove(line)


def _numbers_resent(player: CasePlayer) -> list[object]:
    lines = (line for line in player.tap.messages if line.is_inbound and not line.is_session)
    return [line.get(tags.MSG_SEQ_NUM) for line in lines if line.get(tags.POSS_DUP_FLAG) == "Y"]


async def cancel_unanswered(player: CasePlayer, order: CaseOrder) -> list[Outcome]:
    """The client may send the cancel at once, wait for the acknowledgement, or refuse."""
    monitor, label, since = player.monitor, order.label, len(player.tap.messages)
    monitor.may_cancel, sentence = True, describe(Request.CANCEL, label, order.terms)
    name = player.session.dialect.message_name(Request.CANCEL)

    async def deliver_soon() -> list[Outcome]:
        await monitor.until(lambda: monitor.from_client(name, since=since), _RESEND_SECONDS)
        return await deliver(player)

    # An adapter may answer only once the cancel is sent, and so after the acknowledgement.
    delivering = asyncio.create_task(deliver_soon())
    try:
        await player.instruct(Request.CANCEL, label, order.terms, sentence)
        is_promised = True
    except NotSent:
        is_promised = False
    finally:
        outcomes = await delivering

    def is_cancelled() -> bool:
        has_news = player.session.latest_record(order.number) != order.latest_record
        return has_news or not order.shares_open

    if is_promised and not await monitor.until(is_cancelled, player.operator.patience_seconds):
        raise Unmet(f"The client has left order {label} live.", "it is cancelled", "it is live")
    monitor.may_cancel = False
    return outcomes + await player.collect()


def held_requests(player: CasePlayer) -> list[tuple[CaseOrder, SentRequest]]:
    return _requests_that_are(player, Fate.ON_ITS_WAY, Fate.PENDING)


def _requests_that_are(player: CasePlayer, *fates: Fate) -> list[tuple[CaseOrder, SentRequest]]:
    return [
        (order, order.undone)
        for order in player.client_orders
        if order.undone is not None and order.undone.fate in fates
    ]


def take_input(player: CasePlayer) -> bytes:
    link = player.connection.link
    if link.withheld is None:
        raise Mismatch("nothing is being held: a step 'hold' must come first")
    data, link.withheld = b"".join(link.withheld), None
    return data


def feed(player: CasePlayer, data: bytes) -> None:
    if data:
        player.connection.link.feed(data)
