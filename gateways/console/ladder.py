"""The top of a book by price, from running totals: its cost does not grow with the book."""

from collections.abc import Iterator
from itertools import chain, islice

from msgspec import Struct

from exchange.book.side import BookSide, Level, Tier
from exchange.orders.order import Entry
from exchange.rules.allocation import priority
from exchange.securities.prices import NO_PRICE, format_price
from gateways.console.tail import Owner, is_background
from gateways.feed.objects import dollars

LEVELS = 20
QUEUE_ORDERS = 50
_SEARCHED_ENTRIES = 25  # Of each tier, for clients' orders and those that show at another price.


class LadderRow(Struct):
    price: str
    displayed: int  # Shown at this price, wherever they are ranked.
    ranked: int  # Ranked at this price.
    hidden: int  # Ranked here, and not shown here.
    shown_at: str | None  # Where some of the hidden shares are shown instead.
    has_clients: bool


class Queued(Struct):
    order: int
    owner: Owner
    client_id: str
    shares: int
    displayed_price: str | None


def rungs(side: BookSide) -> list[LadderRow]:
    """Best first."""
    levels = {level.price: level for level in side.levels[-LEVELS:]}
    prices = levels.keys() | {price for price, _ in side.shown.levels(LEVELS)}
    return [_rung(side, price, levels.get(price)) for price in sorted(prices)[::-1][:LEVELS]]


def queue(side: BookSide, signed_price: int) -> list[Queued]:
    """The first entries ranked at a price, in the order of Rule 3307's tiers."""
    levels = [level for level in side.levels[-LEVELS:] if level.price == signed_price]
    entries = chain.from_iterable(tier.entries for level in levels for tier in level.tiers)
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


def _rung(side: BookSide, price: int, level: Level | None) -> LadderRow:
    tiers = level.tiers if level else []
    hidden = [tier for i, tier in enumerate(tiers) if priority.is_hidden(i, side.listing)]
    elsewhere = next((e.displayed for e in _firsts(hidden) if e.displayed != NO_PRICE), NO_PRICE)
    return LadderRow(
        format_price(abs(price)),
        side.shown.shares_at(price),
        level.shares if level else 0,
        sum(tier.shares for tier in hidden),
        dollars(abs(elsewhere)),
        not all(is_background(e.order.port.name, e.order.firm) for e in _firsts(tiers)),
    )


def _firsts(tiers: list[Tier]) -> Iterator[Entry]:
    return chain.from_iterable(tier.entries[:_SEARCHED_ENTRIES] for tier in tiers)
