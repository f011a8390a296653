"""What one call costs the venue, and how long it keeps another client waiting."""

import multiprocessing
import threading
import time
from typing import NamedTuple

from support import usage, wires

_PAUSE_SECONDS = 0.002
_AFTERMATH_SECONDS = 0.25  # What a call leaves for the venue's next ticks counts too.


class Cost(NamedTuple):
    cpu_seconds: float
    grown_bytes: int  # The most that the venue's resident memory rose by.
    worst_wait_seconds: float


def cost_of(call, venue):
    ours, theirs = multiprocessing.Pipe()
    client = multiprocessing.Process(target=_ping, args=(venue.feed, theirs))
    client.start()
    done, sizes = threading.Event(), [usage.resident_bytes(venue.process)]
    sampler = threading.Thread(target=_sample_memory, args=(venue.process, sizes, done))
    sampler.start()
    try:
        assert ours.poll(60), "the client connected"
        ours.recv()
        began = usage.cpu_seconds(venue.process)
        call()
        cpu_seconds = usage.cpu_seconds(venue.process) - began
        time.sleep(_AFTERMATH_SECONDS)
        ours.send("stop")
        assert ours.poll(60), "the client was answered"
        return Cost(cpu_seconds, max(sizes) - sizes[0], ours.recv())
    finally:
        done.set()
        sampler.join()
        client.kill()
        client.join()


def _sample_memory(process, sizes, done):
    while not done.wait(0.005):
        sizes.append(usage.resident_bytes(process))


def _ping(port, pipe):
    """A feed's ping waits for a turn as an order does, and its connection outlasts the day."""
    with wires.connect(port) as connection, connection.makefile("rb") as lines:

        def round_trip():
            began = time.perf_counter()
            connection.sendall(b'{"type": "ping"}\n')
            assert b"pong" in lines.readline()
            return time.perf_counter() - began

        round_trip()
        pipe.send("ready")
        worst = 0
        while not pipe.poll(_PAUSE_SECONDS):
            worst = max(worst, round_trip())
        pipe.send(worst)
