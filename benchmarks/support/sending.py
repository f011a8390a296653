"""Sends a load down one connection, times it, and checks every answer."""

import time
from collections import Counter
from itertools import accumulate

BATCH = 256
BATCHES_IN_FLIGHT = 3


def pipelined(wire, port, steps):
    """Messages per second."""
    batches = [steps[i : i + BATCH] for i in range(0, len(steps), BATCH)]
    writes = [b"".join(map(wire.encode, batch)) for batch in batches]
    due = list(accumulate(sum(wire.weights[step.kind] for step in batch) for batch in batches))
    received, weight = [], 0
    with wire.open(port) as connection:
        began = time.perf_counter()
        for write in writes[:BATCHES_IN_FLIGHT]:
            connection.sendall(write)
        for i, wanted in enumerate(due):
            while weight < wanted:
                received.append(connection.recv(1 << 20))
                assert received[-1], "the server closed the connection"
                weight += wire.weigh(received[-1])
            if i + BATCHES_IN_FLIGHT < len(writes):
                connection.sendall(writes[i + BATCHES_IN_FLIGHT])
        seconds = time.perf_counter() - began
    check(wire, steps, b"".join(received))
    return len(steps) / seconds


def answer(wire, connection, step):
    """All that is sent in reply to one step."""
    data, weight = b"", 0
    while weight < wire.weights[step.kind]:
        piece = connection.recv(4096)
        assert piece, "the server closed the connection"
        data, weight = data + piece, weight + wire.weigh(piece)
    return data


def check(wire, steps, data):
    expected = Counter(kind for step in steps for kind in wire.answers[step.kind])
    assert wire.tally(data) == expected, f"answered {wire.tally(data)}, not {expected}"
