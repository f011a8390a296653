"""What a participant can tell the venue about one order.

These are journaled as the wire message that a gateway made them from.
"""

from exchange.orders.causes import Cause
from exchange.orders.order import Order
from exchange.orders.terms import Side, Terms


class OrderCommand:
    __slots__ = ("order",)

    def __init__(self, order: Order) -> None:
        self.order = order


class Enter(OrderCommand):
    """Answered by Accepted or Rejected."""

    __slots__ = ()


class Refuse(OrderCommand):
    """Reject a new order whose message could not be put into terms."""

    __slots__ = ("cause",)

    def __init__(self, order: Order, cause: Cause) -> None:
        self.order = order
        self.cause = cause


class Hit(OrderCommand):
    """For a fault on demand: a new order that trades all its shares with `maker`, out of turn."""

    __slots__ = ("maker",)

    def __init__(self, order: Order, maker: Order) -> None:
        self.order = order
        self.maker = maker


class Cancel(OrderCommand):
    """Let at most `size` shares execute along the chain; 0 cancels all. Silent if no change."""

    __slots__ = ("size",)

    def __init__(self, order: Order, size: int) -> None:
        self.order = order
        self.size = size


class Replace(OrderCommand):
    """Answered by Replaced or ReplaceRefused, unless the order is finished.

    `refusal` is set when the message could not be put into terms.
    """

    __slots__ = ("refusal", "terms")

    def __init__(self, order: Order, terms: Terms, refusal: Cause | None = None) -> None:
        self.order = order
        self.terms = terms
        self.refusal = refusal


class Modify(OrderCommand):
    """Change a sale's marking or the chain's total. Answered by Modified or ReplaceRefused."""

    __slots__ = ("shares", "side")

    def __init__(self, order: Order, side: Side, shares: int) -> None:
        self.order = order
        self.side = side
        self.shares = shares
