"""What our feed handler knows: the book, the trades that stand, and PSX's operational halts."""

from collections import defaultdict
from decimal import Decimal
from itertools import takewhile

from psxsim.client.book import Book
from psxsim.client.itch import Message

_PSX = "X"


class FeedState:
    """Is given every message of one session, and answers in the driver protocol's keys."""

    def __init__(self) -> None:
        self._book = Book()
        # By symbol and then by match, oldest first: the shares and the price.
        self._trades: dict[str, dict[int, tuple[int, int]]] = defaultdict(dict)
        self._is_halted_here: dict[str, bool] = {}

    def apply(self, message: Message) -> None:
        """Raises `BookError` if the message does not fit the book."""
        kind = message.type
        # First, since an execution may take the order off the book.
        order = self._book.by_reference.get(message.order_ref) if kind in "EC" else None
        self._book.apply(message)
        if order is not None and message.fields.get("printable") != "N":
            price = message.fields.get("price", order.price)
            self._trades[order.stock][message.match] = (message.shares, price)
        elif kind == "P":
            self._trades[message.stock][message.match] = (message.shares, message.price)
        elif kind == "B":
            for trades in self._trades.values():
                trades.pop(message.match, None)
        elif kind == "h" and message.market == _PSX:
            self._is_halted_here[message.stock] = message.action == "H"

    def describe_symbol(self, symbol: str) -> dict[str, object]:
        book, trades = self._book, list(self._trades[symbol].values())
        return {
            "bids": [[_dollars(price), shares] for price, shares in book.bids(symbol)],
            "asks": [[_dollars(price), shares] for price, shares in book.asks(symbol)],
            "orders": len(book.orders(symbol)),
            "state": book.state(symbol),
            "operational_halt": self._is_halted_here.get(symbol, False),
            "last_sale": _dollars(trades[-1][1]) if trades else None,
            "volume": sum(shares for shares, _ in trades),
        }

    def describe_order(self, reference: int) -> dict[str, object]:
        order = self._book.by_reference.get(reference)
        if order is None:
            return {"shares": 0}
        earlier = takewhile(lambda each: each is not order, self._book.orders(order.stock))
        level = (order.side, order.price)
        return {
            "shares": order.shares,
            "side": order.side,
            "price": _dollars(order.price),
            "mpid": order.mpid,
            "ahead": sum(each.shares for each in earlier if (each.side, each.price) == level),
        }


def _dollars(price: int) -> str:
    return str(Decimal(price).scaleb(-4))
