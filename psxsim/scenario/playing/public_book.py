"""One symbol's displayed book and volume, as an ITCH subscriber builds them."""

from psxsim.client.book import Book, BookError, Order
from psxsim.client.itch import Message
from psxsim.scenario.playing.outcomes import WireFault


class PublicBook(Book):
    """A book of one symbol, which also remembers its trades and the orders that have left."""

    def __init__(self, symbol: str) -> None:
        super().__init__()
        self.volume = 0
        self.prices: dict[int, int] = {}  # What each order reference shows or showed.
        self.first_sizes: dict[int, int] = {}  # Likewise, the shares that it was added with.
        self._trades: dict[int, tuple[int, int]] = {}  # By match: shares and price.
        self._symbol = symbol
        self._locate = -1

    def apply(self, message: Message) -> None:
        kind = message.type
        if kind == "R" and message.stock == self._symbol:
            self._locate = message.locate
        if message.locate != self._locate:
            return
        try:
            super().apply(message)
        except BookError as error:
            raise WireFault(f"on ITCH, {error}") from None
        if kind in "ECP":
            self.volume += message.shares
            price = self.prices[message.order_ref] if kind == "E" else message.price
            self._trades[message.match] = message.shares, price
        elif kind == "B":
            self.volume -= self.trade(message.match)[0]

    def add(self, order: Order) -> None:
        super().add(order)
        self.prices[order.order_ref] = order.price
        self.first_sizes[order.order_ref] = order.shares

    def trade(self, match: int) -> tuple[int, int]:
        if match not in self._trades:
            raise WireFault(f"match {match} is broken, but ITCH never printed it")
        return self._trades[match]
