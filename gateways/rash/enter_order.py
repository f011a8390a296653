"""A RASH Enter Order, put into the rulebook's terms. Offsets are `rash11.ENTER_WITH_CROSS`'s."""

from typing import Final

from exchange.day.calendar import SECOND_NS
from exchange.day.state import DayState
from exchange.orders.causes import Cause
from exchange.orders.terms import OrderType, Peg, Side, Terms, TimeInForce
from exchange.securities.prices import MAX_PRICE
from gateways.ouch import attributes
from gateways.ouch.token_account import SIDES, text
from gateways.ouch.v42.enter_order import DISPLAY_PEGS, SWEEPS, TYPES, time_in_force

_PEGS: Final[dict[bytes, Peg | None]] = {
    b"N": None,
    b"M": Peg.MIDPOINT,
    b"P": Peg.MARKET,
    b"R": Peg.PRIMARY,
}
_SIGNS: Final = {b"+": 1, b"-": -1}
_DAY_SECONDS: Final = 86_400
# Each number's place, and the refusal if it is not one.
_NUMBERS: Final = (
    (16, 22, Cause.BAD_SHARES),
    (30, 40, Cause.BAD_PRICE),
    (40, 45, Cause.BAD_EXPIRY),
    (50, 56, Cause.BAD_MINIMUM),
    (56, 62, Cause.BAD_RESERVE),
    (64, 74, Cause.BAD_PEG),
    (74, 84, Cause.BAD_DISCRETION),
    (86, 96, Cause.BAD_DISCRETION),
    (97, 103, Cause.UNSUPPORTED),
)


def number(field: bytes) -> int:
    """Right-justified, with zeros or spaces before it; -1 if it is no number."""
    return int(field) if field.lstrip(b" ").isdigit() else -1


def read(message: bytes, day: DayState) -> tuple[Terms, Cause | None]:
    """The terms, and what in the message has no meaning, if anything."""
    numbers = [number(message[start:end]) for start, end, _ in _NUMBERS]
    shares, price, tif, min_qty, max_floor, offset, far_end, far_offset, random_reserve = [
        max(0, each) for each in numbers
    ]
    side, kind = SIDES.get(message[15]), TYPES.get(message[49])
    terms = Terms(
        text(message[1:15]),
        side or Side.BUY,
        shares,
        min(price, MAX_PRICE + 1),
        kind or OrderType.PRICE_TO_COMPLY,
        time_in_force(tif),
    )
    terms.echo = message
    if -1 in numbers:
        return terms, _NUMBERS[numbers.index(-1)][2]
    if side is None:
        return terms, Cause.BAD_SIDE
    if kind is None:
        return terms, Cause.NO_CROSSES if message[49] in b"Id" else Cause.BAD_DISPLAY

    terms.min_qty = min_qty
    terms.max_floor = max_floor if max_floor < shares else 0  # Its default is the whole order.
    if terms.time_in_force is TimeInForce.TIMED:
        if tif >= _DAY_SECONDS:  # Special values that we do not know lie up here.
            return terms, Cause.UNSUPPORTED
        terms.expire_ns = min(day.now_ns + tif * SECOND_NS, day.close_ns)
    if random_reserve or far_offset or message[84:85] != b"N":
        return terms, Cause.UNSUPPORTED
    return terms, (
        _read_ending(terms, message)
        or _read_peg(terms, message, offset)
        or attributes.read_discretion(terms, far_end)
        or attributes.read_route(terms, message[103:107])
    )


def _read_ending(terms: Terms, message: bytes) -> Cause | None:
    ending = message[139:]
    if message[:1] == b"Q":
        terms.sweep = SWEEPS.get(ending[0])
        if ending[1:2] != b"N":
            return Cause.NO_CROSSES
        if terms.sweep is None and ending[:1] != b"N":
            return Cause.UNSUPPORTED
        ending = ending[2:]
    return None if ending[1:] in (b"", b" ", b"N") else Cause.UNSUPPORTED  # Trade Now


def _read_peg(terms: Terms, message: bytes, offset: int) -> Cause | None:
    code, sign = message[62:63], _SIGNS.get(message[63:64], 0)
    peg, by_display = _PEGS.get(code), DISPLAY_PEGS.get(message[49])
    if code not in _PEGS or (by_display and peg and peg is not Peg.MIDPOINT):
        return Cause.BAD_PEG
    terms.peg = by_display or peg
    if offset and (not sign or terms.peg is None or offset > MAX_PRICE):
        return Cause.BAD_PEG
    terms.peg_offset = sign * offset
    if terms.peg is not None and not terms.price:
        terms.price = None
    return None
