"""The [routing] table of the venue file."""

from decimal import Decimal
from typing import Annotated

from msgspec import Meta, Struct

from exchange.day.calendar import MILLISECOND_NS
from exchange.messages.commands import RoutingOptions
from exchange.rules import strategies
from exchange.securities.venues import letter_of
from gateways.feed.objects import tidy_venue
from gateways.parsing.user_input import quote, suggest

MAX_DELAY_MS = 60_000
_Venues = Annotated[list[str], Meta(max_length=64)]
_STRATEGIES = [route.value for route in strategies.STRATEGIES]


class RoutingSpec(Struct, forbid_unknown_fields=True):
    """How orders are routed under the rules of 2026."""

    delay_ms: Decimal = Decimal(0)
    """How long a child order is away at another venue, in milliseconds of the venue's clock, up to
    60,000. With 0, an order has finished routing by the time that it is acknowledged.
    """

    dark_venues: _Venues | None = None
    """The venues whose quotes are hidden interest. They are not in the NBBO, and only a strategy
    with dark venues in its table visits them. Without it, the only one is named `DARK`.
    """

    tables: dict[str, _Venues] = {}
    """For any strategy, the venues that it visits at one price, in order, as in
    `tables.PSCN = ["PSX", "N", "*"]`. `PSX` is our own book, `*` is every quoting venue that the
    table does not name, and `DARK` is every dark venue.
    """

    def __post_init__(self) -> None:
        if not (self.delay_ms.is_finite() and 0 <= self.delay_ms <= MAX_DELAY_MS):
            raise ValueError(f"delay_ms must be from 0 to {MAX_DELAY_MS:,}")
        if self.dark_venues is not None:
            self.dark_venues = [tidy_venue(venue) for venue in self.dark_venues]
        self.tables = {name.upper(): _table(name, table) for name, table in self.tables.items()}

    def options(self) -> RoutingOptions:
        tables = {name: tuple(table) for name, table in self.tables.items()}
        dark = RoutingOptions().dark_venues if self.dark_venues is None else self.dark_venues
        return RoutingOptions(int(self.delay_ms * MILLISECOND_NS), tuple(dark), tables)


def _table(name: str, written: list[str]) -> list[str]:
    if name.upper() not in _STRATEGIES:
        raise ValueError(f"tables: {quote(name)} is not a strategy: {suggest(name, _STRATEGIES)}")
    table = [each if each == strategies.OTHERS else letter_of(tidy_venue(each)) for each in written]
    if len(set(table)) < len(table):
        raise ValueError(f"tables.{name} names a venue twice")
    return table
