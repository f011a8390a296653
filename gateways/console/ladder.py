"""The top of a book by price, from running totals: its cost does not grow with the book."""

from collections.abc import Iterator
from itertools import chain, groupby, islice

from msgspec import Struct

from exchange.orders.order import Entry
from exchange.securities.prices import NO_PRICE, format_price
from exchange.view import Queue, SymbolView
from gateways.console.journal_tail import Owner, is_background
from gateways.feed.objects import dollars

LEVELS = 20
QUEUE_ORDERS = 50
_SEARCHED_ENTRIES = 25  # Of each tier, for clients' orders and those that show at another price.


class LadderRow(Struct):
    """One price of one side."""

    price: str
    displayed: int  # Shown at this price, wherever they are ranked.
    ranked: int  # Ranked at this price.
    hidden: int  # Ranked here, and not shown here.
    shown_at: str | None  # Where some of the hidden shares are shown instead.
    has_clients: bool


class Queued(Struct):
    """One entry in a price's queue."""

    order: int
    owner: Owner
    client_id: str
    shares: int
    displayed_price: str | None


def rows(symbol: SymbolView, is_buy: bool) -> list[LadderRow]:
    """Best first."""
    queues = _top(symbol, is_buy)
    shown = dict(symbol.displayed_levels(is_buy, LEVELS))
    prices = sorted(queues.keys() | shown.keys(), reverse=is_buy)[:LEVELS]
    return [_row(price, shown.get(price, 0), queues.get(price, [])) for price in prices]


def queue(symbol: SymbolView, is_buy: bool, price: int) -> list[Queued]:
    """The first entries ranked at a price, in the order of Rule 3307's tiers."""
    entries = chain.from_iterable(each.entries for each in _top(symbol, is_buy).get(price, []))
    return [
        Queued(
            (order := entry.order).id,
            Owner(order.port.name, order.firm, is_background(order.port.name, order.firm)),
            order.terms.client_id,
            entry.shares,
            dollars(abs(entry.displayed)),
        )
        for entry in islice(entries, QUEUE_ORDERS)
    ]


def _top(symbol: SymbolView, is_buy: bool) -> dict[int, list[Queue]]:
    by_price = groupby(symbol.queues(is_buy), lambda each: each.price)
    return {price: list(queues) for price, queues in islice(by_price, LEVELS)}


def _row(price: int, displayed: int, queues: list[Queue]) -> LadderRow:
    hidden = [each for each in queues if each.is_hidden]
    elsewhere = next((e.displayed for e in _firsts(hidden) if e.displayed != NO_PRICE), NO_PRICE)
    return LadderRow(
        format_price(price),
        displayed,
        sum(each.shares for each in queues),
        sum(each.shares for each in hidden),
        dollars(abs(elsewhere)),
        not all(is_background(e.order.port.name, e.order.firm) for e in _firsts(queues)),
    )


def _firsts(queues: list[Queue]) -> Iterator[Entry]:
    return chain.from_iterable(each.entries[:_SEARCHED_ENTRIES] for each in queues)
