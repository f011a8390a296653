"""MoldUDP64 on bare loopback sockets, sharing no code with the product."""

import asyncio
import contextlib
import struct

from tests.support.peers.pcap import mold_messages
from tests.support.venue import HOST

END_OF_SESSION = 0xFFFF


def header(session, sequence, count):
    return struct.pack(">10sQH", session.encode().ljust(10), sequence, count)


def datagram(session, sequence, *messages):
    blocks = b"".join(len(message).to_bytes(2) + message for message in messages)
    return header(session, sequence, len(messages)) + blocks


def parse(data):
    """The session, the sequence number, the count, and the messages."""
    session, sequence, count = struct.unpack_from(">10sQH", data)
    messages = [] if count == END_OF_SESSION else list(mold_messages(data))
    assert len(data) == 20 + sum(2 + len(message) for message in messages)
    return session.decode(), sequence, count, messages


class Udp(asyncio.DatagramProtocol):
    """Queues what arrives, unless `hear` is replaced."""

    def connection_made(self, transport):
        self.transport, self.arrivals = transport, asyncio.Queue()
        self.port = transport.get_extra_info("sockname")[1]
        self.table = f"[mold]\nport = {self.port}\nrequest_port = 0\n"

    def datagram_received(self, data, address):
        self.hear(data, address[1])

    def hear(self, data, port):
        self.arrivals.put_nowait((data, port))

    def send(self, data, port):
        self.transport.sendto(data, (HOST, port))

    async def read(self):
        return (await self.arrivals.get())[0]

    async def read_past_heartbeats(self):
        while not parse(data := await self.read())[2]:
            pass
        return data

    async def read_messages(self, first, count):
        """They must come in order, from number `first`."""
        messages = []
        while len(messages) < count:
            _, sequence, _, more = parse(await self.read_past_heartbeats())
            assert sequence == first + len(messages)
            messages += more
        return messages


@contextlib.asynccontextmanager
async def udp():
    loop = asyncio.get_running_loop()
    transport, protocol = await loop.create_datagram_endpoint(Udp, local_addr=(HOST, 0))
    with contextlib.closing(transport):
        yield protocol
