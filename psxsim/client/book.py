"""The displayed book of every symbol, built from ITCH messages."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from gateways.parsing.layout import Message

__all__ = ["Book", "BookError", "Order"]


class BookError(ValueError):
    """A message does not fit the book, so an earlier one was missed or applied twice."""


class Order(NamedTuple):
    """Displayed shares. `side` is "B" or "S", and `mpid` is empty unless they are attributed."""

    order_ref: int
    stock: str
    side: str
    shares: int
    price: int
    mpid: str

    def replaced(self, order_ref: int, shares: int, price: int) -> "Order":
        return Order(order_ref, self.stock, self.side, shares, price, self.mpid)


class _Side:
    """One side of one symbol: the shares at each price, and those prices in rising order."""

    def __init__(self) -> None:
        self.shares: dict[int, int] = {}
        self.prices: list[int] = []

    def change(self, price: int, shares: int) -> None:
        if price not in self.shares:
            insort(self.prices, price)
        self.shares[price] = left = self.shares.get(price, 0) + shares
        if not left:
            del self.shares[price], self.prices[bisect_left(self.prices, price)]


class Book:
    """Give `apply` every message of a session, or a GLIMPSE snapshot and all that follow it.

    Prices are integers of $0.0001. Playback, which has no time to decode whole messages, checks
    them itself against `by_reference`, and calls `add` and `reduce`.
    """

    def __init__(self) -> None:
        self.by_reference: dict[int, Order] = {}
        self._by_stock: dict[str, dict[int, Order]] = defaultdict(dict)
        self._sides: dict[tuple[str, str], _Side] = defaultdict(_Side)
        self._states: dict[str, str] = {}

    def apply(self, message: Message) -> None:
        """Raises `BookError`, and changes nothing, if the message does not fit."""
        kind = message.type
        if kind in "AF":
            self._check_new(message.order_ref, message)
            terms = (message.stock, message.side, message.shares, message.price)
            self.add(Order(message.order_ref, *terms, message.fields.get("mpid", "")))
        elif kind in "ECXD":
            order = self._find(message.order_ref, message)
            field = "canceled_shares" if kind == "X" else "shares"
            shares = order.shares if kind == "D" else message.fields[field]
            if shares > order.shares:
                raise BookError(f"order {order.order_ref} shows only {order.shares}: {message!r}")
            self.reduce(order, shares)
        elif kind == "U":
            old = self._find(message.old_ref, message)
            self._check_new(message.new_ref, message)
            self.reduce(old, old.shares)
            self.add(old.replaced(message.new_ref, message.shares, message.price))
        elif kind == "H":
            self._states[message.stock] = message.state

    def bids(self, stock: str) -> list[tuple[int, int]]:
        """Each price and the shares shown at it, best first."""
        return list(self.levels(stock, "B"))

    def asks(self, stock: str) -> list[tuple[int, int]]:
        """Each price and the shares shown at it, best first."""
        return list(self.levels(stock, "S"))

    def levels(self, stock: str, side: str) -> Iterator[tuple[int, int]]:
        depth = self._sides[stock, side]
        for price in reversed(depth.prices) if side == "B" else depth.prices:
            yield price, depth.shares[price]

    def orders(self, stock: str) -> list[Order]:
        """Both sides' orders, in the order of their arrival."""
        return list(self._by_stock[stock].values())

    def state(self, stock: str) -> str:
        """The last Trading Action's: "T" is trading. A symbol that has had none is halted, "H"."""
        return self._states.get(stock, "H")

    def add(self, order: Order) -> None:
        reference, stock, side, shares, price, _ = order
        self.by_reference[reference] = self._by_stock[stock][reference] = order
        self._sides[stock, side].change(price, shares)

    def reduce(self, order: Order, shares: int) -> None:
        reference, stock, side, shown, price, _ = order
        self._sides[stock, side].change(price, -shares)
        if shares < shown:
            rest = order.replaced(reference, shown - shares, price)
            self.by_reference[reference] = self._by_stock[stock][reference] = rest
        else:
            del self.by_reference[reference], self._by_stock[stock][reference]

    def _find(self, order_ref: int, message: Message) -> Order:
        if order_ref not in self.by_reference:
            raise BookError(f"order {order_ref} is not in the book: {message!r}")
        return self.by_reference[order_ref]

    def _check_new(self, order_ref: int, message: Message) -> None:
        if order_ref in self.by_reference:
            raise BookError(f"order {order_ref} is in the book already: {message!r}")
