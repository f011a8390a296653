"""What a symbol takes from one day into the next. Quotes, bands and pauses end with the day."""

import msgspec

from exchange.messages.commands import ListSymbol, SetShortSaleTest, SetStatus, Status
from exchange.rules.rulebook import Rulebook
from exchange.securities.prices import DOLLAR


def next_listing(listed: ListSymbol, closing_price: int, rulebook: Rulebook) -> ListSymbol:
    """A Pilot Security leaves its Test Group if it closes below $1.00, or if the pilot ends."""
    stays = rulebook.has_tick_pilot and not 0 < closing_price < DOLLAR
    return msgspec.structs.replace(
        listed,
        prior_close=closing_price or listed.prior_close,
        pilot_group=listed.pilot_group if stays else 0,
    )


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
