"""What a symbol takes from one day into the next. Quotes, bands and pauses end with the day."""

import msgspec

from exchange.messages.commands import ListSymbol, SetShortSaleTest, SetStatus, Status
from exchange.securities.prices import DOLLAR


def next_listing(listed: ListSymbol, closing_price: int) -> ListSymbol:
    """A Pilot Security that closes below $1.00 leaves its Test Group."""
    if not closing_price:
        return listed
    group = listed.pilot_group if closing_price >= DOLLAR else 0
    return msgspec.structs.replace(listed, prior_close=closing_price, pilot_group=group)


def lasting_news(
    test: SetShortSaleTest, status: SetStatus, was_trading_day: bool
) -> list[SetShortSaleTest | SetStatus]:
    """A halt goes on, and the Short Sale Price Test lasts through the next trading day."""
    news: list[SetShortSaleTest | SetStatus] = []
    if test.active and not (test.continued and was_trading_day):
        news.append(SetShortSaleTest(test.symbol, True, continued=True))
    if status.status is Status.HALTED:
        news.append(status)
    return news
