"""Each cause's reason code in each protocol."""

from typing import Final, NamedTuple

from exchange.messages.broken_fill import BreakReason
from exchange.messages.order_events import Liquidity
from exchange.orders.causes import Cause


class Reject(NamedTuple):
    ouch42: bytes
    fix: bytes  # Text (58)
    fix42_reason: int = 0  # OrdRejReason (103)
    fix44_reason: int = 99


class Code(NamedTuple):
    ouch42: bytes
    fix: bytes


_UNSUPPORTED: Final = Reject(b"O", b"A", 0, 11)
_BAD_PRICE: Final = Reject(b"X", b"X")
_CLOSED: Final = Reject(b"C", b"C", 2, 2)

REJECTS: Final = {
    Cause.NO_PEG_PRICE: Reject(b"O", b"B"),
    Cause.NO_MIDPOINT: Reject(b"q", b"q"),
    Cause.MIDPOINT_TOO_LOW: Reject(b"W", b"X"),
    Cause.BAD_SYMBOL: Reject(b"S", b"S", 1, 1),
    Cause.BAD_SIDE: Reject(b"O", b"I"),
    Cause.BAD_SHARES: Reject(b"Z", b"Q", 0, 13),
    Cause.TOO_MANY_SHARES: Reject(b"Z", b"Z", 3, 3),
    Cause.BAD_PRICE: _BAD_PRICE,
    Cause.OFF_TICK: _BAD_PRICE,
    Cause.OFF_PILOT_TICK: _BAD_PRICE,
    Cause.BAD_ORDER_TYPE: Reject(b"X", b"V", 0, 11),
    Cause.BAD_DISPLAY: Reject(b"D", b"V", 0, 11),
    Cause.BAD_MINIMUM: Reject(b"N", b"K", 0, 13),
    Cause.BAD_RESERVE: Reject(b"O", b"D", 0, 13),
    Cause.BAD_PEG: Reject(b"D", b"E", 0, 11),
    Cause.BAD_DISCRETION: _UNSUPPORTED,
    Cause.BAD_EXPIRY: Reject(b"O", b"O"),
    Cause.BAD_ROUTE: Reject(b"O", b"W", 0, 11),
    Cause.NOT_ROUTABLE: Reject(b"O", b"N", 0, 11),
    Cause.NOT_MARKET_MAKER: Reject(b"O", b"P", 0, 11),
    Cause.BAD_FIRM: Reject(b"L", b"L"),
    Cause.NO_LOCATE: Reject(b"O", b"Y"),
    Cause.NO_CROSSES: Reject(b"R", b"A", 0, 11),
    Cause.UNSUPPORTED: _UNSUPPORTED,
    Cause.HALTED: Reject(b"H", b"H"),
    Cause.CLOSED: _CLOSED,
    Cause.MARKET_CLOSED: _CLOSED,
    Cause.PEG_OUTSIDE_HOURS: Reject(b"C", b"P", 2, 2),
    Cause.DISABLED: Reject(b"a", b"L"),
    Cause.RESTRICTED_SYMBOL: Reject(b"c", b"a"),
    Cause.SHARE_LIMIT: Reject(b"m", b"p", 3, 3),
    Cause.NOTIONAL_LIMIT: Reject(b"n", b"n", 3, 3),
    Cause.FAT_FINGER: Reject(b"X", b"e"),  # OUCH 4.2 has no letter for this one, or the next.
    Cause.MESSAGE_RATE: Reject(b"O", b"u"),
    Cause.TOO_MANY_ORDERS: Reject(b"O", b"O", 3, 3),
    Cause.FORCED_REJECT: Reject(b"O", b"O"),
    Cause.CORE_FAILED: Reject(b"O", b"J"),
    Cause.DUPLICATE: Reject(b"O", b"U", 6, 6),
}

# RASH has FIX's letters, but for these.
RASH_REJECTS: Final = {cause: reject.fix for cause, reject in REJECTS.items()} | {
    Cause.BAD_DISPLAY: b"D",
    Cause.BAD_RESERVE: b"Q",
    Cause.NO_LOCATE: b"l",
    Cause.NO_CROSSES: b"F",
}

# Whatever has no number of its own is 15, "other".
OUCH50_REJECTS: Final = dict.fromkeys(REJECTS, 15) | {
    Cause.NO_PEG_PRICE: 1,
    Cause.CLOSED: 2,
    Cause.MARKET_CLOSED: 2,
    Cause.BAD_DISPLAY: 3,
    Cause.BAD_RESERVE: 4,
    Cause.BAD_PEG: 5,
    Cause.HALTED: 7,
    Cause.BAD_SIDE: 9,
    Cause.BAD_FIRM: 12,
    Cause.DISABLED: 12,
    Cause.BAD_MINIMUM: 13,
    Cause.NOT_MARKET_MAKER: 17,
    Cause.PEG_OUTSIDE_HOURS: 17,
    Cause.NO_MIDPOINT: 18,
    Cause.BAD_SHARES: 19,
    Cause.TOO_MANY_SHARES: 19,
    Cause.NO_CROSSES: 20,
    Cause.NOT_ROUTABLE: 22,
    Cause.BAD_SYMBOL: 23,
    Cause.MIDPOINT_TOO_LOW: 27,
    Cause.BAD_ROUTE: 28,
    Cause.BAD_PRICE: 29,
    Cause.OFF_TICK: 29,
    Cause.OFF_PILOT_TICK: 29,
    Cause.SHARE_LIMIT: 30,
    Cause.NOTIONAL_LIMIT: 31,
    Cause.RESTRICTED_SYMBOL: 34,
    Cause.FAT_FINGER: 38,
    Cause.NO_LOCATE: 39,
    Cause.MESSAGE_RATE: 41,
    Cause.CORE_FAILED: 10,
}

_USER: Final = Code(b"U", b"U")
_SUPERVISOR: Final = Code(b"S", b"S")
_IOC: Final = Code(b"I", b"I")
_SELF_MATCH: Final = Code(b"Q", b"Q")
_REGULATORY: Final = Code(b"D", b"Z")  # PSX's FIX has no letter for it.
_SYSTEM: Final = Code(b"Z", b"Z")
_EXPIRED: Final = Code(b"T", b"T")

CANCELS: Final = {
    Cause.USER: _USER,
    Cause.INVALID_REPLACE: _USER,
    Cause.IOC: _IOC,
    Cause.IOC_AT_BAND: _IOC,
    Cause.IOC_TRADE_THROUGH: _IOC,
    Cause.IOC_TRADE_AT: _IOC,
    Cause.MINIMUM_NOT_MET: _IOC,
    Cause.MARKET_WITHOUT_BANDS: Code(b"I", b"I"),
    Cause.SELF_MATCH_DECREMENT: _SELF_MATCH,
    Cause.SELF_MATCH_OLDEST: _SELF_MATCH,
    Cause.SELF_MATCH_NEWEST: _SELF_MATCH,
    Cause.BAND_LEFT: _REGULATORY,
    Cause.BAND_CROSSED: _REGULATORY,
    Cause.AWAY_CROSSED: _REGULATORY,
    Cause.WOULD_LOCK_OUR_QUOTE: _REGULATORY,
    Cause.SHORT_AT_BID: _REGULATORY,
    Cause.PILOT_REMAINDER: _REGULATORY,
    Cause.PILOT_LOCKED: _REGULATORY,
    Cause.PILOT_CROSS_CANCELED: _SYSTEM,
    Cause.LOCK_CLEARED_CANCELED: _SYSTEM,
    Cause.BID_FELL: _SYSTEM,
    Cause.NO_VALID_PRICE: _SYSTEM,
    Cause.MIDPOINT_MOVED: _SYSTEM,
    Cause.MARKET_MAKER_LIMIT: _SYSTEM,
    Cause.NO_PEG_PRICE: _SYSTEM,
    Cause.NO_MIDPOINT: _SYSTEM,
    Cause.MIDPOINT_TOO_LOW: _SYSTEM,
    Cause.ENDLESS: _SYSTEM,
    Cause.COLLAR: Code(b"Z", b"K"),
    Cause.TIMED_OUT: _EXPIRED,
    Cause.MARKET_HOURS_ENDED: _EXPIRED,
    Cause.SYSTEM_HOURS_ENDED: _EXPIRED,
    Cause.DAY_ENDED: _EXPIRED,
    Cause.SUPERVISOR: _SUPERVISOR,
    Cause.KILLED: _SUPERVISOR,
    Cause.RESET: _SUPERVISOR,
    Cause.CORE_FAILED: _SYSTEM,
    Cause.PURGED: _USER,
    Cause.DISCONNECTED: Code(b"Z", b"L"),
}

# OUCH 5.0's name for the self-match option that acted.
AIQ_STRATEGIES: Final = {
    Cause.SELF_MATCH_DECREMENT: b"D",
    Cause.SELF_MATCH_OLDEST: b"O",
    Cause.SELF_MATCH_NEWEST: b"W",
}

BREAKS: Final = {
    BreakReason.CLEARLY_ERRONEOUS: b"E",
    BreakReason.CONSENT: b"C",
    BreakReason.SUPERVISOR: b"S",
    BreakReason.OUTSIDE_PARTY: b"X",
}

LIQUIDITY: Final = {
    Liquidity.ADDED: Code(b"A", b"A"),
    Liquidity.ADDED_LARGE: Code(b"V", b"V"),
    Liquidity.ADDED_HIDDEN: Code(b"J", b"J"),
    Liquidity.ADDED_RESERVE: Code(b"J", b"u"),
    Liquidity.ADDED_MIDPOINT: Code(b"k", b"k"),
    Liquidity.REMOVED: Code(b"R", b"R"),
    Liquidity.REMOVED_MIDPOINT: Code(b"m", b"m"),
    Liquidity.ROUTED: Code(b"R", b"X"),
}
OUCH50_LIQUIDITY: Final = {kind: code.ouch42 for kind, code in LIQUIDITY.items()} | {
    Liquidity.ADDED_LARGE: b"A",
    Liquidity.ADDED_RESERVE: b"u",
}
# RASH has FIX's flags, and names two of the venues that it routes to.
RASH_ROUTED: Final = {"Q": b"Q", "T": b"Q", "XNAS": b"Q", "B": b"B", "XBOS": b"B"}
