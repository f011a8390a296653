"""The displayed book of every symbol, built from ITCH messages."""

from collections import Counter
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


class Book:
    """Give `apply` every message of a session, or a GLIMPSE snapshot and all that follow it.

    Prices are integers of $0.0001.
    """

    def __init__(self) -> None:
        self._stocks: dict[int, str] = {}  # By order reference.
        self._orders: dict[str, dict[int, Order]] = {}
        self._depth: dict[tuple[str, str], Counter[int]] = {}
        self._states: dict[str, str] = {}

    def apply(self, message: Message) -> None:
        """Raises `BookError`, and changes nothing, if the message does not fit."""
        kind = message.type
        if kind in "AF":
            self._check_new(message.order_ref, message)
            terms = (message.stock, message.side, message.shares, message.price)
            self._add(Order(message.order_ref, *terms, message.fields.get("mpid", "")))
        elif kind in "EC":
            self._reduce(self._find(message.order_ref, message), message.shares, message)
        elif kind == "X":
            self._reduce(self._find(message.order_ref, message), message.canceled_shares, message)
        elif kind == "D":
            order = self._find(message.order_ref, message)
            self._reduce(order, order.shares, message)
        elif kind == "U":
            old = self._find(message.old_ref, message)
            self._check_new(message.new_ref, message)
            self._reduce(old, old.shares, message)
            self._add(
                old._replace(order_ref=message.new_ref, shares=message.shares, price=message.price)
            )
        elif kind == "H":
            self._states[message.stock] = message.state

    def bids(self, stock: str) -> list[tuple[int, int]]:
        """Each price and the shares shown at it, best first."""
        return sorted(self._depth.get((stock, "B"), Counter()).items(), reverse=True)

    def asks(self, stock: str) -> list[tuple[int, int]]:
        """Each price and the shares shown at it, best first."""
        return sorted(self._depth.get((stock, "S"), Counter()).items())

    def orders(self, stock: str) -> list[Order]:
        """Both sides' orders, in the order of their arrival."""
        return list(self._orders.get(stock, {}).values())

    def state(self, stock: str) -> str:
        """The last Trading Action's: "T" is trading. A symbol that has had none is halted, "H"."""
        return self._states.get(stock, "H")

    def _find(self, order_ref: int, message: Message) -> Order:
        if order_ref not in self._stocks:
            raise BookError(f"order {order_ref} is not in the book: {message!r}")
        return self._orders[self._stocks[order_ref]][order_ref]

    def _check_new(self, order_ref: int, message: Message) -> None:
        if order_ref in self._stocks:
            raise BookError(f"order {order_ref} is in the book already: {message!r}")

    def _add(self, order: Order) -> None:
        self._stocks[order.order_ref] = order.stock
        self._orders.setdefault(order.stock, {})[order.order_ref] = order
        self._depth.setdefault((order.stock, order.side), Counter())[order.price] += order.shares

    def _reduce(self, order: Order, shares: int, message: Message) -> None:
        if shares > order.shares:
            raise BookError(f"order {order.order_ref} shows only {order.shares}: {message!r}")
        depth, orders = self._depth[order.stock, order.side], self._orders[order.stock]
        depth[order.price] -= shares
        if not depth[order.price]:
            del depth[order.price]
        if shares < order.shares:
            orders[order.order_ref] = order._replace(shares=order.shares - shares)
        else:
            del orders[order.order_ref], self._stocks[order.order_ref]
