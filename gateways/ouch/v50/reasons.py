"""OUCH 5.0's code for each outcome."""

from typing import Final

from exchange.messages.order_events import Liquidity
from exchange.orders.causes import Cause
from gateways.ouch import reasons as ouch

# Whatever has no number of its own is 15, "other".
REJECTS: Final = dict.fromkeys(ouch.REJECTS, 15) | {
    Cause.NO_PEG_PRICE: 1,
    Cause.CLOSED: 2,
    Cause.MARKET_CLOSED: 2,
    Cause.DESTINATION_DOWN: 2,
    Cause.BAD_DISPLAY: 3,
    Cause.BAD_RESERVE: 4,
    Cause.BAD_PEG: 5,
    Cause.LIMIT_PROTECTION: 6,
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
    Cause.MODIFY_ENLARGES: 19,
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

CANCELS: Final = ouch.CANCELS | {Cause.COLLAR: b"K"}
LIQUIDITY: Final = ouch.LIQUIDITY | {Liquidity.ADDED_LARGE: b"A", Liquidity.ADDED_RESERVE: b"u"}
BREAKS: Final = ouch.BREAKS
