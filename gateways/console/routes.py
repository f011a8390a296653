"""What the console's page polls. These calls are its own, and no part of the public API."""

import heapq
import time
from decimal import Decimal
from itertools import chain, islice
from typing import Annotated, Any, Literal, cast, get_args

import msgspec
from litestar import get, post
from msgspec import Meta, Struct

from exchange.view import SymbolView
from gateways.console import chart, ladder
from gateways.console.journal_tail import Kind
from gateways.console.messages import latest_messages
from gateways.console.state import Console, WatchedDay, market_ms
from gateways.control import calls
from gateways.control.calls import Call
from gateways.control.operator import Operator
from gateways.control.routes.market import market_of
from gateways.control.routes.review_bodies import summarise
from gateways.day.trading_day import TradingDay
from gateways.faults.specs import AnySpec
from gateways.feed.objects import dollars
from gateways.parsing.user_input import to_price
from gateways.transport.turns import TurnScheduler

MAX_ROWS = 60
_SKIP_NOTICE_SECONDS = 5

_Cursor = Annotated[int, Meta(ge=0, le=2**53)]


class Question(Struct, forbid_unknown_fields=True):
    """What the page is showing, and how much of the chart it holds."""

    symbol: str = ""
    epoch: str = ""
    from_ms: _Cursor = 0
    after_match: _Cursor = 0
    panel: Literal["orders", "connections", "faults", "reviews", "certification"] = "orders"
    kind: Kind | None = None
    background: bool = False
    every_symbol: bool = True
    port: str = ""
    queue: tuple[Literal["bids", "asks"], Decimal] | None = None

    def __post_init__(self) -> None:
        if self.queue is not None:
            to_price(self.queue[1], "queue")


@post("/console/view", status_code=200, include_in_schema=False)
async def view(request: Call) -> dict[str, Any]:
    """All that the page shows. It changes nothing, and every list in it has a bound."""
    asked = await calls.body(request, Question)
    console, today = cast(Console, request.app.state.console), calls.today(request)
    operator, watched = calls.operator(request), console.watch(today)
    turns = operator.turns
    watched.tail.catch_up()
    day, now_ms = today.venue, market_ms(turns)
    firsts = list(islice(day.symbols(), chart.MAX_SYMBOLS))
    symbol = day.find_symbol(asked.symbol) or max(firsts, key=_is_alive, default=None)
    faults = today.faults.all()
    answer: dict[str, Any] = {
        "epoch": watched.epoch,
        "version": request.app.state.version,
        "now_ms": now_ms,
        "clock": day.clock,
        "hours": "market" if day.market_hours else "extended" if day.system_hours else "closed",
        "symbols": [_headline(each) for each in firsts],
        "counts": {
            "connections": len(turns.endpoints),
            "faults": len(faults),
            "reviews": len(today.reviews.state.reviews),
        },
        "is_sampled": time.monotonic() - watched.tail.skipped_at < _SKIP_NOTICE_SECONDS,
        "symbol": symbol and _symbol(symbol, asked, watched, now_ms) | _goings_on(symbol, operator),
        "certification": console.progress and console.progress(),
    }
    if asked.panel == "orders":
        name = "" if asked.every_symbol or symbol is None else symbol.name
        answer["events"] = watched.tail.events(asked.kind, asked.background, name, MAX_ROWS)
    elif asked.panel == "connections":
        account = today.directory.accounts.get(asked.port)
        answer["ports"] = _ports(today, turns)
        answer["messages"] = account and latest_messages(account, watched.tail)
    elif asked.panel == "faults":
        answer["ports"] = _ports(today, turns)
        answer["faults"] = [{"spec": f.spec, "struck": f.struck} for f in faults[-MAX_ROWS:]]
    elif asked.panel == "reviews":
        newest = reversed(today.reviews.state.reviews.values())
        answer["reviews"] = [summarise(review) for review in islice(newest, MAX_ROWS)]
    return answer


@get("/console/faults", include_in_schema=False)
async def fault_types() -> dict[str, dict[str, Any]]:
    """Each type's settings with their defaults, for the page's form."""
    return {
        kind.__struct_config__.tag: {
            field.name: field.default
            for field in msgspec.structs.fields(kind)
            if not field.required
        }
        for kind in get_args(AnySpec)
    }


def _is_alive(symbol: SymbolView) -> bool:
    return any(symbol.prices())


def _headline(symbol: SymbolView) -> dict[str, Any]:
    return {
        "name": symbol.name,
        "status": symbol.status().status,
        "last_sale": dollars(symbol.last_sale()),
        "prior_close": dollars(symbol.listing.prior_close),
    }


def _symbol(
    symbol: SymbolView, asked: Question, watched: WatchedDay, now_ms: int
) -> dict[str, Any]:
    listing, tape = symbol.listing, watched.today.venue.tape
    is_new = (asked.epoch, asked.symbol) != (watched.epoch, listing.symbol)
    from_ms, after_match = (0, 0) if is_new else (asked.from_ms, asked.after_match)
    queue = None
    if asked.queue is not None:
        side, price = asked.queue[0], to_price(asked.queue[1], "queue")
        queue = ladder.queue(symbol, side == "bids", price)
    return _headline(symbol) | {
        "market": market_of(symbol),
        "reason": symbol.status().reason,
        "algorithm": listing.algorithm,
        "pilot_group": listing.pilot_group,
        "bids": ladder.rows(symbol, True),
        "asks": ladder.rows(symbol, False),
        "orders": len(symbol.resting_orders()),
        "parked": len(symbol.parked_orders()),
        "queue": queue,
        "samples": watched.samples.since(symbol, from_ms, now_ms),
        "trades": chart.latest_trades(tape, listing.locate, after_match, watched.tail),
        "matches": (tape.matches().start, tape.matches().stop),
        "broken": heapq.nlargest(chart.MAX_TRADES, tape.broken),
    }


def _goings_on(symbol: SymbolView, operator: Operator) -> dict[str, Any]:
    state, _, reopens_ns = operator.luld(symbol.name)
    event = operator.running_events().get(symbol.name)
    return {"luld": state, "reopens_ms": reopens_ns // 1_000_000, "event": event}


def _ports(today: TradingDay, turns: TurnScheduler) -> list[dict[str, Any]]:
    """Connections, then the ports that have none."""
    accounts = today.directory.accounts
    connected = (
        (endpoint.conversation.port_name, endpoint.listener, endpoint.peer)
        for endpoint in turns.endpoints
        if not endpoint.conversation.is_closed()
    )
    idle = (
        (name, "", "")
        for name, account in accounts.items()
        if not account.conversations and not account.fact.retired
    )
    rows = []
    for name, listener, peer in islice(chain(connected, idle), 2 * MAX_ROWS):
        row: dict[str, Any] = {"port": name, "protocol": listener, "peer": peer}
        if account := accounts.get(name):
            row |= {"protocol": account.fact.spec.protocol, "mpid": account.fact.spec.mpid}
            row |= {"received": account.received, "sent": account.stream.next_number - 1}
        rows.append(row)
    return rows


ROUTES = [view, fault_types]
