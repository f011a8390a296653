"""PSX's Purge Request (PQ) and its response (PR): a firm's own kill switch."""

from typing import Final

from exchange.messages.commands import CancelOrders, Command, SetKillSwitch
from exchange.orders.causes import Cause
from exchange.orders.ports import Port
from exchange.orders.terms import Side
from gateways.fix.codec import order_tags as tag
from gateways.fix.codec.checks import read_name, required
from gateways.fix.codec.framing import encode_fields
from gateways.fix.codec.message import Message, text
from gateways.fix.codec.rejects import REQUIRED_TAG_MISSING, SessionReject
from gateways.fix.dialects import OR_USE_STOCK, Dialect
from gateways.fix.orders.requests import SIDES, read_firm, read_group_id

_CANCEL: Final = b"1"
_DISABLE: Final = b"2"
_ENABLE: Final = b"3"
_ECHOED: Final[tuple[int, ...]] = (
    *(tag.ACCOUNT, tag.CL_ORD_ID, tag.SIDE, tag.SYMBOL, tag.CLIENT_ID),
    *(tag.GROUP_ID, tag.PURGE_ACTION),
)


def read(message: Message, port: Port, dialect: Dialect) -> Command | str:
    """What the request asks for, or why it is refused. Raises SessionReject."""
    required(message, tag.CL_ORD_ID)
    for number in (tag.ACCOUNT, tag.CLIENT_ID):
        if dialect.purges_one_port and number not in message.values:
            remedy = f"PSX needs tags 1 and 109 in a Purge Request. Send both, {OR_USE_STOCK}"
            raise SessionReject(REQUIRED_TAG_MISSING, number, remedy=remedy)
    for number in _ECHOED:
        if number in message.values:
            read_name(message, number)
    action, firm = required(message, tag.PURGE_ACTION), read_firm(message)
    mpid = port.mpid if firm is None else text(firm)
    if mpid != port.mpid and mpid not in port.firms:
        return "ClientID is not a firm of this port"
    only_port = port.name if dialect.purges_one_port else ""
    if action in (_DISABLE, _ENABLE):
        return SetKillSwitch(port=only_port, mpid=mpid, on=action == _DISABLE, by_firm=True)
    side = message.get(tag.SIDE)
    if action != _CANCEL or (side is not None and side not in SIDES):
        return "Unknown action or side"
    return CancelOrders(
        Cause.PURGED,
        port=only_port,
        mpid=mpid,
        symbol=text(message.get(tag.SYMBOL) or b""),
        is_buy=None if side is None else SIDES[side] is Side.BUY,
        group_id=read_group_id(message),
        side=SIDES[side] if side is not None and dialect.purges_one_port else None,
    )


def response(message: Message, refusal: str) -> bytes:
    fields = [(number, message.get(number)) for number in _ECHOED]
    fields.append((tag.PURGE_RESPONSE, b"0" if refusal else message.get(tag.PURGE_ACTION)))
    fields.append((tag.PURGE_REFUSAL, refusal.encode() or None))
    return encode_fields(fields)
