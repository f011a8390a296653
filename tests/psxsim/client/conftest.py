import asyncio

import pytest


class Peer:
    """The server's end of a connection, played by the test in raw bytes."""

    def __init__(self, reader, writer):
        self.reader = reader
        self.writer = writer

    async def read(self):
        """The type and payload of the client's next packet."""
        return await self.reader.readexactly(int.from_bytes(await self.reader.readexactly(2)))

    async def read_past_heartbeats(self):
        while (body := await self.read()) == b"R":
            pass
        return body

    def write(self, *bodies):
        self.writer.write(b"".join(len(body).to_bytes(2) + body for body in bodies))


class ScriptedServer:
    def __init__(self):
        self.address = None
        self.peers = []
        self._arrivals = asyncio.Queue()

    def on_connect(self, reader, writer):
        self.peers.append(Peer(reader, writer))
        self._arrivals.put_nowait(self.peers[-1])

    async def answer(self, *bodies):
        """Wait for a login, keep it as the peer's `login`, and send `bodies`."""
        peer = await self._arrivals.get()
        peer.login = await peer.read()
        peer.write(*bodies)
        return peer

    async def accept(self):
        return await self.answer(b"A" + b"DAY1".rjust(10) + b"7".rjust(20))


@pytest.fixture
async def server():
    scripted = ScriptedServer()
    async with await asyncio.start_server(scripted.on_connect, "127.0.0.1", 0) as listener:
        scripted.address = listener.sockets[0].getsockname()
        yield scripted
        for peer in scripted.peers:
            peer.writer.close()


@pytest.fixture
async def log_in(server):
    """Connects a client of the given class, and returns it with the server's end."""
    connections = []

    async def log_in(client_class, *arguments, **options):
        connecting = client_class.connect(*server.address, "BOT1", *arguments, **options)
        connections.append(await asyncio.gather(connecting, server.accept()))
        return connections[-1]

    yield log_in
    for client, peer in connections:
        peer.writer.close()
        await client.close()
