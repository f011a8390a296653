"""What an open console, with a scrape of the metrics at each poll, takes under the usual load."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from support import sending, servers, wires
from support.order_flow import usual_load

ROUNDS = 5
MESSAGES = 400_000
POLL_SECONDS, SLOWEST_POLL_SECONDS, REST_FACTOR = 0.4, 2, 20  # As in the page's main.js.
QUESTIONS = {
    "orders": {"symbol": "ZVZZT"},
    "messages": {"symbol": "ZVZZT", "panel": "connections", "port": "OUCH"},
}


def run(report):
    steps = list(usual_load(MESSAGES))
    rates = {name: [] for name in ("closed", *QUESTIONS)}
    for _ in range(ROUNDS):  # Interleaved, since the machine's speed drifts.
        for name, found in rates.items():
            found.append(_rate(steps, QUESTIONS.get(name)))
    closed = median(rates.pop("closed"))
    report("closed", f"{closed:,.0f}/s")
    for name, found in rates.items():
        loss = 1 - median(found) / closed
        report(name, f"{median(found):,.0f}/s, {loss:.1%} less", "10%", loss < 0.1)


def _rate(steps, question):
    with servers.usual_venue() as venue, ThreadPoolExecutor() as threads:
        done = threading.Event()
        watching = threads.submit(_watch, venue.api, question, done) if question else None
        try:
            rate = sending.pipelined(wires.Ouch(), venue.ouch, steps)
        finally:
            done.set()
        assert not watching or watching.result(), "the console saw the load"
    return rate


def _watch(api, question, done):
    cursor, saw, rest = {}, False, POLL_SECONDS
    while not done.wait(min(max(POLL_SECONDS, rest), SLOWEST_POLL_SECONDS)):
        began = time.perf_counter()
        view = api.post("/console/view", question | cursor)
        rest = REST_FACTOR * (time.perf_counter() - began)
        assert b"psxsim_" in api.request("GET", "/metrics", {}, None)
        trades = view["symbol"]["trades"]
        cursor |= {"epoch": view["epoch"], "from_ms": view["now_ms"]}
        cursor |= {"after_match": trades[-1]["match"]} if trades else {}
        shown = view.get("events") or view.get("messages")  # A port has none until it logs in.
        saw |= bool(shown and shown["rows"])
    return saw
