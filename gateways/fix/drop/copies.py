"""A FIX or FLITE port's ExecutionReport, put into the version and the tags of a drop port."""

from typing import Final

from gateways.fix.codec import order_tags as tag
from gateways.fix.codec.framing import encode_fields
from gateways.fix.orders.chain import NEW
from gateways.fix.orders.echo import EchoedFields

_TRANS_TYPE: Final = 20
_LAST_PRICE: Final = 31
_LAST_SHARES: Final = 32
_STATUS: Final = 39
_REJECT_REASON: Final = 103
_EXEC_TYPE: Final = 150
_LIQUIDITY: Final = 851
_PARTY_TAGS: Final = (tag.NO_PARTY_IDS, tag.PARTY_ID, 447, tag.PARTY_ROLE)
_LAST_REJECT_REASON_IN_42: Final = 8


def is_execution(report: bytes) -> bool:
    """A fill or a bust. On FIX 4.2, other reports have a LastShares of 0."""
    return b"\x0132=" in report and b"\x0132=0\x01" not in report


def convert(report: bytes, echo: EchoedFields, mpid: str) -> bytes:
    """`report` is a body that we wrote, so it has no data field and only groups that we know."""
    pairs = [field.split(b"=", 1) for field in report.split(b"\x01")[:-1]]
    values = {int(pair[0]): pair[1] for pair in pairs}
    parties = [pair[1] for pair in pairs if int(pair[0]) == tag.PARTY_ID]
    firm = values.pop(tag.CLIENT_ID, parties[0] if parties else mpid.encode())
    route = values.pop(tag.EXEC_BROKER, parties[1] if parties else b"INET")
    for number in _PARTY_TAGS:
        values.pop(number, b"")
    is_from_44 = _TRANS_TYPE not in values
    if echo.is_44 and not is_from_44:
        _to_44(values)
    elif is_from_44 and not echo.is_44:
        _to_42(values)
    echo.refit(values)
    return encode_fields(values.items()) + echo.parties(firm, route)


def _to_44(values: dict[int, bytes]) -> None:
    if values.pop(_TRANS_TYPE) == b"1":
        values[_EXEC_TYPE] = b"H"
    elif values[_LAST_SHARES] != b"0":
        values[_EXEC_TYPE] = b"F"
    else:
        del values[_LAST_SHARES], values[_LAST_PRICE]
    if values[_STATUS] == b"5":
        values[_STATUS] = NEW


def _to_42(values: dict[int, bytes]) -> None:
    exec_type = values[_EXEC_TYPE]
    values[_TRANS_TYPE] = b"1" if exec_type == b"H" else b"0"
    if exec_type in (b"F", b"H"):
        values[_EXEC_TYPE] = values[_STATUS]
    elif exec_type == b"5" and values[_STATUS] == NEW:
        values[_STATUS] = b"5"
    values.setdefault(_LAST_SHARES, b"0")
    values.setdefault(_LAST_PRICE, b"0")
    values.pop(_LIQUIDITY, b"")
    if int(values.get(_REJECT_REASON, b"0")) > _LAST_REJECT_REASON_IN_42:
        values[_REJECT_REASON] = b"0"
