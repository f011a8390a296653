"""The messages of PSX RASH 1.1, which are all text. Inbound is client to exchange.

Prices count $0.0001. An outbound message has its time, in milliseconds since midnight in New York,
before its type.
"""

from typing import Final

from gateways.parsing.layout import Layout, Message, alpha, by_type, code, digits

_TYPE_AT: Final = 8
_TYPE: Final = slice(_TYPE_AT, _TYPE_AT + 1)


class _Outbound(Layout):
    """A layout whose first field, the time, goes before its type on the wire."""

    __slots__ = ()

    def encode(self, **values: object) -> bytes:
        data = super().encode(**values)
        return data[1 : _TYPE_AT + 1] + data[:1] + data[_TYPE_AT + 1 :]

    def decode(self, data: bytes) -> Message:
        return super().decode(data[_TYPE] + data[:_TYPE_AT] + data[_TYPE_AT + 1 :])


_TIME: Final = digits("milliseconds", 8)
_TOKEN: Final = alpha("token", 14)
_SHARES: Final = digits("shares", 6)
_PRICE: Final = digits("price", 10)
_MATCH: Final = digits("match", 9)
_REASON: Final = code("reason")
_ORDER: Final = (
    *(_TOKEN, code("side"), _SHARES, alpha("stock", 8), _PRICE, digits("tif", 5)),
    *(alpha("firm", 4), code("display")),
)
_ATTRIBUTES: Final = (
    *(digits("min_qty", 6), digits("max_floor", 6)),
    *(code("peg"), code("peg_sign"), digits("peg_diff", 10), digits("disc_price", 10)),
    *(code("disc_peg"), code("disc_sign"), digits("disc_diff", 10), code("capacity")),
    *(digits("random_reserve", 6), alpha("route", 4), alpha("sub_id", 32)),
)
_CROSS: Final = (code("iso"), code("cross_type"))
_OPTIONAL: Final = (code("customer_type"), code("trade_now"))

ENTER_ORDER: Final = Layout(b"O", "Enter Order", *_ORDER, *_ATTRIBUTES, *_OPTIONAL)
ENTER_WITH_CROSS: Final = Layout(
    b"Q", "Enter Order with Cross", *_ORDER, *_ATTRIBUTES, *_CROSS, *_OPTIONAL
)
CANCEL_ORDER: Final = Layout(b"X", "Cancel Order", _TOKEN, _SHARES)

SYSTEM_EVENT: Final = _Outbound(b"S", "System Event", _TIME, code("event"))
ACCEPTED: Final = _Outbound(b"A", "Accepted", _TIME, *_ORDER, digits("order_ref", 9), *_ATTRIBUTES)
ACCEPTED_WITH_CROSS: Final = _Outbound(b"R", "Accepted with Cross", *ACCEPTED.fields, *_CROSS)
CANCELED: Final = _Outbound(b"C", "Canceled", _TIME, _TOKEN, digits("decrement", 6), _REASON)
REJECTED: Final = _Outbound(b"J", "Rejected", _TIME, _TOKEN, _REASON)
EXECUTED: Final = _Outbound(
    b"E", "Executed", _TIME, _TOKEN, _SHARES, _PRICE, code("liquidity"), _MATCH
)
BROKEN_TRADE: Final = _Outbound(b"B", "Broken Trade", _TIME, _TOKEN, _MATCH, _REASON)

# By type and length, since an order may leave out its last field or its last two.
INBOUND: Final = {(b"X", CANCEL_ORDER.size): CANCEL_ORDER} | {
    (whole.type, whole.size - absent): Layout(
        whole.type, whole.name, *whole.fields[: len(whole.fields) - absent]
    )
    for whole in (ENTER_ORDER, ENTER_WITH_CROSS)
    for absent in range(len(_OPTIONAL) + 1)
}
OUTBOUND: Final = by_type(
    [SYSTEM_EVENT, ACCEPTED, ACCEPTED_WITH_CROSS, CANCELED, REJECTED, EXECUTED, BROKEN_TRADE]
)


def decode_inbound(data: bytes) -> Message:
    """A client's message. Raises ValueError for an unknown type or a wrong length."""
    layout = INBOUND.get((data[:1], len(data)))
    if layout is None:
        raise ValueError(f"no inbound RASH message has type {data[:1]!r} and {len(data)} bytes")
    return layout.decode(data)


def decode_outbound(data: bytes) -> Message:
    """The exchange's message. Raises ValueError for an unknown type or a wrong length."""
    layout = OUTBOUND.get(data[_TYPE])
    if layout is None:
        raise ValueError(f"no outbound RASH message has type {data[_TYPE]!r}")
    return layout.decode(data)
