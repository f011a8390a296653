"""Listening in on the venue's TCP connections. Append a tap to `Hub.taps`."""

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from gateways.transport.link import Link


class Tap(Protocol):
    """It sees raw bytes, passwords included, and must neither raise nor change the venue.

    `received` comes before the bytes are acted on. `sent` has what was really written, after any
    fault. A tap that is added late is not told of the connections that are already open.
    """

    def opened(self, link: "Link") -> None: ...

    def received(self, link: "Link", data: bytes) -> None: ...

    def sent(self, link: "Link", data: bytes) -> None: ...

    def closed(self, link: "Link") -> None: ...
