"""A well-behaved client's round trips, beside a client that floods and one that never reads."""

import contextlib
import json
import multiprocessing
import threading
import time
from statistics import quantiles
from urllib.request import urlopen

from support import sending, servers, wires
from support.order_flow import Step, usual_load

SECONDS = 8
PAUSE_SECONDS = 0.002
FLOOD_MESSAGES = {wires.Ouch: 3_000_000, wires.Fix: 1_200_000}  # More than SECONDS can take.
STALLED_MESSAGES = 200_000  # Their answers are more than the sockets hold.


def run(report):
    with servers.venue() as venue:
        report("alone", _describe(_round_trips(venue))[0])
    for name, kind, listener in (("OUCH", wires.Ouch, "ouch"), ("FIX", wires.Fix, "fix")):
        with (
            servers.venue() as venue,
            _flooding_and_stalled_clients(kind, venue, listener) as flooder,
        ):
            figures, p99 = _describe(_round_trips(venue))
            assert flooder.is_alive(), "the flood lasted"
        report(f"{name} flood", figures, "p99 25 ms", p99 < 25)


def _round_trips(venue):
    wire, seconds = wires.Ouch("CALM", b"CALM"), []
    with wire.open(venue.ouch) as connection:
        until = time.perf_counter() + SECONDS
        while (began := time.perf_counter()) < until:
            order, is_cancel = divmod(len(seconds), 2)
            step = Step("cancel" if is_cancel else "rest", order, True, 999)
            connection.sendall(wire.encode(step))
            answer = sending.answer(wire, connection, step)
            seconds.append(time.perf_counter() - began)
            sending.check(wire, [step], answer)
            time.sleep(PAUSE_SECONDS)
    return seconds


def _describe(seconds):
    cuts = [cut * 1000 for cut in quantiles(seconds, n=100)]
    return f"p50 {cuts[49]:.2f}, p99 {cuts[98]:.2f}, worst {max(seconds) * 1000:.2f} ms", cuts[98]


@contextlib.contextmanager
def _flooding_and_stalled_clients(kind, venue, listener):
    """In a process of their own, which is given once the flood has begun."""
    flooding = multiprocessing.Event()
    arguments = (kind, getattr(venue, listener), venue.http, flooding)
    process = multiprocessing.Process(target=_misbehave, args=arguments)
    process.start()
    try:
        assert flooding.wait(300), "the flood began"
        yield process
    finally:
        process.kill()
        process.join()


def _misbehave(kind, port, http, flooding):
    stalled, flooder = kind("STALL", b"STALL"), kind("FLOOD", b"FLOOD")
    flood = b"".join(map(flooder.encode, usual_load(FLOOD_MESSAGES[kind])))
    unread = b"".join(map(stalled.encode, usual_load(STALLED_MESSAGES)))
    with stalled.open(port) as never_read, flooder.open(port) as connection:
        never_read.sendall(unread)
        while _received(http, "STALL") < STALLED_MESSAGES:  # Until then it is a second flood.
            time.sleep(0.1)
        threading.Thread(target=_discard, args=(connection,), daemon=True).start()
        flooding.set()
        connection.sendall(flood)


def _received(http, name):
    with urlopen(f"http://{wires.HOST}:{http}/v1/ports/{name}") as answer:
        return json.load(answer)["received"]


def _discard(connection):
    while connection.recv(1 << 20):
        pass
