"""What one day hands on to the next."""

import msgspec

from exchange.core.venue import Venue
from exchange.messages.commands import (
    Command,
    ListSymbol,
    Relist,
    SetShortSaleTest,
    SetStatus,
    Status,
)
from exchange.securities.prices import DOLLAR


def market(venue: Venue, edited: dict[str, ListSymbol]) -> list[Command]:
    """A finished day's kill switches and symbols. Quotes, bands and pauses end with it.

    The `edited` listings take the place of the day's own.
    """
    commands: list[Command] = [*venue.controls.switches]
    for symbol, core in venue.cores.items():
        listed = venue.listed[symbol]
        close = core.closing_price
        if close:
            # A6: a Pilot Security that closes below $1.00 leaves its Test Group.
            group = listed.pilot_group if close >= DOLLAR else 0
            listed = msgspec.structs.replace(listed, prior_close=close, pilot_group=group)
        news: list[SetShortSaleTest | SetStatus] = []

        # A5: the test lasts the day that it is triggered, and the next trading day.
        test = core.short_sale_test
        if test.active and not (test.continued and venue.day.is_trading_day):
            news.append(SetShortSaleTest(symbol, True, continued=True))
        if core.halt.status is Status.HALTED:
            news.append(SetStatus(symbol, Status.HALTED, core.halt.reason))
        commands.append(Relist(edited.get(symbol, listed), news))
    return commands
