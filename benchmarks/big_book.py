"""Growing to a million resting orders: memory, pauses, and the rate that is left."""

import time

from support import sending, servers, usage, wires
from support.order_flow import Step, usual_load

ORDERS = 1_000_000
LEVELS = 80
MESSAGES = 200_000


def grow(venue):
    """Behind the usual load's prices. Gives each batch's round trip in milliseconds."""
    wire, times = wires.Ouch("BIG"), []
    steps = [
        Step("rest", i, i % 2 == 0, 1000 + (1 if i % 2 else -1) * (15 + i // 2 % LEVELS))
        for i in range(ORDERS)
    ]
    writes = [b"".join(map(wire.encode, steps[i : i + 250])) for i in range(0, ORDERS, 250)]
    with wire.open(venue.ouch) as connection:
        for write in writes:
            began = time.perf_counter()
            connection.sendall(write)
            wires.read_exactly(connection, 250 * wire.weights["rest"])
            times.append((time.perf_counter() - began) * 1000)
    return times


def run(report):
    steps = list(usual_load(MESSAGES))
    with servers.usual_venue() as venue:
        empty = sending.pipelined(wires.Ouch(), venue.ouch, steps)
    with servers.usual_venue() as venue:
        before = usage.resident_bytes(venue.process)
        times = grow(venue)
        each = (usage.resident_bytes(venue.process) - before) / ORDERS
        full = sending.pipelined(wires.Ouch(), venue.ouch, steps)

    report("memory", f"{each:.0f} bytes an order", "500", each <= 500)
    slow = sum(milliseconds > 10 for milliseconds in times)
    report(
        "pauses",
        f"{slow} of {len(times):,} batches over 10 ms, the worst {max(times):.0f} ms",
        "none",
        not slow,
    )
    report(
        "rate", f"{full:,.0f}/s, {full / empty:.0%} of {empty:,.0f}/s", "70%", full >= 0.7 * empty
    )
