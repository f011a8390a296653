"""The FIX session layer behind a loopback socket, for tests of real clients."""

import asyncio
import contextlib
import time

from tests.support.fix.session import Acceptor, drain


class RealNow:
    @property
    def real_ns(self):
        return time.time_ns()

    @property
    def monotonic_ns(self):
        return time.monotonic_ns()


class LoopbackServer(Acceptor):
    """Runs no timers, so it says nothing unprompted. `heard` is every byte from its clients."""

    def __init__(self, version, **options):
        super().__init__(version, now=RealNow(), **options)
        self.port = None
        self.heard = b""
        self.notices = []
        self.transports = {}
        self._changed = asyncio.Event()

    def send(self, msg_type, text="", *, lose=False):
        """Send `11=A|39=0` through the session. If `lose`, it is stored but never written."""
        body = f"{text}|".replace("|", "\x01") if text else ""
        self.session.send(msg_type.encode(), body.encode())
        if lose:
            for connection in self.transports:
                drain(connection)
        self.flush()

    def write(self, data):
        """Send bytes behind the session's back."""
        for transport in self.transports.values():
            transport.write(data)

    def logout(self, text=""):
        for connection in self.transports:
            connection.logout(text)
        self.flush()

    def disconnect(self):
        for connection, transport in self.transports.items():
            connection.lost()
            transport.close()

    def flush(self):
        for connection, transport in self.transports.items():
            if not transport.is_closing():
                transport.write(drain(connection))
            self.notices += connection.notices.take()
            if connection.closed:
                transport.close()
        self._changed.set()

    async def until(self, condition):
        async with asyncio.timeout(10):
            while not condition():
                self._changed.clear()
                await self._changed.wait()


class _Protocol(asyncio.Protocol):
    def __init__(self, server):
        self.server = server
        self.connection = server.connect()

    def connection_made(self, transport):
        self.server.transports[self.connection] = transport

    def data_received(self, data):
        self.server.heard += data
        self.connection.feed(data)
        self.server.flush()

    def connection_lost(self, error):
        self.connection.lost()
        del self.server.transports[self.connection]
        self.server.flush()


@contextlib.asynccontextmanager
async def serve(version="4.2", **options):
    """A server on 127.0.0.1 for the session FIRM to NQPX. `options` are those of `Acceptor`."""
    server = LoopbackServer(version, **options)
    loop = asyncio.get_running_loop()
    async with await loop.create_server(lambda: _Protocol(server), "127.0.0.1", 0) as listener:
        server.port = listener.sockets[0].getsockname()[1]
        try:
            yield server
        finally:
            server.disconnect()
