"""A case's steps for requests that are on their way: held, lost, pending, refused or delivered.

The venue really does not get a request that is held or lost, so no replay can answer it.
"""

from collections.abc import Iterable

from gateways.fix.codec import framing, tags
from gateways.fix.codec import order_tags as tag
from psxsim.certification.endings import Failed
from psxsim.certification.playing import requests
from psxsim.certification.playing.case_order import CaseOrder, Fate, SentRequest
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.session_steps import check_gap_is_closed
from psxsim.dialects.common.fix import EXEC_TYPE
from psxsim.dialects.common.orders import Request
from psxsim.records.transcript import Line
from psxsim.scenario.playing.outcomes import Mismatch, Outcome

_RESEND_SECONDS = 0.6  # The case waits so long for what was lost. It may still come later.
_SECOND_ROUND_SECONDS = 0.5
_ROUTE = (tags.MSG_SEQ_NUM, tags.SENDER_COMP_ID, tags.SENDING_TIME, tags.TARGET_COMP_ID)
_NOT_BODY = (8, 9, 10, tags.MSG_TYPE, *_ROUTE, 50, 57, tags.POSS_DUP_FLAG, tags.ORIG_SENDING_TIME)
_AVG_PX, _CUM_QTY, _EXEC_ID, _ORDER_ID, _ORD_STATUS = 6, 14, 17, 37, 39
_CXL_REJ_REASON, _LEAVES_QTY, _CXL_REJ_RESPONSE_TO = 102, 151, 434
_PENDING_CANCEL, _BROKER_OPTION = "6", "2"


async def hold(player: CasePlayer) -> None:
    player.connection.link.withheld = []


async def linger(player: CasePlayer, seconds: float) -> None:
    """Real time passes. A client's timers are the same on either side, so only once in full."""
    seconds = min(seconds, _SECOND_ROUND_SECONDS) if player.is_second_round else seconds
    await player.monitor.until(lambda: player.monitor.requests, seconds)
    player.monitor.check_idle()


async def deliver(player: CasePlayer) -> list[Outcome]:
    held, received = _held(player), player.session.account.received
    _feed(player, _take_input(player))
    for count, (_, request) in enumerate(held):
        await player.await_venue(received + count, request.line)
    return await player.conclude([order for order, _ in held])


async def lose(player: CasePlayer) -> None:
    """Only FIX can go on after that, since the next message shows the venue a gap."""
    received, session = player.session.account.received, player.session
    _take_input(player)
    note_losses(player)
    expected = session.next_inbound
    session.send_fix(tags.TEST_REQUEST, b"112=GAP\x01")
    await player.monitor.until(lambda: session.next_inbound > expected)
    await await_resends(player, received)
    await check_gap_is_closed(player)


def note_losses(player: CasePlayer) -> None:
    for _, request in _held(player):
        request.fate = Fate.LOST


async def await_resends(player: CasePlayer, received: int) -> None:
    """The client may send a lost request again, or give it up. `received` is from before."""
    session, monitor = player.session, player.monitor
    lost = [order for order in player.client_orders if _has_fate(order, Fate.LOST)]
    if not lost or not await monitor.until(
        lambda: session.account.received > received, _RESEND_SECONDS
    ):
        return
    order, request = lost[-1], lost[-1].undone
    if request is not None:
        _check_resent_terms(player, request)
    await player.follow_lost_requests()
    if session.dialect.is_fix and monitor.requests and request is not None:
        _accept_in_its_place(player, order, request)


def _check_resent_terms(player: CasePlayer, lost: SentRequest) -> None:
    """The venue acts on the copy, which must therefore be the same request."""
    dialect = player.session.dialect
    for line in player.monitor.repeats:
        if dialect.is_fix and requests.new_id(dialect, line) == lost.client_id:
            for key in dialect.expected(lost.kind, lost.terms):
                first, again = (requests.text(each, key) for each in (lost.line, line))
                if first != again:
                    message = f"The client resent a request with another value in tag {key}."
                    remedy = "Resend every field of the stored message, PSX's own tags too."
                    raise Failed(message, first or "none", again or "none", remedy)


def _accept_in_its_place(player: CasePlayer, order: CaseOrder, lost: SentRequest) -> None:
    """A FIX client knows from the ResendRequest what was lost, so it may make a fresh request."""
    line, session = player.monitor.requests[0], player.session
    if requests.new_id(session.dialect, line) != lost.client_id:
        if lost.line.get(tags.MSG_SEQ_NUM) in _numbers_resent(player):
            return  # It sent both, and the second is one that nobody asked for.
        lost.client_id = requests.check(session, line, lost.kind, lost.terms, order)
    player.monitor.requests.popleft()


def _numbers_resent(player: CasePlayer) -> list[object]:
    lines = (line for line in player.tap.messages if line.is_inbound and not line.is_session)
    return [line.get(tags.MSG_SEQ_NUM) for line in lines if line.get(tags.POSS_DUP_FLAG) == "Y"]


async def acknowledge_as_pending(player: CasePlayer) -> None:
    """Each held cancel gets a Pending Cancel, made from the venue's own report of the order."""
    for order, request in _held(player):
        if request.kind is not Request.CANCEL:
            raise Mismatch("only a cancel can be pending")
        truth = player.truth(order)
        changes = {
            tag.CL_ORD_ID: request.client_id,
            _EXEC_ID: f"PENDING{player.session.next_outbound}",
            EXEC_TYPE: _PENDING_CANCEL,
            _ORD_STATUS: _PENDING_CANCEL,
            _LEAVES_QTY: str(truth["open"]),
            _CUM_QTY: str(truth["filled"]),
            _AVG_PX: str(truth.get("average_price", 0)),
        }
        body = [(tag.ORIG_CL_ORD_ID, order.client_id)] + [
            (key, changes.get(key, value))
            for key, value in _fields(_last_confirmation(player, order))
            if key not in (*_NOT_BODY, tag.ORIG_CL_ORD_ID)
        ]
        player.session.send_fix(b"8", _encode(body))
        request.fate = Fate.PENDING


async def refuse(player: CasePlayer) -> None:
    """Each held cancel or replace gets an OrderCancelReject, and the venue a Heartbeat for it."""
    held, data = _held(player), _take_input(player)
    for order, request in held:
        if request.kind is Request.ENTER:
            raise Mismatch("a new order is refused with 'fault reject'")
        fields = dict(_fields(request.line))
        content = _encode([(tags.MSG_TYPE, "0"), *((key, fields[key]) for key in _ROUTE)])
        data = data.replace(request.line.raw, framing.encode(fields[8].encode(), content))
        body = {
            _ORDER_ID: str(order.number),
            tag.CL_ORD_ID: request.client_id,
            tag.ORIG_CL_ORD_ID: order.client_id,
            _ORD_STATUS: "1" if order.standing_fills() else "0",
            _CXL_REJ_RESPONSE_TO: "1" if request.kind is Request.CANCEL else "2",
            # PSX has only the reasons "too late" and "unknown order", and may give none.
            **({} if player.session.wire_dialect == "psx" else {_CXL_REJ_REASON: _BROKER_OPTION}),
            tags.TEXT: "O",
        }
        player.session.send_fix(b"9", _encode(body.items()))
        request.fate = Fate.REFUSED
    _feed(player, data)


def _held(player: CasePlayer) -> list[tuple[CaseOrder, SentRequest]]:
    return [
        (order, order.undone)
        for order in player.client_orders
        if order.undone is not None and order.undone.fate in (Fate.ON_ITS_WAY, Fate.PENDING)
    ]


def _has_fate(order: CaseOrder, fate: Fate) -> bool:
    return order.undone is not None and order.undone.fate is fate


def _take_input(player: CasePlayer) -> bytes:
    link = player.connection.link
    if link.withheld is None:
        raise Mismatch("nothing is being held: a step 'hold' must come first")
    data, link.withheld = b"".join(link.withheld), None
    return data


def _feed(player: CasePlayer, data: bytes) -> None:
    if data:
        player.connection.link.feed(data)


def _last_confirmation(player: CasePlayer, order: CaseOrder) -> Line:
    return next(
        line
        for line in reversed(player.tap.messages)
        if not line.is_inbound
        and line.get(EXEC_TYPE) in ("0", "5")
        and requests.text(line, _ORDER_ID) == str(order.number)
    )


def _fields(line: Line) -> list[tuple[int, str]]:
    pairs = (field.partition("=") for field in line.raw.decode("latin-1").split("\x01")[:-1])
    return [(int(key), value) for key, _, value in pairs]


def _encode(fields: Iterable[tuple[int, str]]) -> bytes:
    return framing.encode_fields((key, value.encode("latin-1")) for key, value in fields)
