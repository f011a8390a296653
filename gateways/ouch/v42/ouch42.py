"""The messages of PSX OUCH 4.2. Inbound is client to exchange.

Prices count $0.0001. Timestamps are nanoseconds since midnight in New York.
"""

from typing import Final

from gateways.parsing.layout import Layout, Message, alpha, by_type, code, decode_any, uint

_TIMESTAMP: Final = uint("timestamp", 8)
_TOKEN: Final = alpha("token", 14)
_SIDE: Final = code("side")
_SHARES: Final = uint("shares", 4)
_OPEN_SHARES: Final = uint("open_shares", 4)
_DECREMENT: Final = uint("decrement", 4)
_STOCK: Final = alpha("stock", 8)
_PRICE: Final = uint("price", 4)
_TIF: Final = uint("tif", 4)
_FIRM: Final = alpha("firm", 4)
_DISPLAY: Final = code("display")
_CAPACITY: Final = code("capacity")
_ISO: Final = code("iso")
_MIN_QTY: Final = uint("min_qty", 4)
_CROSS_TYPE: Final = code("cross_type")
_ORDER_REF: Final = uint("order_ref", 8)
_MATCH: Final = uint("match", 8)
_REASON: Final = code("reason")
_LIQUIDITY: Final = code("liquidity")

ENTER_ORDER: Final = Layout(
    b"O",
    "Enter Order",
    _TOKEN,
    _SIDE,
    _SHARES,
    _STOCK,
    _PRICE,
    _TIF,
    _FIRM,
    _DISPLAY,
    _CAPACITY,
    _ISO,
    _MIN_QTY,
    _CROSS_TYPE,
)
# Nasdaq's edition adds a byte, and clients written for that market send it to PSX too.
ENTER_ORDER_NASDAQ: Final = Layout(b"O", "Enter Order", *ENTER_ORDER.fields, code("customer_type"))
REPLACE_ORDER: Final = Layout(
    b"U",
    "Replace Order",
    alpha("existing_token", 14),
    alpha("new_token", 14),
    _SHARES,
    _PRICE,
    _TIF,
    _DISPLAY,
    _ISO,
    _MIN_QTY,
)
CANCEL_ORDER: Final = Layout(b"X", "Cancel Order", _TOKEN, _SHARES)
MODIFY_ORDER: Final = Layout(b"M", "Modify Order", _TOKEN, _SIDE, _SHARES)
TRADE_NOW: Final = Layout(b"N", "Trade Now", _TOKEN)  # Nasdaq's.

# The stretch that Accepted and Replaced have in common.
_TERMS: Final = (
    _STOCK,
    _PRICE,
    _TIF,
    _FIRM,
    _DISPLAY,
    _ORDER_REF,
    _CAPACITY,
    _ISO,
    _MIN_QTY,
    _CROSS_TYPE,
    code("state"),
)

SYSTEM_EVENT: Final = Layout(b"S", "System Event", _TIMESTAMP, code("event"))
ACCEPTED: Final = Layout(
    b"A", "Accepted", _TIMESTAMP, _TOKEN, _SIDE, _SHARES, *_TERMS, code("bbo_weight")
)
REPLACED: Final = Layout(
    b"U",
    "Replaced",
    _TIMESTAMP,
    alpha("new_token", 14),
    _SIDE,
    _OPEN_SHARES,
    *_TERMS,
    alpha("previous_token", 14),
    code("bbo_weight"),
)
CANCELED: Final = Layout(b"C", "Canceled", _TIMESTAMP, _TOKEN, _DECREMENT, _REASON)
AIQ_CANCELED: Final = Layout(
    b"D", "AIQ Canceled", *CANCELED.fields, uint("prevented_shares", 4), _PRICE, _LIQUIDITY
)
EXECUTED: Final = Layout(b"E", "Executed", _TIMESTAMP, _TOKEN, _SHARES, _PRICE, _LIQUIDITY, _MATCH)
BROKEN_TRADE: Final = Layout(b"B", "Broken Trade", _TIMESTAMP, _TOKEN, _MATCH, _REASON)
REJECTED: Final = Layout(b"J", "Rejected", _TIMESTAMP, _TOKEN, _REASON)
CANCEL_PENDING: Final = Layout(b"P", "Cancel Pending", _TIMESTAMP, _TOKEN)
CANCEL_REJECT: Final = Layout(b"I", "Cancel Reject", _TIMESTAMP, _TOKEN)
PRIORITY_UPDATE: Final = Layout(
    b"T", "Priority Update", _TIMESTAMP, _TOKEN, _PRICE, _DISPLAY, _ORDER_REF
)
ORDER_MODIFIED: Final = Layout(b"M", "Order Modified", _TIMESTAMP, _TOKEN, _SIDE, _OPEN_SHARES)

INBOUND: Final = by_type([ENTER_ORDER, REPLACE_ORDER, CANCEL_ORDER, MODIFY_ORDER, TRADE_NOW])
OUTBOUND: Final = by_type(
    [
        SYSTEM_EVENT,
        ACCEPTED,
        REPLACED,
        CANCELED,
        AIQ_CANCELED,
        EXECUTED,
        BROKEN_TRADE,
        REJECTED,
        CANCEL_PENDING,
        CANCEL_REJECT,
        PRIORITY_UPDATE,
        ORDER_MODIFIED,
    ]
)


def decode_inbound(data: bytes) -> Message:
    """A client's message. Raises ValueError for an unknown type or a wrong length."""
    if len(data) == ENTER_ORDER_NASDAQ.size and data[:1] == ENTER_ORDER_NASDAQ.type:
        return ENTER_ORDER_NASDAQ.decode(data)
    return decode_any(INBOUND, data, "inbound OUCH 4.2")


def decode_outbound(data: bytes) -> Message:
    """The exchange's message. Raises ValueError for an unknown type or a wrong length."""
    return decode_any(OUTBOUND, data, "outbound OUCH 4.2")
