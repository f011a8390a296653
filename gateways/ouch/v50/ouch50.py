"""The messages of OUCH 5.0. Inbound is client to exchange.

A layout here is a message's fixed part. An appendage may follow: a length, then options, each
a length, a tag and a value. `encode` and the decoders treat an option as one more field.
"""

from collections.abc import Mapping
from typing import Final

from gateways.parsing.layout import Layout, Message, alpha, by_type, code, signed, uint

SECONDARY_ORDER_REF: Final = 1
FIRM: Final = 2
MIN_QTY: Final = 3
CUSTOMER_TYPE: Final = 4
MAX_FLOOR: Final = 5
PRICE_TYPE: Final = 6
PEG_OFFSET: Final = 7
DISCRETION_PRICE: Final = 9
DISCRETION_PRICE_TYPE: Final = 10
DISCRETION_PEG_OFFSET: Final = 11
POST_ONLY: Final = 12
RANDOM_RESERVES: Final = 13
ROUTE: Final = 14
EXPIRE_TIME: Final = 15
TRADE_NOW: Final = 16
HANDLE_INST: Final = 17
BBO_WEIGHT: Final = 18
DISPLAY_QUANTITY: Final = 22
DISPLAY_PRICE: Final = 23
GROUP_ID: Final = 24
SHARES_LOCATED: Final = 25
LOCATE_BROKER: Final = 26
SIDE: Final = 27
USER_REF_IDX: Final = 28
AIQ_STRATEGY: Final = 29
AIQ_GROUP: Final = 30

OPTIONS: Final = {
    SECONDARY_ORDER_REF: uint("secondary_order_ref", 8),
    FIRM: alpha("firm", 4),
    MIN_QTY: uint("min_qty", 4),
    CUSTOMER_TYPE: code("customer_type"),
    MAX_FLOOR: uint("max_floor", 4),
    PRICE_TYPE: code("price_type"),
    PEG_OFFSET: signed("peg_offset"),
    DISCRETION_PRICE: uint("discretion_price", 8),
    DISCRETION_PRICE_TYPE: code("discretion_price_type"),
    DISCRETION_PEG_OFFSET: signed("discretion_peg_offset"),
    POST_ONLY: code("post_only"),
    RANDOM_RESERVES: uint("random_reserves", 4),
    ROUTE: alpha("route", 4),
    EXPIRE_TIME: uint("expire_time", 4),
    TRADE_NOW: code("trade_now"),
    HANDLE_INST: code("handle_inst"),
    BBO_WEIGHT: code("bbo_weight"),
    DISPLAY_QUANTITY: uint("display_quantity", 4),
    DISPLAY_PRICE: uint("display_price", 8),
    GROUP_ID: uint("group_id", 2),
    SHARES_LOCATED: code("shares_located"),
    LOCATE_BROKER: alpha("locate_broker", 4),
    SIDE: code("side"),
    USER_REF_IDX: uint("user_ref_idx", 1),
    AIQ_STRATEGY: code("aiq_strategy"),
    AIQ_GROUP: alpha("aiq_group", 2),
}
_TAGS: Final = {field.name: tag for tag, field in OPTIONS.items()}

# The price of an order without a limit, in each of its spellings.
MARKET_PRICE: Final = 0x7FFFFFFF
MARKET_PRICES: Final = frozenset((MARKET_PRICE, 2_000_000_000, (1 << 63) - 1, (1 << 64) - 1))

_TIMESTAMP: Final = uint("timestamp", 8)
_USER_REF: Final = uint("user_ref", 4)
_ORIG_USER_REF: Final = uint("orig_user_ref", 4)
_SIDE: Final = code("side")
_SHARES: Final = uint("shares", 4)
_OPEN_SHARES: Final = uint("open_shares", 4)
_STOCK: Final = alpha("stock", 8)
_PRICE: Final = uint("price", 8)
_TIF: Final = code("tif")
_DISPLAY: Final = code("display")
_ISO: Final = code("iso")
_CL_ORD_ID: Final = alpha("cl_ord_id", 14)
_FIRM: Final = alpha("firm", 4)
_ORDER_REF: Final = uint("order_ref", 8)
_MATCH: Final = uint("match", 8)
_REASON: Final = code("reason")
_LIQUIDITY: Final = code("liquidity")
_HEAD: Final = (_TIMESTAMP, _USER_REF)
_WHAT: Final = (_STOCK, _PRICE, _TIF, _DISPLAY)
_HOW: Final = (code("capacity"), _ISO, code("cross_type"))
_TERMS: Final = (*_WHAT, _ORDER_REF, *_HOW, code("state"), _CL_ORD_ID)

ENTER_ORDER: Final = Layout(
    b"O", "Enter Order", _USER_REF, _SIDE, _SHARES, *_WHAT, *_HOW, _CL_ORD_ID
)
REPLACE_ORDER: Final = Layout(
    b"U", "Replace Order", _ORIG_USER_REF, _USER_REF, _SHARES, *_WHAT[1:], _ISO, _CL_ORD_ID
)
CANCEL_ORDER: Final = Layout(b"X", "Cancel Order", _USER_REF, _SHARES)
MODIFY_ORDER: Final = Layout(b"M", "Modify Order", _USER_REF, _SIDE, _SHARES)
ACCOUNT_QUERY: Final = Layout(b"Q", "Account Query")
MASS_CANCEL: Final = Layout(b"C", "Mass Cancel", _USER_REF, _FIRM, _STOCK)
DISABLE_ORDER_ENTRY: Final = Layout(b"D", "Disable Order Entry", _USER_REF, _FIRM)
ENABLE_ORDER_ENTRY: Final = Layout(b"E", "Enable Order Entry", _USER_REF, _FIRM)

SYSTEM_EVENT: Final = Layout(b"S", "System Event", _TIMESTAMP, code("event"))
ACCEPTED: Final = Layout(b"A", "Accepted", *_HEAD, _SIDE, _SHARES, *_TERMS)
REPLACED: Final = Layout(
    b"U", "Replaced", _TIMESTAMP, _ORIG_USER_REF, _USER_REF, _SIDE, _OPEN_SHARES, *_TERMS
)
CANCELED: Final = Layout(b"C", "Canceled", *_HEAD, uint("decrement", 4), _REASON)
AIQ_CANCELED: Final = Layout(
    b"D",
    "AIQ Canceled",
    *CANCELED.fields,
    uint("prevented_shares", 4),
    _PRICE,
    _LIQUIDITY,
    code("aiq_strategy"),
)
EXECUTED: Final = Layout(b"E", "Executed", *_HEAD, _SHARES, _PRICE, _LIQUIDITY, _MATCH)
BROKEN_TRADE: Final = Layout(b"B", "Broken Trade", *_HEAD, _MATCH, _REASON, _CL_ORD_ID)
REJECTED: Final = Layout(b"J", "Rejected", *_HEAD, uint("reason", 2), _CL_ORD_ID)
CANCEL_PENDING: Final = Layout(b"P", "Cancel Pending", *_HEAD)
CANCEL_REJECT: Final = Layout(b"I", "Cancel Reject", *_HEAD)
PRIORITY_UPDATE: Final = Layout(b"T", "Priority Update", *_HEAD, _PRICE, _DISPLAY, _ORDER_REF)
ORDER_MODIFIED: Final = Layout(b"M", "Order Modified", *_HEAD, _SIDE, _OPEN_SHARES)
RESTATED: Final = Layout(b"R", "Restated", *_HEAD, _REASON)
ACCOUNT_QUERY_RESPONSE: Final = Layout(
    b"Q", "Account Query Response", _TIMESTAMP, uint("next_user_ref", 4)
)
MASS_CANCEL_RESPONSE: Final = Layout(b"X", "Mass Cancel Response", *_HEAD, _FIRM, _STOCK)
DISABLE_RESPONSE: Final = Layout(b"G", "Disable Order Entry Response", *_HEAD, _FIRM)
ENABLE_RESPONSE: Final = Layout(b"K", "Enable Order Entry Response", *_HEAD, _FIRM)

# These always have the appendage's length. The rest may leave out an empty appendage.
_FULL_IN: Final = [ENTER_ORDER, REPLACE_ORDER, MASS_CANCEL, DISABLE_ORDER_ENTRY, ENABLE_ORDER_ENTRY]
_FULL_OUT: Final = [
    *(ACCEPTED, REPLACED, EXECUTED, RESTATED),
    *(MASS_CANCEL_RESPONSE, DISABLE_RESPONSE, ENABLE_RESPONSE),
]
_FULL: Final = frozenset(_FULL_IN + _FULL_OUT)

INBOUND: Final = by_type([*_FULL_IN, CANCEL_ORDER, MODIFY_ORDER, ACCOUNT_QUERY])
OUTBOUND: Final = by_type(
    [
        *_FULL_OUT,
        *(SYSTEM_EVENT, CANCELED, AIQ_CANCELED, BROKEN_TRADE, REJECTED, CANCEL_PENDING),
        *(CANCEL_REJECT, PRIORITY_UPDATE, ORDER_MODIFIED, ACCOUNT_QUERY_RESPONSE),
    ]
)


def client_id(user_ref: int, channel: int) -> str:
    """What the API and the journal call the order."""
    return f"{user_ref}/{channel}" if channel else str(user_ref)


def appendage(layout: Layout, options: Mapping[int, bytes]) -> bytes:
    """What follows the fixed part."""
    if not options and layout not in _FULL:
        return b""
    elements = b"".join([bytes([len(value) + 1, tag]) + value for tag, value in options.items()])
    return len(elements).to_bytes(2, "big") + elements


def options_of(layout: Layout, data: bytes) -> dict[int, bytes]:
    """A whole message's options by tag. Raises ValueError if any of its lengths is wrong."""
    options: dict[int, bytes] = {}
    start, size = layout.size + 2, len(data)
    if size == layout.size and layout not in _FULL:
        return options
    if size < start:
        raise ValueError(f"{layout.name} with its appendage length is {start} bytes, not {size}")
    stated = data[start - 2] << 8 | data[start - 1]
    if stated != size - start:
        raise ValueError(f"{layout.name} has an appendage of {size - start} bytes, not {stated}")
    while start < size:
        end = start + 1 + data[start]
        if not start + 1 < end <= size:
            raise ValueError(f"{layout.name} has an option of impossible length at byte {start}")
        tag, value = data[start + 1], data[start + 2 : end]
        if tag in OPTIONS and OPTIONS[tag].size != len(value):
            raise ValueError(
                f"{layout.name}: option {tag} holds {OPTIONS[tag].size} bytes, not {len(value)}"
            )
        if tag in options:
            raise ValueError(f"{layout.name} has option {tag} twice")
        options[tag], start = value, end
    return options


def encode(layout: Layout, **values: object) -> bytes:
    """Options go in the order given. Raises ValueError unless every field is known and fits."""
    fixed = {field.name for field in layout.fields}
    names = [name for name in values if name in _TAGS and name not in fixed]
    options = {_TAGS[name]: OPTIONS[_TAGS[name]].to_wire(values.pop(name)) for name in names}
    return layout.encode(**values) + appendage(layout, options)


def decode_inbound(data: bytes) -> Message:
    """A client's message. Raises ValueError for an unknown type or a wrong length."""
    return _decode(INBOUND, data, "inbound")


def decode_outbound(data: bytes) -> Message:
    """The exchange's message. Raises ValueError for an unknown type or a wrong length."""
    return _decode(OUTBOUND, data, "outbound")


def _decode(layouts: Mapping[bytes, Layout], data: bytes, way: str) -> Message:
    layout = layouts.get(data[:1])
    if layout is None:
        raise ValueError(f"no {way} OUCH 5.0 message has type {data[:1]!r}")
    options = options_of(layout, data)
    fixed = layout.decode(data[: layout.size])
    fields = dict(fixed.fields)
    for tag, value in options.items():
        option = OPTIONS.get(tag)
        if option is None or option.name in fields:
            fields[f"tag_{tag}"] = value.hex()
        else:
            fields[option.name] = option.from_wire(value)
    return Message(fixed.type, fixed.name, fields)
