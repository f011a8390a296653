"""The control API: orders, and their explanations."""

from litestar import get
from litestar.exceptions import NotFoundException
from litestar.params import FromPath, FromQuery
from msgspec import Struct

from exchange.history.explain import Explained, explain
from exchange.messages.commands import CancelOrders
from exchange.orders.causes import Cause
from gateways.control import calls
from gateways.control.calls import PAGE_SIZE, After, Call, Limit
from gateways.day.trading_day import TradingDay
from gateways.feed.objects import dollars

_FILL_SIGNS = {"executed": 1, "routed": 1, "broken": -1}


class BidAndAsk(Struct):
    """Two prices of the market."""

    bid: str | None
    ask: str | None


class LowerAndUpper(Struct):
    """The price bands."""

    lower: str | None
    upper: str | None


class Allocation(Struct):
    """What a pro rata share was computed from."""

    order_shares: int
    tier_shares: int
    incoming_shares: int
    round_lot: int


class OrderEvent(Struct, omit_defaults=True):
    """One event of an order, with the rule that caused it."""

    type: str
    time: str
    cause: str
    rule: str
    why: str
    shares: int
    open_shares: int
    price: str | None
    displayed_price: str | None
    reference: int
    nbbo: BidAndAsk
    away: BidAndAsk
    bands: LowerAndUpper
    match: int | None = None
    liquidity: str | None = None
    venue: str | None = None
    allocation: Allocation | None = None


class OrderSummary(Struct):
    """An order as it stands."""

    order: int
    port: str
    mpid: str
    client_id: str
    symbol: str
    side: str
    shares: int
    limit: str | None
    open_shares: int
    executed_shares: int


class OrderLife(OrderSummary):
    """An order, and all that has happened to it."""

    events: list[OrderEvent]


class Orders(Struct):
    """A page of orders."""

    orders: list[OrderSummary]
    next_after: int | None


@get("/v1/orders/{order:int}")
async def get_order(request: Call, order: FromPath[int]) -> OrderLife:
    """Gives one of today's orders, with every event in its life.

    `order` may be any reference number that the order has had. Each event has the `rule` that
    caused it, a sentence in `why`, and the market at that moment. An event has `match`,
    `liquidity`, `venue` and `allocation` only where they apply.
    """
    return life_of(calls.today(request), order)


def life_of(today: TradingDay, order: int) -> OrderLife:
    life = explain(today.sequencer.history.life(order))
    if not life:
        raise NotFoundException(f"no order has had the number {order} today")
    summary = _summarise(life)
    fields = {name: getattr(summary, name) for name in summary.__struct_fields__}
    return OrderLife(**fields, events=[_event(explained) for explained in life])


@get("/v1/orders")
async def list_orders(
    request: Call,
    port: FromQuery[str] = "",
    client_id: FromQuery[str] = "",
    mpid: FromQuery[str] = "",
    symbol: FromQuery[str] = "",
    after: After = 0,
    limit: Limit = PAGE_SIZE,
) -> Orders:
    """Lists the live orders that fit all the filters given.

    With `client_id`, it gives instead the order that has had that token or ClOrdID today, live or
    not. Without a `port`, that is one order for each port that has used it.
    """
    today = calls.today(request)
    if client_id:
        return Orders(_by_client_id(today, port, client_id), None)
    selection = CancelOrders(
        Cause.USER,
        port and calls.port_of(today, port),
        mpid.upper(),
        symbol and calls.symbol_of(today, symbol).name,
    )
    live = today.venue.live_orders(selection)
    rest = sorted((order for order in live if order.id > after), key=lambda order: order.id)
    # The core counts an OUCH order's broken fills, so that a replace cannot bring them back.
    broken = [today.venue.tape.get(match) for match in today.venue.tape.broken]
    corrected = {order for trade in broken for order in (trade.buy_order, trade.sell_order)}
    page = [
        _summarise(explain(today.sequencer.history.life(order.id)))
        if order.id in corrected
        else OrderSummary(
            order.id,
            order.port.name,
            order.firm,
            order.terms.client_id,
            order.symbol,
            order.terms.side,
            order.terms.shares,
            dollars(order.terms.price or 0),
            order.open_shares,
            order.executed_shares,
        )
        for order in rest[:limit]
    ]
    return Orders(page, page[-1].order if len(rest) > limit else None)


def _by_client_id(today: TradingDay, port: str, client_id: str) -> list[OrderSummary]:
    """Each port has its own ids, so without a port there may be several orders."""
    accounts = [calls.account_of(today, port)] if port else today.directory.accounts.values()
    orders = sorted(filter(None, (account.find(client_id) for account in accounts)))
    return [_summarise(explain(today.sequencer.history.life(order))) for order in orders]


def _summarise(life: list[Explained]) -> OrderSummary:
    terms = life[-1].terms
    records = [event.record for event in life if event.record.type != "ignored"]
    return OrderSummary(
        records[0].order,
        terms["port"],
        terms["firm"],
        terms["client_id"],
        terms["symbol"],
        terms["side"],
        terms["shares"],
        dollars(terms["limit"] or 0),
        records[-1].open_shares,
        sum(record.shares * _FILL_SIGNS.get(record.type, 0) for record in records),
    )


def _event(explained: Explained) -> OrderEvent:
    record, details = explained.record, explained.details
    market = {name: dollars(price) for name, price in explained.market.items()}
    inputs = [details.get(name, 0) for name in ("size", "tier_shares", "taker_shares", "lot")]
    return OrderEvent(
        record.type,
        calls.moment(record.time_ns),
        record.cause,
        explained.rule,
        explained.why,
        record.shares,
        record.open_shares,
        dollars(record.price),
        dollars(record.displayed_price),
        record.reference,
        BidAndAsk(market["nbb"], market["nbo"]),
        BidAndAsk(market["away_bid"], market["away_ask"]),
        LowerAndUpper(market["lower_band"], market["upper_band"]),
        details.get("match"),
        details.get("liquidity"),
        details.get("venue"),
        Allocation(*inputs) if all(inputs) else None,
    )


ROUTES = [get_order, list_orders]
