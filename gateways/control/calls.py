"""What every route shares: reaching the venue, reading a body, and finding what a path names."""

from typing import Annotated, Any, TypeVar, cast

from litestar import Request
from litestar.exceptions import HTTPException, NotFoundException
from litestar.params import QueryParameter

from exchange import calendar
from exchange.core import Core
from gateways.account import Account
from gateways.control.operator import Operator
from gateways.decoding import load_json, quote, read, suggest
from gateways.feed.objects import unknown_symbol
from gateways.today import Today

_T = TypeVar("_T")

Call = Request[Any, Any, Any]
PAGE_SIZE = 10_000
Limit = Annotated[int, QueryParameter(ge=1, le=PAGE_SIZE, description="The most rows to return.")]
After = Annotated[int, QueryParameter(ge=0, description="The `next_after` of the page before.")]


def operator(request: Call) -> Operator:
    return cast(Operator, request.app.state.operator)


def today(request: Call) -> Today:
    """Good until the next await or roll."""
    turns = operator(request).turns
    turns.catch_up()
    return turns.hub.today


async def body(request: Call, model: type[_T]) -> _T:
    return read(load_json(await request.body() or b"{}"), model)


def core_of(day: Today, symbol: str) -> Core:
    symbol = symbol.removeprefix("/").upper()
    if symbol not in day.venue.cores:
        raise NotFoundException(unknown_symbol(symbol, day.venue))
    return day.venue.cores[symbol]


def account_of(day: Today, name: str) -> Account:
    accounts = day.directory.accounts
    if name not in accounts:
        raise NotFoundException(f"no port is named {quote(name)}: {suggest(name, list(accounts))}")
    return accounts[name]


def conflict(cause: str) -> HTTPException:
    """The request is well formed, but the venue's state does not allow it."""
    return HTTPException(cause, status_code=409)


def moment(time_ns: int) -> str:
    """New York time in ISO 8601."""
    return calendar.in_new_york(time_ns).isoformat(timespec="microseconds")
