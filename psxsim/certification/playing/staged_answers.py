"""A case's steps that answer held FIX requests in the venue's place, as it rarely would itself."""

from collections.abc import Callable, Iterable, Mapping

from gateways.fix.codec import framing, tags
from gateways.fix.codec import order_tags as tag
from psxsim.certification.playing import in_flight
from psxsim.certification.playing.case_order import CaseOrder, Fate, SentRequest
from psxsim.certification.playing.case_player import CasePlayer
from psxsim.certification.playing.monitor import STAGED_REJECT
from psxsim.certification.playing.requests import text
from psxsim.certification.venue.tap import FRAMING_TAGS
from psxsim.dialects.common.fix import EXEC_TYPE
from psxsim.dialects.common.orders import Request
from psxsim.records.transcript import Line
from psxsim.scenario.playing.outcomes import Mismatch

_ROUTE = (tags.MSG_SEQ_NUM, tags.SENDER_COMP_ID, tags.SENDING_TIME, tags.TARGET_COMP_ID)
_SUB_IDS = (tags.SENDER_SUB_ID, tags.TARGET_SUB_ID)
_HEADER = (*FRAMING_TAGS, *_ROUTE, *_SUB_IDS, tags.POSS_DUP_FLAG, tags.ORIG_SENDING_TIME)
_AVG_PX, _CUM_QTY, _EXEC_ID, _ORD_STATUS = 6, 14, 17, 39
_CXL_REJ_REASON, _LEAVES_QTY, _CXL_REJ_RESPONSE_TO = 102, 151, 434
_BUSINESS_REJECT_REF_ID = 379
_PENDING_CANCEL, _BROKER_OPTION, _OTHER_REASON = "6", "2", "0"

_Fields = Mapping[int, object]
_Answer = Callable[[CasePlayer, CaseOrder, SentRequest], tuple[bytes, _Fields]]  # With its type.


async def acknowledge_as_pending(player: CasePlayer) -> None:
    """Each held cancel gets a Pending Cancel, made from the venue's own report of the order."""
    for order, request in in_flight.held_requests(player):
        if request.kind is not Request.CANCEL or not order.shares_open:
            raise Mismatch("only the cancel of a live order can be pending")
        truth, fields = player.truth(order), _last_confirmation(player, order).decoded.fields
        changes = {
            tag.CL_ORD_ID: request.client_id,
            _EXEC_ID: f"PENDING{player.session.next_outbound}",
            EXEC_TYPE: _PENDING_CANCEL,
            _ORD_STATUS: _PENDING_CANCEL,
            _LEAVES_QTY: str(truth["open"]),
            _CUM_QTY: str(truth["filled"]),
            _AVG_PX: str(truth.get("average_price", 0)),
        }
        kept = (each for each in fields if each.tag not in (*_HEADER, tag.ORIG_CL_ORD_ID))
        body = [(each.tag, changes.get(each.tag, each.value)) for each in kept if each.tag]
        player.session.send_fix(b"8", _encode([(tag.ORIG_CL_ORD_ID, order.client_id), *body]))
        request.fate = Fate.PENDING


async def refuse(player: CasePlayer, answer: _Answer) -> None:
    """Each held request gets the answer, and the venue a Heartbeat that uses up its number."""
    held, data = in_flight.held_requests(player), in_flight.take_input(player)
    for order, request in held:
        msg_type, body = answer(player, order, request)
        player.session.send_fix(msg_type, _encode(body.items()))
        request.fate, line = Fate.REFUSED, request.line
        heartbeat = _encode([(tags.MSG_TYPE, "0"), *((key, text(line, key)) for key in _ROUTE)])
        version = text(line, tags.BEGIN_STRING).encode()
        data = data.replace(line.raw, framing.encode(version, heartbeat))
    in_flight.feed(player, data)


def cancel_reject(
    player: CasePlayer, order: CaseOrder, request: SentRequest
) -> tuple[bytes, _Fields]:
    if request.kind is Request.ENTER:
        raise Mismatch("a new order is refused with 'fault reject'")
    return b"9", {
        tag.ORDER_ID: order.number,
        tag.CL_ORD_ID: request.client_id,
        tag.ORIG_CL_ORD_ID: order.client_id,
        _ORD_STATUS: "1" if order.standing_fills() else "0",
        _CXL_REJ_RESPONSE_TO: "1" if request.kind is Request.CANCEL else "2",
        # PSX has only the reasons "too late" and "unknown order", and may give none.
        **({} if player.session.wire_dialect == "psx" else {_CXL_REJ_REASON: _BROKER_OPTION}),
        tags.TEXT: "O",
    }


def session_reject(
    player: CasePlayer, order: CaseOrder, request: SentRequest
) -> tuple[bytes, _Fields]:
    return tags.REJECT, _reference(request.line)


def business_reject(
    player: CasePlayer, order: CaseOrder, request: SentRequest
) -> tuple[bytes, _Fields]:
    body = {**_reference(request.line), tags.BUSINESS_REJECT_REASON: _OTHER_REASON}
    return b"j", body | {_BUSINESS_REJECT_REF_ID: request.client_id}


def _reference(line: Line) -> _Fields:
    number = text(line, tags.MSG_SEQ_NUM)
    return {
        tags.REF_SEQ_NUM: number,
        tags.REF_MSG_TYPE: line.decoded.type,
        tags.TEXT: STAGED_REJECT,
    }


def _last_confirmation(player: CasePlayer, order: CaseOrder) -> Line:
    return next(
        line
        for line in reversed(player.tap.messages)
        if not line.is_inbound
        and line.get(EXEC_TYPE) in ("0", "5")
        and text(line, tag.ORDER_ID) == str(order.number)
    )


def _encode(fields: Iterable[tuple[int, object]]) -> bytes:
    return framing.encode_fields((key, str(value).encode()) for key, value in fields)
