"""The control API: the national market and the feed."""

from litestar import get, post
from litestar.params import FromPath
from msgspec import Struct

from exchange.messages.commands import Command, Status
from exchange.securities.prices import format_price
from exchange.sequencer import WORK_PER_TURN
from exchange.view import SymbolView, VenueView
from gateways.control import calls, pacing
from gateways.control.calls import Call
from gateways.feed import objects
from gateways.feed.objects import dollars
from gateways.parsing.user_input import InputError, load_json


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

    If any object in the body is refused, none is applied. A long batch is applied in several turns,
    and orders may trade between them. Should another call meanwhile make an object impossible, as
    by removing its symbol, the batch stops there with a 409.
    """
    given = load_json(await request.body())
    commands = await pacing.finish(pacing.each(_command_of, objects.read_each(given)))
    objects.check_commands(commands, calls.today(request).venue)
    applied = _apply_some(request, commands, 0)
    while applied < len(commands):
        await pacing.pause()
        applied = _apply_some(request, commands, applied)
    return Applied(applied)


def _command_of(item: objects.MarketObject) -> Command:
    return item.command()


def _apply_some(request: Call, commands: list[Command], first: int) -> int:
    """One turn's worth. Returns how many have now been applied."""
    today, cause = calls.today(request), ""
    with calls.operator(request).turns.turn_in_this_day():
        for place in range(first, len(commands)):
            if today.sequencer.work_in_turn() >= WORK_PER_TURN and place > first:
                return place
            if first and (cause := why_no_longer(commands[place], today.venue)):
                break
            today.sequencer.submit(commands[place])
    if cause:
        raise calls.conflict(f"[{place}]: {cause}. The objects before it were applied")
    return len(commands)


def why_no_longer(command: Command, venue: VenueView) -> str:
    """Why news that was checked some turns ago cannot be applied now; empty if it can."""
    try:
        objects.check_commands([command], venue)
    except InputError as error:
        return str(error)
    return ""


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
        symbol.status_here().status,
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


ROUTES = [post_feed, get_market]
