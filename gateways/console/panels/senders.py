"""Who sent an order, as the page shows it."""

from msgspec import Struct

from gateways.house.house_port import house_port

_TICKET_MPID = house_port().mpid


class Sender(Struct, frozen=True):
    """An order's port and firm."""

    port: str
    mpid: str
    is_background: bool

    @classmethod
    def of(cls, port: str, mpid: str) -> "Sender":
        return cls(port, mpid, is_background(port, mpid))


def is_background(port: str, mpid: str) -> bool:
    """The venue's own flow, as against a client's order or one from the ticket."""
    return port.startswith("#") and mpid != _TICKET_MPID
