"""How far an order has got in visiting other venues. Snapshots store these as they are."""

from msgspec import Struct

from exchange.orders.causes import Cause


class Child(Struct, array_like=True, gc=False):
    """An IOC at another venue, for some of an order's shares. Its price is signed."""

    venue: str
    shares: int
    price: int


class RoutingPass(Struct, array_like=True, gc=False):
    """One pass of an order over the venues of its strategy (rule C21)."""

    children: list[Child] = []  # Those that are not yet answered.
    due_ns: int = 0  # When they will be. 0 once the requests that waited for them are applied too.
    visited: list[tuple[str, int]] = []  # Each venue, with the price of its child.
    ending: Cause | None = None  # Why the order is to be cancelled once they are.
