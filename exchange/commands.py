"""What the rest of the market, the clock and the operator can tell the venue.

These are journaled as they are, so tags and field names are a stored format. This module is
never compiled: mypyc breaks `msgspec.Struct`.
"""

import msgspec

from exchange.listing import Algorithm


class Command(msgspec.Struct, omit_defaults=True):
    pass


class StartDay(Command, tag="start-day"):
    """The first command of every journal. Times are nanoseconds since the Unix epoch."""

    session: str  # The day's SoupBinTCP session name.
    clock: str  # "open" or "manual"
    start_ns: int


class ListSymbol(Command, tag="list-symbol"):
    symbol: str
    algorithm: Algorithm = Algorithm.PRICE_TIME
    round_lot: int = 100
    leverage: int = 1
    prior_close: int = 0


class OpenSystem(Command, tag="open-system"):
    """The day's directory is complete, and trading may begin."""


class AdvanceClock(Command, tag="advance-clock"):
    by_ns: int


class SymbolCommand(Command):
    symbol: str


class SetBands(SymbolCommand, tag="set-bands"):
    """Both zero: there are no bands."""

    lower: int
    upper: int


AnyCommand = StartDay | ListSymbol | OpenSystem | AdvanceClock | SetBands
