"""The codes for each outcome in PSX's FIX dialect."""

from typing import Final, NamedTuple

from exchange.messages.broken_fill import BreakReason
from exchange.messages.order_events import Liquidity
from exchange.orders.causes import Cause
from gateways.ouch import reasons as ouch


class Reject(NamedTuple):
    """The letter for Text (58), and OrdRejReason (103) in each version."""

    letter: bytes
    fix42_reason: int = 0
    fix44_reason: int = 99


_UNSUPPORTED: Final = Reject(b"A", 0, 11)
_BAD_PRICE: Final = Reject(b"X")
_CLOSED: Final = Reject(b"C", 2, 2)

REJECT_CODES: Final = {
    Cause.NO_PEG_PRICE: Reject(b"B"),
    Cause.NO_MIDPOINT: Reject(b"q"),
    Cause.MIDPOINT_TOO_LOW: Reject(b"X"),
    Cause.BAD_SYMBOL: Reject(b"S", 1, 1),
    Cause.BAD_SIDE: Reject(b"I"),
    Cause.BAD_SHARES: Reject(b"Q", 0, 13),
    Cause.TOO_MANY_SHARES: Reject(b"Z", 3, 3),
    Cause.BAD_PRICE: _BAD_PRICE,
    Cause.MODIFY_ENLARGES: Reject(b"Q", 0, 13),
    Cause.LIMIT_PROTECTION: _BAD_PRICE,
    Cause.DESTINATION_DOWN: Reject(b"G"),
    Cause.OFF_TICK: _BAD_PRICE,
    Cause.OFF_PILOT_TICK: _BAD_PRICE,
    Cause.BAD_ORDER_TYPE: Reject(b"V", 0, 11),
    Cause.BAD_DISPLAY: Reject(b"V", 0, 11),
    Cause.BAD_MINIMUM: Reject(b"K", 0, 13),
    Cause.BAD_RESERVE: Reject(b"D", 0, 13),
    Cause.BAD_PEG: Reject(b"E", 0, 11),
    Cause.BAD_DISCRETION: _UNSUPPORTED,
    Cause.BAD_EXPIRY: Reject(b"O"),
    Cause.BAD_ROUTE: Reject(b"W", 0, 11),
    Cause.NOT_ROUTABLE: Reject(b"N", 0, 11),
    Cause.NOT_MARKET_MAKER: Reject(b"P", 0, 11),
    Cause.BAD_FIRM: Reject(b"L"),
    Cause.NO_LOCATE: Reject(b"Y"),
    Cause.NO_CROSSES: Reject(b"A", 0, 11),
    Cause.UNSUPPORTED: _UNSUPPORTED,
    Cause.HALTED: Reject(b"H"),
    Cause.CLOSED: _CLOSED,
    Cause.MARKET_CLOSED: _CLOSED,
    Cause.PEG_OUTSIDE_HOURS: Reject(b"P", 2, 2),
    Cause.DISABLED: Reject(b"L"),
    Cause.RESTRICTED_SYMBOL: Reject(b"a"),
    Cause.SHARE_LIMIT: Reject(b"p", 3, 3),
    Cause.NOTIONAL_LIMIT: Reject(b"n", 3, 3),
    Cause.FAT_FINGER: Reject(b"e"),
    Cause.MESSAGE_RATE: Reject(b"u"),
    Cause.TOO_MANY_ORDERS: Reject(b"O", 3, 3),
    Cause.FORCED_REJECT: Reject(b"O"),
    Cause.CORE_FAILED: Reject(b"J"),
    Cause.DUPLICATE: Reject(b"U", 6, 6),
}

REJECTS: Final[dict[Cause, bytes]] = {
    cause: reject.letter for cause, reject in REJECT_CODES.items()
}

# PSX's FIX has no letter for a regulatory cancel, so that is the system's.
CANCELS: Final[dict[Cause, bytes]] = {
    cause: b"Z" if letter == ouch.REGULATORY else letter for cause, letter in ouch.CANCELS.items()
} | {
    Cause.COLLAR: b"K",
    Cause.DISCONNECTED: b"L",
    Cause.SMALLER_THAN_MINIMUM: b"q",
    Cause.MIDPOINT_HALTED: b"Z",
}
LIQUIDITY: Final[dict[Liquidity, bytes]] = ouch.LIQUIDITY | {
    Liquidity.ADDED_RESERVE: b"u",
    Liquidity.ROUTED: b"X",
}
BREAKS: Final[dict[BreakReason, bytes]] = ouch.BREAKS
