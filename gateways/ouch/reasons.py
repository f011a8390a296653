"""OUCH 4.2's letter for each outcome. The other order entry protocols start from these."""

from typing import Final

from exchange.messages.broken_fill import BreakReason
from exchange.messages.order_events import Liquidity
from exchange.orders.causes import Cause

_CAUSES: Final = list(Cause)
# Any reject that has no letter of its own is O, "other".
REJECTS: Final[dict[Cause, bytes]] = dict.fromkeys(
    [Cause.DUPLICATE, *_CAUSES[_CAUSES.index(Cause.NO_PEG_PRICE) :]], b"O"
) | {
    Cause.NO_MIDPOINT: b"q",
    Cause.MIDPOINT_TOO_LOW: b"W",
    Cause.BAD_SYMBOL: b"S",
    **dict.fromkeys((Cause.BAD_SHARES, Cause.TOO_MANY_SHARES), b"Z"),
    **dict.fromkeys((Cause.BAD_PRICE, Cause.OFF_TICK, Cause.OFF_PILOT_TICK), b"X"),
    **dict.fromkeys((Cause.BAD_ORDER_TYPE, Cause.FAT_FINGER, Cause.LIMIT_PROTECTION), b"X"),
    **dict.fromkeys((Cause.BAD_DISPLAY, Cause.BAD_PEG), b"D"),
    Cause.BAD_MINIMUM: b"N",
    Cause.BAD_FIRM: b"L",
    Cause.NO_CROSSES: b"R",
    Cause.HALTED: b"H",
    **dict.fromkeys((Cause.CLOSED, Cause.MARKET_CLOSED, Cause.PEG_OUTSIDE_HOURS), b"C"),
    Cause.DISABLED: b"a",
    Cause.RESTRICTED_SYMBOL: b"c",
    Cause.SHARE_LIMIT: b"m",
    Cause.NOTIONAL_LIMIT: b"n",
}

REGULATORY: Final = b"D"
_CANCELED_BY: Final[dict[bytes, list[Cause]]] = {
    b"U": [Cause.USER, Cause.INVALID_REPLACE, Cause.PURGED],
    b"I": [
        *(Cause.IOC, Cause.IOC_AT_BAND, Cause.IOC_TRADE_THROUGH, Cause.IOC_TRADE_AT),
        *(Cause.MINIMUM_NOT_MET, Cause.SMALLER_THAN_MINIMUM, Cause.MARKET_WITHOUT_BANDS),
    ],
    b"Q": [Cause.SELF_MATCH_DECREMENT, Cause.SELF_MATCH_OLDEST, Cause.SELF_MATCH_NEWEST],
    REGULATORY: [
        *(Cause.BAND_LEFT, Cause.BAND_CROSSED, Cause.AWAY_CROSSED, Cause.WOULD_LOCK_OUR_QUOTE),
        *(Cause.SHORT_AT_BID, Cause.PILOT_REMAINDER, Cause.PILOT_LOCKED),
    ],
    b"Z": [
        *(Cause.PILOT_CROSS_CANCELED, Cause.LOCK_CLEARED_CANCELED, Cause.BID_FELL, Cause.COLLAR),
        *(Cause.NO_VALID_PRICE, Cause.MIDPOINT_MOVED, Cause.MARKET_MAKER_LIMIT, Cause.ENDLESS),
        *(Cause.NO_PEG_PRICE, Cause.NO_MIDPOINT, Cause.MIDPOINT_TOO_LOW),
        *(Cause.CORE_FAILED, Cause.DISCONNECTED, Cause.UPDATE_LIMIT, Cause.PEG_WAIT_ENDED),
    ],
    b"T": [Cause.TIMED_OUT, Cause.MARKET_HOURS_ENDED, Cause.SYSTEM_HOURS_ENDED, Cause.DAY_ENDED],
    b"S": [Cause.SUPERVISOR, Cause.KILLED, Cause.RESET],
    b"F": [Cause.POST_ONLY_MEETS_AWAY],
    b"G": [Cause.POST_ONLY_MEETS_BOOK],
    b"H": [Cause.MIDPOINT_HALTED],
    b"J": [Cause.AWAY_REFUSED],
}
CANCELS: Final[dict[Cause, bytes]] = {
    cause: letter for letter, causes in _CANCELED_BY.items() for cause in causes
}

LIQUIDITY: Final[dict[Liquidity, bytes]] = {
    Liquidity.ADDED: b"A",
    Liquidity.ADDED_LARGE: b"V",
    Liquidity.ADDED_HIDDEN: b"J",
    Liquidity.ADDED_RESERVE: b"J",
    Liquidity.ADDED_MIDPOINT: b"k",
    Liquidity.REMOVED: b"R",
    Liquidity.REMOVED_MIDPOINT: b"m",
    Liquidity.ROUTED: b"R",
}

BREAKS: Final[dict[BreakReason, bytes]] = {
    BreakReason.CLEARLY_ERRONEOUS: b"E",
    BreakReason.CONSENT: b"C",
    BreakReason.SUPERVISOR: b"S",
    BreakReason.OUTSIDE_PARTY: b"X",
}
