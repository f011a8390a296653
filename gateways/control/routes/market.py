"""The control API: books, the national market and the feed."""

from litestar import get, post
from litestar.params import FromPath
from msgspec import Struct

from exchange.messages.commands import Status
from exchange.orders.order import Entry, Order
from exchange.securities.prices import NO_PRICE, format_price
from exchange.view import SymbolView
from gateways.control import calls
from gateways.control.calls import Call
from gateways.feed import objects
from gateways.feed.objects import dollars
from gateways.parsing.user_input import load_json


class BookOrder(Struct):
    """A live order on the book."""

    order: int
    port: str
    client_id: str
    shares: int
    price: str | None
    displayed_price: str | None
    displayed_shares: int


class Book(Struct):
    """A symbol's live orders, in priority."""

    bids: list[BookOrder]
    asks: list[BookOrder]
    parked: list[BookOrder]


class TwoSides(Struct):
    """A bid and an offer."""

    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int


class AwayQuote(TwoSides):
    """Another venue's quote."""

    venue: str


class PriceBands(Struct):
    """The Limit Up-Limit Down bands."""

    lower: str
    upper: str


class Market(Struct):
    """A symbol's national market."""

    symbol: str
    status: Status
    nbbo: TwoSides
    quotes: list[AwayQuote]
    bands: PriceBands | None
    short_sale_test: bool
    last_sale: str | None
    volume: int


class Applied(Struct):
    """How many things were applied."""

    applied: int


@post("/v1/feed", status_code=200, body=objects.MarketObject | list[objects.MarketObject])
async def post_feed(request: Call) -> Applied:
    """Applies news of the rest of the market, such as quotes, price bands and halts.

    If any object in the body is refused, none is applied.
    """
    items = objects.read_objects(load_json(await request.body()))
    today = calls.today(request)
    commands = objects.commands_for(items, today.venue)
    with calls.operator(request).turns.turn_in_this_day():
        for command in commands:
            today.sequencer.submit(command)
    return Applied(len(commands))


@get("/v1/books/{symbol:path}")
async def get_book(request: Call, symbol: FromPath[str]) -> Book:
    """Gives every live order in a symbol, including hidden ones.

    Each side is sorted by ranked price, then by tier of Rule 3307, then by time. `price` is the
    ranked price, at which the order trades, and `displayed_price` is what market data shows.
    `parked` holds the orders that are live but off the book for now.
    """
    return book_of(calls.symbol_of(calls.today(request), symbol))


def book_of(symbol: SymbolView) -> Book:
    parked = [_book_order(order) for order in symbol.parked_orders().values()]
    return Book(_in_priority(symbol, True), _in_priority(symbol, False), parked)


@get("/v1/market/{symbol:path}")
async def get_market(request: Call, symbol: FromPath[str]) -> Market:
    """Gives a symbol's status, NBBO, away quotes, price bands and last sale.

    `volume` counts the shares traded today on the venue's own book.
    """
    return market_of(calls.symbol_of(calls.today(request), symbol))


def market_of(symbol: SymbolView) -> Market:
    bid, bid_size, ask, ask_size = symbol.nbbo_with_sizes()
    lower, upper = symbol.bands()
    return Market(
        symbol.name,
        symbol.status().status,
        TwoSides(dollars(bid), bid_size, dollars(ask), ask_size),
        [
            AwayQuote(dollars(quote.bid), quote.bid_size, dollars(quote.ask), quote.ask_size, venue)
            for venue, quote in sorted(symbol.away_quotes().items())
        ],
        PriceBands(format_price(lower), format_price(upper)) if upper else None,
        symbol.short_sale_test().active,
        dollars(symbol.last_sale()),
        symbol.volume(),
    )


def _in_priority(symbol: SymbolView, is_buy: bool) -> list[BookOrder]:
    entries = [
        entry for queue in symbol.queues(is_buy) for entry in sorted(queue.entries, key=_stamp)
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


ROUTES = [post_feed, get_book, get_market]
