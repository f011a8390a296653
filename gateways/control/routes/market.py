"""The control API: books, the national market and the feed."""

from litestar import get, post
from litestar.params import FromPath
from msgspec import Struct

from exchange.book.side import BookSide
from exchange.core.symbol_core import SymbolCore
from exchange.messages.commands import Status
from exchange.orders.order import Entry, Order
from exchange.securities.listing import MAX_SYMBOLS, Algorithm
from exchange.securities.prices import NO_PRICE, format_price
from gateways.control import calls
from gateways.control.calls import PAGE_SIZE, After, Call, Limit
from gateways.feed import objects
from gateways.feed.objects import dollars
from gateways.feed.subscriptions import nbbo
from gateways.parsing.user_input import load_json
from gateways.ports.specs import SymbolSpec


class BookOrder(Struct):
    order: int
    port: str
    client_id: str
    shares: int
    price: str | None
    displayed_price: str | None
    displayed_shares: int


class Book(Struct):
    bids: list[BookOrder]
    asks: list[BookOrder]
    parked: list[BookOrder]


class TwoSides(Struct):
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int


class AwayQuote(TwoSides):
    venue: str


class PriceBands(Struct):
    lower: str
    upper: str


class Market(Struct):
    symbol: str
    status: Status
    nbbo: TwoSides
    quotes: list[AwayQuote]
    bands: PriceBands | None
    short_sale_test: bool
    last_sale: str | None
    volume: int


class Symbol(Struct):
    name: str
    algorithm: Algorithm
    pilot_group: int | None
    prior_close: str | None
    round_lot: int
    leverage: int
    luld_tier: int
    tick: str


class Symbols(Struct):
    symbols: list[Symbol]
    next_after: int | None


class Applied(Struct):
    applied: int


@post("/v1/feed", status_code=200, body=objects.MarketObject | list[objects.MarketObject])
async def post_feed(request: Call) -> Applied:
    """Apply one feed object or an array of them, all or nothing."""
    items = objects.read_objects(load_json(await request.body()))
    today = calls.today(request)
    commands = objects.commands_for(items, today.venue)
    with calls.operator(request).turns.turn_in_this_day():
        for command in commands:
            today.sequencer.submit(command)
    return Applied(len(commands))


@get("/v1/books/{symbol:path}")
async def get_book(request: Call, symbol: FromPath[str]) -> Book:
    """Every live order, hidden ones too: by ranked price, then tier of Rule 3307, then time."""
    return book_of(calls.core_of(calls.today(request), symbol))


def book_of(core: SymbolCore) -> Book:
    book = core.state.book
    parked = [_book_order(order) for order in book.parked.values()]
    return Book(_in_priority(book.bids), _in_priority(book.asks), parked)


@get("/v1/market/{symbol:path}")
async def get_market(request: Call, symbol: FromPath[str]) -> Market:
    """The NBBO, away quotes, bands, status, last sale, and today's volume on our book."""
    return market_of(calls.core_of(calls.today(request), symbol))


def market_of(core: SymbolCore) -> Market:
    market = core.state.market
    bid, bid_size, ask, ask_size = nbbo(core)
    lower, upper = format_price(market.lower_band), format_price(market.upper_band)
    return Market(
        core.listing.symbol,
        core.status.status,
        TwoSides(dollars(bid), bid_size, dollars(ask), ask_size),
        [
            AwayQuote(dollars(quote.bid), quote.bid_size, dollars(quote.ask), quote.ask_size, venue)
            for venue, quote in sorted(market.away.quotes.items())
        ],
        PriceBands(lower, upper) if market.upper_band else None,
        core.short_sale_test.active,
        dollars(market.buy.last_sale),
        market.volume,
    )


@get("/v1/symbols")
async def list_symbols(request: Call, after: After = 0, limit: Limit = PAGE_SIZE) -> Symbols:
    """Every listed symbol."""
    cores = calls.today(request).venue.cores.values()
    listings, next_after = calls.page([core.listing for core in cores], after, limit)
    return Symbols(
        [
            Symbol(
                listing.symbol,
                listing.algorithm,
                listing.pilot_group or None,
                dollars(listing.prior_close),
                listing.round_lot,
                listing.leverage,
                listing.luld_tier,
                format_price(listing.tick_from(10_001) - 10_000),
            )
            for listing in listings
        ],
        next_after,
    )


@post("/v1/symbols", status_code=200, body=SymbolSpec)
async def add_symbol(request: Call) -> Applied:
    """List a symbol, described as in a venue file."""
    spec = await calls.body(request, SymbolSpec)
    today = calls.today(request)
    if spec.name in today.venue.cores:
        raise calls.conflict(f"{spec.name} is listed already")
    if len(today.venue.cores) >= MAX_SYMBOLS:
        raise calls.conflict(f"a venue lists at most {MAX_SYMBOLS} symbols")
    calls.submit(request, spec.command())
    return Applied(1)


def _in_priority(side: BookSide) -> list[BookOrder]:
    entries = [
        entry
        for level in reversed(side.levels)
        for tier in level.tiers
        for entry in sorted(tier.entries, key=_stamp)
    ]
    return [_book_order(order) for order in dict.fromkeys(entry.order for entry in entries)]


def _stamp(entry: Entry) -> int:
    return entry.stamp


def _book_order(order: Order) -> BookOrder:
    return BookOrder(
        order.id,
        order.port.name,
        order.terms.client_id,
        order.open_shares,
        dollars(abs(order.ranked)),
        dollars(abs(order.displayed)),
        sum(entry.shares for entry in order.entries if entry.displayed != NO_PRICE),
    )


ROUTES = [post_feed, get_book, get_market, list_symbols, add_symbol]
