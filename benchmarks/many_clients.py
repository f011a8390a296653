"""A thousand clients logged in at once, half by OUCH and half by FIX, all of them trading."""

import contextlib
import resource
import time

from support import sending, servers, wires
from support.order_flow import Step

CLIENTS = 1_000
ROUNDS = 20


def run(report):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2 * CLIENTS), hard))
    with servers.venue() as venue, contextlib.ExitStack() as exits:
        began, clients = time.perf_counter(), []
        for number in range(CLIENTS):
            kind, port = (wires.Fix, venue.fix) if number % 2 else (wires.Ouch, venue.ouch)
            wire = kind(f"C{number}")
            clients.append((wire, exits.enter_context(wire.open(port))))
        report("logins", f"{CLIENTS:,} in {time.perf_counter() - began:.2f} s")

        seconds = [
            _all_at_once(clients, Step(kind, order, True, 999))
            for order in range(ROUNDS // 2)
            for kind in ("rest", "cancel")
        ]
    rate = CLIENTS * ROUNDS / sum(seconds)
    report("answers", f"all within {max(seconds) * 1000:.0f} ms; {rate:,.0f} messages/s")


def _all_at_once(clients, step):
    """Seconds until every client has its answer."""
    writes = [wire.encode(step) for wire, _ in clients]
    began = time.perf_counter()
    for (_, connection), write in zip(clients, writes, strict=True):
        connection.sendall(write)
    answers = [sending.answer(wire, connection, step) for wire, connection in clients]
    seconds = time.perf_counter() - began
    for (wire, _), answer in zip(clients, answers, strict=True):
        sending.check(wire, [step], answer)
    return seconds
