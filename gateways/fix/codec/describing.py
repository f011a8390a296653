"""A FIX message for people to read, with its passwords masked."""

from collections.abc import Mapping
from typing import Final

from gateways.fix.codec import order_tags, tags
from gateways.fix.codec.message import parse, text, to_number, without_passwords
from gateways.fix.codec.names import TAG_NAMES, TYPE_NAMES
from gateways.fix.codec.timestamps import parse_timestamp
from gateways.parsing.decoded import Decoded, Field, Requested

_ORDER_AND_REPLACE: Final = ("D", "G")
_REPORT_AND_CANCEL_REJECT: Final = ("8", "9")
_SIDES: Final = {b"1": "buy", b"2": "sell", b"5": "short", b"6": "short-exempt"}


def describe(frame: bytes, fields: list[tuple[int, bytes]] | None = None) -> Decoded:
    """`fields` are the frame's as another parser has read them, with any password masked."""
    message = parse(without_passwords(parse(frame)))
    fields = fields or message.fields
    values, type = message.values, text(message.type)
    ids = (order_tags.CL_ORD_ID, order_tags.ORIG_CL_ORD_ID)
    order_id = to_number(values.get(order_tags.ORDER_ID))
    return Decoded(
        type,
        TYPE_NAMES.get(type, "Unknown"),
        [Field(TAG_NAMES.get(tag, ""), text(value), tag) for tag, value in fields],
        text(values.get(order_tags.SYMBOL, b"")),
        client_ids=tuple(text(values[tag]) for tag in ids if tag in values),
        references=(order_id,) if order_id else (),
        time_ns=parse_timestamp(values.get(order_tags.TRANSACT_TIME, b"")),
        requested=_requested(values) if type in _ORDER_AND_REPLACE else None,
        reason=text(values.get(tags.TEXT, b"")) if type in _REPORT_AND_CANCEL_REJECT else "",
    )


def _requested(values: Mapping[int, bytes]) -> Requested:
    terms = (order_tags.CL_ORD_ID, order_tags.SYMBOL, order_tags.ORDER_QTY, order_tags.PRICE)
    client_id, symbol, shares, price = (text(values.get(tag, b"")) for tag in terms)
    side = _SIDES.get(values.get(order_tags.SIDE, b""), "")
    return Requested(client_id, symbol, side, shares, price)
