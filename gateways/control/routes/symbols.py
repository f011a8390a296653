"""The control API: listing, changing and removing symbols."""

from litestar import delete, get, patch, post
from litestar.params import FromPath
from msgspec import Struct

from exchange.securities.listing import MAX_SYMBOLS, Algorithm, Listing
from exchange.securities.prices import DOLLAR, format_price
from gateways.control import calls
from gateways.control.calls import PAGE_SIZE, After, Call, Limit
from gateways.control.routes.market import Applied
from gateways.day.symbol_spec import SymbolSpec
from gateways.feed.objects import dollars
from gateways.parsing.user_input import load_json, read_changes


class Symbol(Struct):
    """A listed symbol."""

    name: str
    algorithm: Algorithm
    pilot_group: int | None
    prior_close: str | None
    round_lot: int
    leverage: int
    luld_tier: int
    tick: str


class Symbols(Struct):
    """A page of symbols."""

    symbols: list[Symbol]
    next_after: int | None


@get("/v1/symbols")
async def list_symbols(request: Call, after: After = 0, limit: Limit = PAGE_SIZE) -> Symbols:
    """Lists the symbols, with their settings."""
    venue = calls.today(request).venue
    names, next_after = calls.page(list(venue.listed()), after, limit)
    return Symbols([_describe(venue.symbol(name).listing) for name in names], next_after)


@get("/v1/symbols/{name:path}")
async def get_symbol(request: Call, name: FromPath[str]) -> Symbol:
    """Gives one symbol's settings."""
    return _describe(calls.symbol_of(calls.today(request), name).listing)


@post("/v1/symbols", status_code=200, body=SymbolSpec)
async def add_symbol(request: Call) -> Applied:
    """Adds a symbol. The answer is 409 if it is already listed."""
    spec = await calls.body(request, SymbolSpec)
    venue = calls.today(request).venue
    if spec.name in venue.listed():
        raise calls.conflict(f"{spec.name} is listed already")
    if not venue.locates_left() and not venue.has_locate(spec.name):
        raise calls.conflict(f"a venue lists at most {MAX_SYMBOLS} symbols in a day")
    calls.submit(request, spec.command())
    return Applied(1)


@patch("/v1/symbols/{name:path}", status_code=200, changes=SymbolSpec)
async def change_symbol(request: Call, name: FromPath[str]) -> Symbol:
    """Changes only the keys that are given. A null puts a key back to its default.

    A change of `algorithm`, `round_lot`, `tick` or `pilot_group` is refused while the symbol has
    live orders, other than those of its synthetic market. ITCH sends a new Stock Directory message.
    """
    given = load_json(await request.body() or b"{}")
    today = calls.today(request)
    symbol = calls.symbol_of(today, name)
    before = today.venue.listed()[symbol.name]
    change = read_changes(given, SymbolSpec.of(before), fixed=("name",)).command()
    if today.venue.needs_empty_book(change):
        _check_no_orders(request, symbol.name)
    if change != before:
        calls.operator(request).change_symbol(change)
    return _describe(symbol.listing)


@delete("/v1/symbols/{name:path}", status_code=200)
async def remove_symbol(request: Call, name: FromPath[str]) -> Symbol:
    """Removes a symbol. ITCH shows it as halted, and its trades stay on record.

    It is refused while the symbol has live orders, other than those of its synthetic market.
    """
    symbol = calls.symbol_of(calls.today(request), name)
    _check_no_orders(request, symbol.name)
    calls.operator(request).remove_symbol(symbol.name)
    return _describe(symbol.listing)


def _check_no_orders(request: Call, symbol: str) -> None:
    if count := calls.operator(request).orders_that_bar_a_change(symbol):
        raise calls.has_live_orders(symbol, count, f"--symbol {symbol}")


def _describe(listing: Listing) -> Symbol:
    return Symbol(
        listing.symbol,
        listing.algorithm,
        listing.pilot_group or None,
        dollars(listing.prior_close),
        listing.round_lot,
        listing.leverage,
        listing.luld_tier,
        format_price(listing.tick_from(DOLLAR + 1) - DOLLAR),
    )


ROUTES = [list_symbols, get_symbol, add_symbol, change_symbol, remove_symbol]
