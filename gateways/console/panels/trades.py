"""A symbol's trades with their parties, for the tape and the chart."""

from bisect import bisect_right
from collections.abc import Sequence

from msgspec import Struct

from exchange.securities.prices import format_price
from gateways.console.panels import paging
from gateways.console.panels.senders import Sender
from gateways.day.trading_day import TradingDay

CHARTED_TRADES = 1_000  # In one answer.


class TradeRow(Struct):
    """A trade, with its parties."""

    match: int
    time_ms: int
    symbol: str
    price: str
    shares: int
    broken: bool
    buy_order: int
    sell_order: int
    buyer: Sender
    seller: Sender


def tape(today: TradingDay, symbol: str, cursor: int | None) -> paging.Page:
    return paging.newest_first([_matches(today, symbol)], cursor, lambda match: row(today, match))


def since(today: TradingDay, symbol: str, after_match: int) -> list[TradeRow]:
    """Oldest first."""
    matches = _matches(today, symbol)
    first = max(bisect_right(matches, after_match), len(matches) - CHARTED_TRADES)
    return [row(today, match) for match in matches[first:]]


def row(today: TradingDay, match: int) -> TradeRow:
    """The index must have read the trade."""
    trade = today.venue.tape.get(match)
    buyer, seller = today.index.owner_of(trade.buy_order), today.index.owner_of(trade.sell_order)
    return TradeRow(
        match,
        trade.time_ns // 1_000_000,
        buyer.symbol,
        format_price(trade.price),
        trade.shares,
        match in today.venue.tape.broken,
        trade.buy_order,
        trade.sell_order,
        Sender.of(buyer.port, buyer.mpid),
        Sender.of(seller.port, seller.mpid),
    )


def _matches(today: TradingDay, symbol: str) -> Sequence[int]:
    matches = today.index.matches.get(symbol, ())
    # The index may not yet have come to a reset that has cleared the tape.
    return matches if matches and matches[0] in today.venue.tape.matches() else ()
