"""What another market's order book becomes here: an away quote, or orders on our own book."""

from abc import ABC, abstractmethod
from decimal import Decimal
from typing import Literal

from exchange.securities.prices import MAX_PRICE
from gateways.feed.objects import Quote, Trade
from gateways.house.playback_steps import Add, Execute, Reduce, Step
from psxsim.client.book import Book, Order

_MAX_QUOTED_SHARES = 1_000_000_000
_SIDES: dict[str, Literal["buy", "sell"]] = {"B": "buy", "S": "sell"}


class View(ABC):
    """Turns each change of the file's book, once the book has it, into the steps to play."""

    def __init__(self) -> None:
        self.book = Book()
        self.round_lots: dict[str, int] = {}

    def added(self, order: Order) -> list[Step]:
        return []

    @abstractmethod
    def reduced(self, order: Order, shares: int, trade_price: int) -> list[Step]:
        """`order` is as it was before it lost `shares`: by a cancel, if `trade_price` is 0."""

    def settle(self, symbol: str) -> list[Step]:
        """The steps that follow all that one message did."""
        return []


class RestingOrders(View):
    """Plays the file's orders as orders on our own book."""

    def added(self, order: Order) -> list[Step]:
        if order.price > MAX_PRICE:  # ITCH's prices go a cent higher than ours.
            return []
        terms = (_SIDES[order.side], order.shares, _dollars(order.price), order.mpid or None)
        return [Add(order.stock, str(order.order_ref), *terms)]

    def reduced(self, order: Order, shares: int, trade_price: int) -> list[Step]:
        name, leaves = (order.stock, str(order.order_ref)), order.shares - shares
        if not trade_price:
            return [Reduce(*name, leaves)]
        return [Execute(*name, _SIDES[order.side], shares, _dollars(trade_price), leaves)]


class AwayMarket(View):
    """Plays the top of the file's book as another venue's quote, and its executions as trades."""

    def __init__(self, venue: str) -> None:
        super().__init__()
        self._venue = venue
        self._quoted: dict[str, tuple[int, int, int, int]] = {}

    def reduced(self, order: Order, shares: int, trade_price: int) -> list[Step]:
        return trade(order.stock, trade_price, shares) if trade_price else []

    def settle(self, symbol: str) -> list[Step]:
        lot = self.round_lots.get(symbol, 100)
        sides = (*self._quote(symbol, "B", lot), *self._quote(symbol, "S", lot))
        if sides == self._quoted.get(symbol, (0, 0, 0, 0)):
            return []
        bid, bid_size, ask, ask_size = self._quoted[symbol] = sides
        prices = (_dollars(bid) or None, _dollars(ask) or None)
        return [Quote(symbol, self._venue, prices[0], bid_size, prices[1], ask_size)]

    def _quote(self, symbol: str, side: str, round_lot: int) -> tuple[int, int]:
        """Only round lots are protected. Odd lots count at the first price where they make one."""
        total = 0
        for price, shares in self.book.levels(symbol, side):
            total += shares
            if total >= round_lot and price <= MAX_PRICE:
                return price, min(total - total % round_lot, _MAX_QUOTED_SHARES)
        return 0, 0


def trade(symbol: str, price: int, shares: int) -> list[Step]:
    if shares > _MAX_QUOTED_SHARES:
        raise ValueError(f"a trade of {shares:,} shares is more than 1,000,000,000")
    return [Trade(symbol, _dollars(price), shares)]


def _dollars(price: int) -> Decimal:
    return Decimal(price).scaleb(-4)
