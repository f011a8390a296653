"""A FIX message for people to read, with its passwords masked."""

from gateways.fix.codec import order_tags
from gateways.fix.codec.message import parse, text, to_number, without_passwords
from gateways.fix.codec.names import TAG_NAMES, TYPE_NAMES
from gateways.fix.codec.timestamps import parse_timestamp
from gateways.parsing.decoded import Decoded, Field


def describe(frame: bytes) -> Decoded:
    message = parse(without_passwords(parse(frame)))
    values, type = message.values, text(message.type)
    ids = (order_tags.CL_ORD_ID, order_tags.ORIG_CL_ORD_ID)
    order_id = to_number(values.get(order_tags.ORDER_ID))
    return Decoded(
        type,
        TYPE_NAMES.get(type, "Unknown"),
        [Field(TAG_NAMES.get(tag, ""), text(value), tag) for tag, value in message.fields],
        text(values.get(order_tags.SYMBOL, b"")),
        client_ids=tuple(text(values[tag]) for tag in ids if tag in values),
        references=(order_id,) if order_id else (),
        time_ns=parse_timestamp(values.get(order_tags.TRANSACT_TIME, b"")),
    )
