"""The time to an answer with one message in flight, beside the ceiling and the peer."""

import time
from collections import defaultdict
from statistics import median, quantiles

from support import ordermatch, sending, servers, wires
from support.order_flow import DEPTH, usual_load

ROUNDS = 5
MESSAGES = DEPTH + 5_000


def microseconds(wire, port, steps):
    """The median and the 99th percentile, once the book is built."""
    messages, times, received = list(map(wire.encode, steps)), [], []
    with wire.open(port) as connection:
        for step, message in zip(steps, messages, strict=True):
            began = time.perf_counter()
            connection.sendall(message)
            received.append(sending.answer(wire, connection, step))
            times.append((time.perf_counter() - began) * 1e6)
    sending.check(wire, steps, b"".join(received))
    cuts = quantiles(times[DEPTH:], n=100)
    return cuts[49], cuts[98]


def run(report):
    steps, rounds = list(usual_load(MESSAGES)), defaultdict(list)
    for _ in range(ROUNDS):
        with servers.ceiling() as port:
            rounds["ceiling"].append(microseconds(wires.Ceiling(), port, steps))
        with servers.usual_venue() as venue:
            rounds["OUCH"].append(microseconds(wires.Ouch(), venue.ouch, steps))
        with servers.usual_venue() as venue:
            rounds["FIX"].append(microseconds(wires.Fix(), venue.fix, steps))
        if ordermatch.is_installed():
            with ordermatch.serve() as port:
                rounds["ordermatch"].append(microseconds(wires.Fix(), port, steps))

    times = {
        name: [median(cut) for cut in zip(*rows, strict=True)] for name, rows in rounds.items()
    }
    text = {name: f"median {p50:.0f} us, p99 {p99:.0f} us" for name, (p50, p99) in times.items()}
    p50, p99 = (ours / its for ours, its in zip(times["OUCH"], times["ceiling"], strict=True))
    report("ceiling", text["ceiling"])
    report("OUCH", f"{text['OUCH']}: {p50:.1f}x, {p99:.1f}x", "2x, 2.5x", p50 <= 2 and p99 <= 2.5)
    report("ordermatch", text.get("ordermatch", ordermatch.MISSING))
    if "ordermatch" in times:
        report("FIX", text["FIX"], "its median", times["FIX"][0] <= times["ordermatch"][0])
    else:
        report("FIX", text["FIX"])
