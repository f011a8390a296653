"""RASH's letter for each outcome. It rejects and fills as FIX does, and cancels as OUCH does."""

from typing import Final

from exchange.orders.causes import Cause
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
ROUTED_TO: Final = {"Q": b"Q", "T": b"Q", "XNAS": b"Q", "B": b"B", "XBOS": b"B"}  # In place of X.
BREAKS: Final = ouch.BREAKS
