"""The time to an answer with one message in flight, beside the three references."""

import time
from collections import defaultdict
from statistics import median, quantiles

from support import builds, ordermatch, sending, servers, wires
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


def measure():
    """Each one's median and 99th percentile, as the medians of the rounds."""
    steps, rounds = list(usual_load(MESSAGES)), defaultdict(list)
    for _ in range(ROUNDS):
        with servers.ceiling() as port:
            rounds["ceiling"].append(microseconds(wires.Ceiling(), port, steps))
        for build in builds.with_release():
            with servers.usual_venue(build=build) as venue:
                rounds[f"OUCH {build.name}"].append(microseconds(wires.Ouch(), venue.ouch, steps))
            with servers.usual_venue(build=build) as venue:
                rounds[f"FIX {build.name}"].append(microseconds(wires.Fix(), venue.fix, steps))
        if ordermatch.is_installed():
            with ordermatch.serve() as port:
                rounds["ordermatch"].append(microseconds(wires.Fix(), port, steps))
    return {name: [median(cut) for cut in zip(*rows, strict=True)] for name, rows in rounds.items()}


def run(report):
    times = measure()
    text = {name: f"median {p50:.0f} us, p99 {p99:.0f} us" for name, (p50, p99) in times.items()}
    for name in ("ceiling", "ordermatch", f"OUCH {builds.RELEASE}", f"FIX {builds.RELEASE}"):
        report(name, text.get(name, ordermatch.MISSING))
    for build in builds.EDITIONS:
        ouch, fix = f"OUCH {build.name}", f"FIX {build.name}"
        p50, p99 = (ours / its for ours, its in zip(times[ouch], times["ceiling"], strict=True))
        ratios = f"{p50:.1f}x and {p99:.1f}x the ceiling's"
        report(ouch, f"{text[ouch]}: {ratios}", "2x, 2.5x", p50 <= 2 and p99 <= 2.5)
        if "ordermatch" in times:
            report(fix, text[fix], "ordermatch's median", times[fix][0] < times["ordermatch"][0])
        else:
            report(fix, text[fix])
