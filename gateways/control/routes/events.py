"""The control API: named market events, and what the stand-in processor makes of a symbol."""

from litestar import get, post
from litestar.params import FromPath
from msgspec import Struct

from exchange.messages.commands import ListSymbol
from gateways.control import calls
from gateways.control.calls import Call
from gateways.control.operator import Operator
from gateways.feed.objects import dollars
from gateways.parsing.names import tidy_symbol
from gateways.parsing.user_input import InputError, quote, suggest


class NamedEvent(Struct):
    """An event that can be fired."""

    name: str
    description: str


class Firing(Struct, forbid_unknown_fields=True):
    """An event, and the symbol that it is fired in."""

    name: str
    """The event's name, such as `flash-crash`."""

    symbol: str
    """The symbol that the event happens in."""

    def __post_init__(self) -> None:
        self.name = self.name.strip().lower().replace("_", "-").replace(" ", "-")
        self.symbol = tidy_symbol(self.symbol)


class Events(Struct):
    """The events that exist, and those under way."""

    events: list[NamedEvent]
    running: list[Firing]


class Luld(Struct):
    """A symbol's state under the Limit Up-Limit Down Plan."""

    symbol: str
    state: str
    reference_price: str | None
    reopens: str | None


@get("/v1/events")
async def list_events(request: Call) -> Events:
    """Lists the market events that can be fired, and those that are running."""
    calls.today(request)
    operator = calls.operator(request)
    return Events(
        [NamedEvent(name, text) for name, text in operator.named_events().items()],
        running_events(operator),
    )


def running_events(operator: Operator) -> list[Firing]:
    return [Firing(name, symbol) for symbol, name in operator.running_events().items()]


@post("/v1/events", status_code=200, body=Firing)
async def fire_event(request: Call) -> Firing:
    """Fires a market event in a symbol.

    The call makes the event's first move, and the rest follows as the clock moves. The answer is
    409 unless it is market hours and the symbol is trading, with no other event running in it.
    """
    firing = await calls.body(request, Firing)
    today, operator = calls.today(request), calls.operator(request)
    names = list(operator.named_events())
    if firing.name not in names:
        raise InputError(f"name: {quote(firing.name)} is no event: {suggest(firing.name, names)}")
    if firing.symbol not in today.venue.listed() and today.venue.would_list(firing.symbol):
        if not today.venue.market_hours or today.venue.breaker_level:  # A refusal lists nothing.
            raise calls.conflict("events need market hours, with no circuit breaker in force")
        calls.submit(request, ListSymbol(firing.symbol))
    calls.symbol_of(today, firing.symbol)
    if refusal := operator.fire_event(firing.name, firing.symbol):
        raise calls.conflict(refusal)
    return firing


@get("/v1/luld/{symbol:path}")
async def get_luld(request: Call, symbol: FromPath[str]) -> Luld:
    """Gives a symbol's state under the Limit Up-Limit Down Plan.

    `state` is `normal`, `straddle` or `limit`. `reference_price` is the price that computed bands
    are centred on, and `reopens` is when a pause will end. Both are null unless the venue's
    stand-in for the consolidated processor has set them.
    """
    name = calls.symbol_of(calls.today(request), symbol).name
    state, reference, reopening_ns = calls.operator(request).luld(name)
    return Luld(
        name, state, dollars(reference), calls.moment(reopening_ns) if reopening_ns else None
    )


ROUTES = [list_events, fire_event, get_luld]
