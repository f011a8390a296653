"""RASH's letter for each outcome. It rejects and fills as FIX does, and cancels as OUCH does."""

from typing import Final

from exchange.orders.causes import Cause
from exchange.securities import venues
from gateways.fix.orders import reasons as fix
from gateways.ouch import reasons as ouch

REJECTS: Final = fix.REJECTS | {
    Cause.BAD_DISPLAY: b"D",
    Cause.BAD_RESERVE: b"Q",
    Cause.NO_LOCATE: b"l",
    Cause.NO_CROSSES: b"F",
}
CANCELS: Final = ouch.CANCELS | {Cause.COLLAR: b"K", Cause.MIDPOINT_HALTED: b"Z"}
LIQUIDITY: Final = fix.LIQUIDITY
# By edition, the venues whose fills have a flag of their own in place of X.
ROUTED_TO: Final = {
    "2016": {venues.NASDAQ: b"Q", venues.BX: b"B"},
    "2026": {venues.NASDAQ: b"Q", venues.BX: b"B", venues.NYSE: b"D"},
}
BREAKS: Final = ouch.BREAKS
