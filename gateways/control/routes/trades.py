"""The control API: the day's trades, and the positions that they add up to."""

import time
from collections import defaultdict

from litestar import get
from litestar.params import FromQuery
from msgspec import Struct

from exchange.history.day_index import Owner, Traded
from exchange.securities.prices import format_price
from gateways.control import calls, pacing
from gateways.control.calls import PAGE_SIZE, After, Call, Limit
from gateways.control.pacing import Work
from gateways.day.trading_day import TradingDay
from gateways.feed.objects import dollars


class Trade(Struct):
    """A trade on our book."""

    match: int
    time: str
    symbol: str
    price: str
    shares: int
    broken: bool
    reference_price: str | None
    buy_order: int
    sell_order: int
    buy_mpid: str
    sell_mpid: str
    buy_port: str
    sell_port: str


class Trades(Struct):
    """A page of trades."""

    trades: list[Trade]
    next_after: int | None


class Position(Struct):
    """What one firm has traded in one symbol. `cash` is what it received, less what it paid."""

    mpid: str
    symbol: str
    position: int
    bought: int
    sold: int
    bought_value: str
    sold_value: str
    cash: str


class Positions(Struct):
    """A page of positions."""

    positions: list[Position]
    next_after: int | None


class _Filter:
    """The owners that a request asks about. An empty value fits all."""

    def __init__(self, today: TradingDay, port: str, mpid: str, symbol: str) -> None:
        self.port = port and calls.port_of(today, port)
        self.mpid = mpid.upper()
        self.symbol = symbol.upper()
        if symbol and not today.venue.has_locate(self.symbol):
            calls.symbol_of(today, symbol)  # It raises the error.

    def fits(self, owner: Owner) -> bool:
        return (
            self.port in ("", owner.port)
            and self.mpid in ("", owner.mpid)
            and self.symbol in ("", owner.symbol)
        )


@get("/v1/trades")
async def list_trades(
    request: Call,
    port: FromQuery[str] = "",
    mpid: FromQuery[str] = "",
    symbol: FromQuery[str] = "",
    after: After = 0,
    limit: Limit = PAGE_SIZE,
) -> Trades:
    """Lists today's trades on the venue's own book, oldest first.

    A trade is listed if either of its parties fits all the filters given.
    """
    wanted = _Filter(calls.today(request), port, mpid, symbol)
    found: list[Trade] = []
    while True:
        today = await calls.indexed_today(request)
        matches = today.venue.tape.matches()
        until = time.perf_counter() + pacing.SLICE_SECONDS
        rest = range(max(after + 1, matches.start), matches.stop)
        for after in rest:
            if (trade := _trade(today, after, wanted)) is not None:
                if len(found) == limit:
                    return Trades(found, found[-1].match)
                found.append(trade)
            if time.perf_counter() >= until:
                break
        else:
            return Trades(found, None)
        await pacing.pause()


@get("/v1/positions")
async def list_positions(
    request: Call,
    port: FromQuery[str] = "",
    mpid: FromQuery[str] = "",
    symbol: FromQuery[str] = "",
    after: After = 0,
    limit: Limit = PAGE_SIZE,
) -> Positions:
    """Lists today's positions by firm and symbol, with routed fills and without broken trades.

    Every firm begins the day flat, and is flat again after a reset of the whole market. With
    `port`, only that port's fills count. `cash` is what the firm received, less what it paid.
    """
    today = await calls.indexed_today(request)
    wanted = _Filter(today, port, mpid, symbol)
    return await pacing.finish(_positions(today, wanted, after, limit))


def _positions(today: TradingDay, wanted: _Filter, after: int, limit: int) -> Work[Positions]:
    # Copied at once, so that both sides of every trade are counted, or neither.
    owners, traded = list(today.index.traded), today.index.traded.values()
    shares, values = [each.shares for each in traded], [each.value for each in traded]
    totals: defaultdict[tuple[str, str], tuple[Traded, Traded]]
    totals = defaultdict(lambda: (Traded(), Traded()))
    for i, owner in enumerate(owners):
        if shares[i] and wanted.fits(owner):
            total = totals[owner.mpid, owner.symbol][0 if owner.is_buy else 1]
            total.shares += shares[i]
            total.value += values[i]
        yield
    keys, next_after = calls.page(sorted(totals), after, limit)
    page = yield from pacing.each(lambda key: _position(*key, *totals[key]), keys)
    return Positions(page, next_after)


def _trade(today: TradingDay, match: int, wanted: _Filter) -> Trade | None:
    trade = today.venue.tape.get(match)
    buyer, seller = today.index.owner_of(trade.buy_order), today.index.owner_of(trade.sell_order)
    if not wanted.fits(buyer) and not wanted.fits(seller):
        return None
    return Trade(
        match,
        calls.moment(trade.time_ns),
        buyer.symbol,
        format_price(trade.price),
        trade.shares,
        match in today.venue.tape.broken,
        dollars(trade.reference_price),
        trade.buy_order,
        trade.sell_order,
        buyer.mpid,
        seller.mpid,
        buyer.port,
        seller.port,
    )


def _position(mpid: str, symbol: str, bought: Traded, sold: Traded) -> Position:
    money = map(format_price, (bought.value, sold.value, sold.value - bought.value))
    return Position(mpid, symbol, bought.shares - sold.shares, bought.shares, sold.shares, *money)


ROUTES = [list_trades, list_positions]
