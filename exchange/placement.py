"""Where the rules put an order."""

from exchange.causes import Cause
from exchange.order import NO_PRICE, Order


class Placement:
    """Signed prices, and the last rule that moved them from the order's limit.

    With no ranked price, the order is to be cancelled for that cause.
    """

    __slots__ = ("cause", "displayed", "ranked")

    def __init__(self, ranked: int, displayed: int, cause: Cause | None) -> None:
        self.ranked = ranked
        self.displayed = displayed
        self.cause = cause

    def is_cancel(self) -> bool:
        return self.ranked == NO_PRICE

    def holds(self, order: Order) -> bool:
        """Whether the order is here already."""
        return self.ranked == order.ranked and self.displayed == order.displayed


def cancel(cause: Cause) -> Placement:
    return Placement(NO_PRICE, NO_PRICE, cause)
