"""An HTTP connection with limits, so that leaked ones cannot use up the venue's descriptors."""

import asyncio
from typing import Final

from uvicorn.protocols.http.h11_impl import H11Protocol

MAX_HTTP_CONNECTIONS: Final = 1024
_ERROR: Final = b'{"error":"%d HTTP connections are open: close some"}' % MAX_HTTP_CONNECTIONS
_REFUSAL: Final = (
    b"HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\n"
    b"content-type: application/json\r\ncontent-length: %d\r\n\r\n%b" % (len(_ERROR), _ERROR)
)
_LINGER_SECONDS: Final = 0.2  # Closing with its request unread would lose the refusal.


class HttpConnection(H11Protocol):
    """On h11, since httptools loses the body of Java's default "Upgrade: h2c" request."""

    _is_refused = False

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if len(self.connections) > MAX_HTTP_CONNECTIONS:
            self._is_refused = True
            self.connections.discard(self)
            transport.write(_REFUSAL)
            self.loop.call_later(_LINGER_SECONDS, transport.abort)
        else:  # uvicorn would wait for ever for a first request.
            self.timeout_keep_alive_task = self.loop.call_later(
                self.timeout_keep_alive, self.timeout_keep_alive_handler
            )

    def data_received(self, data: bytes) -> None:
        if not self._is_refused:
            super().data_received(data)
