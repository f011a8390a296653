import random

import pytest
from structlog.testing import capture_logs

from tests.simulation.clients import PORTS, everyone
from tests.simulation.network import Process, simulated_loop
from tests.support.sockets import wire

KB = 1024
READ_BYTES = 16 * KB


class SimulatedVenue:
    """A venue on a simulated loop, with clients that write and read only when a test says so."""

    def __init__(self, loop, folder):
        self.loop, self.process = loop, Process(loop, wire.MANUAL + wire.ZVZZT + PORTS, folder)
        self.clients = {c.name: c for c in everyone(random.Random(1), lambda: loop.now_ns)}

    def log_in(self, name):
        client = self.clients[name]
        socket = self.process.connect(client.listener)
        client.connect(from_the_start=True)
        self.flood(socket, client.output)
        return client, socket

    def flood(self, socket, output):
        """Write whenever the venue reads, and read nothing."""
        while self.loop.step() or (output and not socket.has_ended):
            while output and socket.is_read and not socket.has_ended:
                socket.give(output, READ_BYTES)
            assert socket.link.conversation.backlog() <= 64 * KB + READ_BYTES

    def read_all(self, socket):
        data = bytearray()
        while self.loop.step() or socket.unread:
            data += socket.take(READ_BYTES)
        return bytes(data)


@pytest.fixture
def venue(tmp_path):
    with simulated_loop() as loop, capture_logs():
        venue = SimulatedVenue(loop, tmp_path)
        yield venue
        venue.process.kill()
