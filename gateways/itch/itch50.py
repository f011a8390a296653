"""The messages of TotalView-ITCH 5.0.

Prices count $0.0001, except that circuit breaker levels count $0.00000001.
Timestamps are nanoseconds since midnight in New York.
"""

from typing import Final

from gateways.parsing.layout import Field, Layout, Message, alpha, by_type, code, decode_any, uint

_HEADER: Final = (uint("locate", 2), uint("tracking", 2), uint("timestamp", 6))
_STOCK: Final = alpha("stock", 8)
_ORDER_REF: Final = uint("order_ref", 8)
_SHARES: Final = uint("shares", 4)
_PRICE: Final = uint("price", 4)
_MATCH: Final = uint("match", 8)
_MPID: Final = alpha("mpid", 4)
_ORDER: Final = (_ORDER_REF, code("side"), _SHARES, _STOCK, _PRICE)
_EXECUTION: Final = (_ORDER_REF, _SHARES, _MATCH)


def _layout(type: bytes, name: str, *body: Field) -> Layout:
    return Layout(type, name, *_HEADER, *body)


SYSTEM_EVENT: Final = _layout(b"S", "System Event", code("event"))
STOCK_DIRECTORY: Final = _layout(
    b"R",
    "Stock Directory",
    _STOCK,
    code("category"),
    code("financial_status"),
    uint("round_lot", 4),
    code("round_lots_only"),
    code("issue_class"),  # Plain `class` could be neither an attribute nor an argument.
    alpha("subtype", 2),
    code("authenticity"),
    code("short_threshold"),
    code("ipo"),
    code("luld_tier"),
    code("etp"),
    uint("leverage", 4),
    code("inverse"),
)
TRADING_ACTION: Final = _layout(
    b"H", "Trading Action", _STOCK, code("state"), code("reserved"), alpha("reason", 4)
)
REG_SHO: Final = _layout(b"Y", "Reg SHO", _STOCK, code("action"))
PARTICIPANT_POSITION: Final = _layout(
    b"L", "Participant Position", _MPID, _STOCK, code("primary"), code("mode"), code("state")
)
CIRCUIT_BREAKER_LEVELS: Final = _layout(
    b"V", "Circuit Breaker Levels", uint("level1", 8), uint("level2", 8), uint("level3", 8)
)
CIRCUIT_BREAKER_STATUS: Final = _layout(b"W", "Circuit Breaker Status", code("level"))
OPERATIONAL_HALT: Final = _layout(b"h", "Operational Halt", _STOCK, code("market"), code("action"))
ADD_ORDER: Final = _layout(b"A", "Add Order", *_ORDER)
ADD_ORDER_ATTRIBUTED: Final = _layout(b"F", "Add Order Attributed", *_ORDER, _MPID)
ORDER_EXECUTED: Final = _layout(b"E", "Order Executed", *_EXECUTION)
ORDER_EXECUTED_WITH_PRICE: Final = _layout(
    b"C", "Order Executed With Price", *_EXECUTION, code("printable"), _PRICE
)
ORDER_CANCEL: Final = _layout(b"X", "Order Cancel", _ORDER_REF, uint("canceled_shares", 4))
ORDER_DELETE: Final = _layout(b"D", "Order Delete", _ORDER_REF)
ORDER_REPLACE: Final = _layout(
    b"U", "Order Replace", uint("old_ref", 8), uint("new_ref", 8), _SHARES, _PRICE
)
TRADE: Final = _layout(b"P", "Trade", *_ORDER, _MATCH)
BROKEN_TRADE: Final = _layout(b"B", "Broken Trade", _MATCH)

# PSX sends none of the rest. They are here so that Nasdaq's own feed can be read.
LULD_AUCTION_COLLAR: Final = _layout(
    b"J",
    "LULD Auction Collar",
    _STOCK,
    uint("reference", 4),
    uint("upper", 4),
    uint("lower", 4),
    uint("extensions", 4),
)
CROSS_TRADE: Final = _layout(
    b"Q", "Cross Trade", uint("shares", 8), _STOCK, _PRICE, _MATCH, code("cross_type")
)
IMBALANCE: Final = _layout(
    b"I",
    "Imbalance",
    uint("paired", 8),
    uint("imbalance", 8),
    code("direction"),
    _STOCK,
    uint("far", 4),
    uint("near", 4),
    uint("reference", 4),
    code("cross_type"),
    code("variation"),
)
IPO_QUOTING_PERIOD: Final = _layout(
    b"K", "IPO Quoting Period", _STOCK, uint("release_seconds", 4), code("qualifier"), _PRICE
)
RETAIL_INTEREST: Final = _layout(b"N", "Retail Interest", _STOCK, code("interest"))

LAYOUTS: Final = by_type(
    [
        SYSTEM_EVENT,
        STOCK_DIRECTORY,
        TRADING_ACTION,
        REG_SHO,
        PARTICIPANT_POSITION,
        CIRCUIT_BREAKER_LEVELS,
        CIRCUIT_BREAKER_STATUS,
        OPERATIONAL_HALT,
        ADD_ORDER,
        ADD_ORDER_ATTRIBUTED,
        ORDER_EXECUTED,
        ORDER_EXECUTED_WITH_PRICE,
        ORDER_CANCEL,
        ORDER_DELETE,
        ORDER_REPLACE,
        TRADE,
        BROKEN_TRADE,
        LULD_AUCTION_COLLAR,
        CROSS_TRADE,
        IMBALANCE,
        IPO_QUOTING_PERIOD,
        RETAIL_INTEREST,
    ]
)


def decode(data: bytes) -> Message:
    """One unframed message. Raises ValueError for an unknown type or a wrong length."""
    return decode_any(LAYOUTS, data, "ITCH 5.0")
