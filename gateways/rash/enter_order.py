"""A RASH Enter Order, put into the rulebook's terms."""

from typing import Final

from exchange.orders.causes import Cause
from exchange.orders.terms import OrderType, Peg, Side, Terms, TimeInForce
from exchange.securities.prices import MAX_PRICE
from exchange.view import VenueView
from gateways.ouch import attributes
from gateways.ouch.token_account import SIDES, text
from gateways.ouch.v42.enter_order import DISPLAY_PEGS, SWEEPS, TYPES, time_in_force
from gateways.rash import rash11

_PEGS: Final[dict[bytes, Peg | None]] = {
    b"N": None,
    b"M": Peg.MIDPOINT,
    b"P": Peg.MARKET,
    b"R": Peg.PRIMARY,
}
_SIGNS: Final = {b"+": 1, b"-": -1}
_DAY_SECONDS: Final = 86_400
AT: Final = rash11.ENTER_WITH_CROSS.spans
# Each numeric field, and the refusal if it is no number.
_NUMBERS: Final = (
    ("shares", Cause.BAD_SHARES),
    ("price", Cause.BAD_PRICE),
    ("tif", Cause.BAD_EXPIRY),
    ("min_qty", Cause.BAD_MINIMUM),
    ("max_floor", Cause.BAD_RESERVE),
    ("peg_diff", Cause.BAD_PEG),
    ("disc_price", Cause.BAD_DISCRETION),
    ("disc_diff", Cause.BAD_DISCRETION),
    ("random_reserve", Cause.UNSUPPORTED),
)


def number(field: bytes) -> int:
    """Right-justified, with zeros or spaces before it; -1 if it is no number."""
    return int(field) if field.lstrip(b" ").isdigit() else -1


def read(message: bytes, venue: VenueView) -> tuple[Terms, Cause | None]:
    """The terms, and what in the message has no meaning, if anything."""
    numbers = [number(message[AT[name]]) for name, _ in _NUMBERS]
    shares, price, tif, min_qty, max_floor, offset, far_end, far_offset, random_reserve = [
        max(0, each) for each in numbers
    ]
    display = message[AT["display"]][0]
    side, kind = SIDES.get(message[AT["side"]][0]), TYPES.get(display)
    terms = Terms(
        text(message[AT["token"]]),
        side or Side.BUY,
        shares,
        min(price, MAX_PRICE + 1),
        kind or OrderType.PRICE_TO_COMPLY,
        time_in_force(tif),
    )
    terms.echo = message
    if -1 in numbers:
        return terms, _NUMBERS[numbers.index(-1)][1]
    if side is None:
        return terms, Cause.BAD_SIDE
    if kind is None:
        return terms, Cause.NO_CROSSES if display in b"Id" else Cause.BAD_DISPLAY

    terms.min_qty = min_qty
    terms.max_floor = max_floor if max_floor < shares else 0  # Its default is the whole order.
    if terms.time_in_force is TimeInForce.TIMED:
        if tif >= _DAY_SECONDS:  # Special values that we do not know lie up here.
            return terms, Cause.UNSUPPORTED
        terms.expire_ns = venue.expiry_after(tif)
    if random_reserve or far_offset or message[AT["disc_peg"]] != b"N":
        return terms, Cause.UNSUPPORTED
    return terms, (
        _read_ending(terms, message)
        or _read_peg(terms, message, offset)
        or attributes.read_discretion(terms, far_end)
        or attributes.read_route(terms, message[AT["route"]])
    )


def _read_ending(terms: Terms, message: bytes) -> Cause | None:
    """Only an Enter Order with Cross can be a sweep. Either may end with Trade Now."""
    has_cross = message[:1] == rash11.ENTER_WITH_CROSS.type
    if has_cross:
        iso = message[AT["iso"]]
        terms.sweep = SWEEPS.get(iso[0])
        if message[AT["cross_type"]] != b"N":
            return Cause.NO_CROSSES
        if terms.sweep is None and iso != b"N":
            return Cause.UNSUPPORTED
    trade_now = message[(AT if has_cross else rash11.ENTER_ORDER.spans)["trade_now"]]
    return None if trade_now in (b"", b" ", b"N") else Cause.UNSUPPORTED


def _read_peg(terms: Terms, message: bytes, offset: int) -> Cause | None:
    code, sign = message[AT["peg"]], _SIGNS.get(message[AT["peg_sign"]], 0)
    peg, by_display = _PEGS.get(code), DISPLAY_PEGS.get(message[AT["display"]][0])
    if code not in _PEGS or (by_display and peg and peg is not Peg.MIDPOINT):
        return Cause.BAD_PEG
    terms.peg = by_display or peg
    if offset and (not sign or terms.peg is None or offset > MAX_PRICE):
        return Cause.BAD_PEG
    terms.peg_offset = sign * offset
    if terms.peg is not None and not terms.price:
        terms.price = None
    return None
