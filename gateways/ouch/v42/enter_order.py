"""An OUCH 4.2 Enter Order, put into the rulebook's terms. Offsets are `ouch42.ENTER_ORDER`'s."""

from typing import Final

from librt.strings import read_u32_be

from exchange.day.calendar import SECOND_NS
from exchange.day.state import DayState
from exchange.messages.order_events import Acceptance
from exchange.orders.causes import Cause
from exchange.orders.terms import OrderType, Peg, Side, Sweep, Terms, TimeInForce
from gateways.ouch.token_account import SIDES, text

UNTIL_MARKET_CLOSE: Final = 99_998
SYSTEM_HOURS: Final = 99_999

TYPES: Final = {
    ord("Y"): OrderType.PRICE_TO_COMPLY,
    ord("A"): OrderType.PRICE_TO_DISPLAY,
    ord("N"): OrderType.NON_DISPLAYED,
    ord("P"): OrderType.POST_ONLY,
    ord("M"): OrderType.NON_DISPLAYED,
    ord("W"): OrderType.NON_DISPLAYED,
}
DISPLAY_PEGS: Final = {ord("M"): Peg.MIDPOINT, ord("W"): Peg.MIDPOINT_POST_ONLY}
SWEEPS: Final = {ord("Y"): Sweep.ISO, ord("y"): Sweep.TRADE_AT}


def read(message: bytes, token: bytes, day: DayState) -> tuple[Terms, Cause | None]:
    """The terms, and what in the message has no meaning, if anything."""
    side, display, iso = SIDES.get(message[15]), message[40], message[42]
    kind, tif = TYPES.get(display), int(read_u32_be(message, 32))
    terms = Terms(
        text(token),
        Side.BUY if side is None else side,
        int(read_u32_be(message, 16)),
        int(read_u32_be(message, 28)),
        OrderType.PRICE_TO_COMPLY if kind is None else kind,
        time_in_force(tif),
    )
    terms.echo = message
    terms.min_qty = int(read_u32_be(message, 43))
    if kind is OrderType.NON_DISPLAYED:
        terms.peg = DISPLAY_PEGS.get(display)
    if iso != ord("N"):
        terms.sweep = SWEEPS.get(iso)
    if 0 < tif < UNTIL_MARKET_CLOSE:
        terms.expire_ns = min(day.now_ns + tif * SECOND_NS, day.close_ns)

    if side is None:
        return terms, Cause.BAD_SIDE
    if kind is None:
        return terms, Cause.BAD_DISPLAY
    if message[47] != ord("N"):
        return terms, Cause.NO_CROSSES
    return terms, Cause.UNSUPPORTED if iso != ord("N") and terms.sweep is None else None


def time_in_force(seconds: int) -> TimeInForce:
    if seconds >= SYSTEM_HOURS:
        return TimeInForce.SYSTEM_DAY
    if seconds == UNTIL_MARKET_CLOSE:
        return TimeInForce.MARKET_CLOSE
    return TimeInForce.TIMED if seconds else TimeInForce.IOC


def accepted_display(event: Acceptance, entered: int) -> int:
    if event.displayed_price and event.displayed_price != event.price:
        return ord("Z")
    return ord("Y") if entered == ord("A") and not event.terms.attributable else entered
